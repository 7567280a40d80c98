/* The statements of a workload, bound, and the forms of them from which indexes are proposed. */

import { type Language, normalize, parse } from '../../../grammar/index.js';
import { bind, type Binding, type BoundStatement, type Expression } from '../../binder/index.js';
import type { FunctionTable, ProcedureTable, WorkloadItem } from '../../callables/index.js';
import { classify, DatabaseError } from '../../errors/index.js';
import { areIdentical } from '../../index/index.js';
import {
  bothWays,
  defaultPlannerOptions,
  mapExpressions,
  millisPerUnit,
  planQuery,
  type StatementInputs,
} from '../../planner/index.js';
import type { Graph } from '../../store/index.js';
import {
  compareForOrder,
  float,
  isFloat,
  isList,
  isNumber,
  type NumberValue,
  toDouble,
  type Value,
} from '../../values/index.js';

export interface Tables {
  readonly functions: FunctionTable;
  readonly procedures: ProcedureTable;
  readonly defaultLanguage: Language;
}

export interface BoundWork {
  /** Its place in the workload. */
  readonly place: number;
  readonly binding: Binding;
  readonly language: Language;
  /** Those of each sample run. */
  readonly inputs: readonly StatementInputs[];
  readonly count: number;
  readonly meanMillis: number;
}

/** Null for a command, and for a statement that does not compile here. */
export function bindWork(
  { runs, count, meanMillis }: WorkloadItem,
  place: number,
  tables: Tables,
  graph: Graph,
): BoundWork | null {
  const normalized = runs.map(({ query, parameters }) => ({ ...normalize(query, float), parameters }));
  const [{ query: text }, { key, lifted }] = [runs[0], normalized[0]];
  try {
    const { body, language, mode } = parse(text, { language: tables.defaultLanguage, lifted });
    if (body.kind !== 'query' || mode === 'explain') return null;
    const binding = bind(body.query, { text, language, ...tables });
    const inputs = normalized
      .filter((run) => run.key === key)
      .map(({ parameters, values }) => ({ parameters, literals: values }));
    if (binding.graph !== null) return null;
    const estimate = (): number =>
      millisPerUnit *
      planQuery(binding.statement, graph, { ...defaultPlannerOptions, hypotheticalViews: [], inputs: inputs[0] })
        .estimatedCost;
    return { place, binding, language, inputs, count, meanMillis: meanMillis ?? estimate() };
  } catch (error) {
    if (classify(error) instanceof DatabaseError) return null;
    throw error;
  }
}

type Parameter = Extract<Expression, { readonly kind: 'parameter' }>;

function valuesOf({ name }: Parameter, { inputs }: BoundWork): (Value | undefined)[] {
  return inputs.map(({ parameters, literals }) => (typeof name === 'number' ? literals[name] : parameters.get(name)));
}

/** Undefined for a value that has no literal. */
function constantOf(value: Value | undefined): Expression | undefined {
  if (isList(value)) {
    const items = value.map(constantOf);
    return items.every((item) => item !== undefined) ? { kind: 'list', items } : undefined;
  }
  if (isFloat(value)) return { kind: 'float', value: toDouble(value as NumberValue) };
  return value === null || (typeof value !== 'object' && value !== undefined) ? { kind: 'literal', value } : undefined;
}

/** The one value that a parameter had in all runs. */
function steadyValueOf(parameter: Parameter, work: BoundWork): Expression | undefined {
  const [first, ...others] = valuesOf(parameter, work);
  return others.every((other) => other !== undefined && first !== undefined && areIdentical([first], [other]))
    ? constantOf(first)
    : undefined;
}

/** A comparison with the loosest bound that a parameter gave, which all the runs' conditions imply. */
function loosestBoundOf(condition: Expression, work: BoundWork): Expression | undefined {
  const bounded = bothWays(condition).find(
    ({ operator, right }) => /^[<>]=?$/.test(operator) && right.kind === 'parameter',
  );
  if (bounded === undefined) return undefined;
  const values = valuesOf(bounded.right as Parameter, work);
  if (!values.every(isNumber) && !values.every((value) => typeof value === 'string')) return undefined;
  const right = constantOf((values as Value[]).sort(compareForOrder).at(bounded.operator.startsWith('>') ? 0 : -1));
  return right && { ...bounded, right };
}

/**
 * A statement with the literals that never varied put back. In its `narrow` form its parameters are held to what they were
 * seen to be as well, which gives a smaller index that other values cannot use.
 */
export function specialized(work: BoundWork, form: 'general' | 'narrow'): BoundStatement {
  const fix = (part: Expression): Expression | undefined =>
    part.kind === 'parameter' && (typeof part.name === 'number' || form === 'narrow')
      ? steadyValueOf(part, work)
      : undefined;
  const query = mapExpressions(work.binding.statement.query, (part) => {
    const isOpenBound =
      form === 'narrow' &&
      part.kind === 'compare' &&
      [part.left, part.right].some((side) => side.kind === 'parameter' && typeof side.name === 'string');
    const loosest = isOpenBound ? loosestBoundOf(part, work) : undefined;
    return loosest === undefined ? fix(part) : { kind: 'and', operands: [part, loosest] };
  });
  return { ...work.binding.statement, query };
}
