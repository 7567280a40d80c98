import type { Expression, VariableId } from '../../binder/index.js';
import { type IndexSeek, isDeterministic, type Operator, type Search, visitExpression } from '../../planner/index.js';
import type { Program } from '../../runtime/index.js';
import type { Unit } from '../codegen/unit.js';
import { compileProgram } from '../program.js';

function expressionsOfSeek({ equal, condition }: IndexSeek): Expression[] {
  const values = equal.map(({ value }) => value);
  if (condition === null) return values;
  if (condition.kind === 'range')
    return [...values, ...[condition.lower, condition.upper].flatMap((bound) => bound?.value ?? [])];
  return [...values, ...('inputs' in condition ? condition.inputs : [condition.value])];
}

/** What an operator binds and evaluates. Null unless it only reads, and passes each row on at once. */
function partsOf(operator: Operator): [binds: VariableId[], evaluates: readonly Expression[]] | null {
  switch (operator.kind) {
    case 'nodeScan':
      return [[operator.variable], []];
    case 'idSeek':
    case 'unwind':
      return [[operator.variable], [operator.list]];
    case 'indexSeek':
      return [[operator.variable], expressionsOfSeek(operator)];
    case 'expand':
      return [[operator.to], []];
    case 'project':
      return [operator.items.map((item) => item.variable), operator.items.map((item) => item.expression)];
    case 'filter':
      return [[], [operator.predicate]];
    case 'skip':
    case 'limit':
      return [[], [operator.count]];
    case 'requireEntity':
    case 'different':
      return [[], []];
    default:
      return null;
  }
}

function isPlain(expression: Expression): boolean {
  let hasSubquery = false;
  visitExpression(expression, { clause: () => void (hasSubquery = true) });
  return !hasSubquery && isDeterministic(expression);
}

function compileSources({ nodes, spec }: Search, { plan, options }: Unit): Program | null {
  const source = nodes.at(spec.fromRight ? -1 : 0)!;
  const operators: Operator[] = [];
  let isBound = false;
  for (const operator of plan.writes ? [] : plan.operators) {
    // The lookahead must not claim morsels, so it runs the whole scan instead.
    const whole = operator.kind === 'morsel' ? operator.scan : operator;
    if (whole === null) continue;
    const parts = partsOf(whole);
    if (!parts?.[1].every(isPlain)) break;
    operators.push(whole);
    isBound ||= parts[0].includes(source);
  }
  if (!isBound) return null;
  return compileProgram({ operators, inputs: null, outputs: [source] }, plan, { ...options, profile: false });
}

/**
 * The start of the plan as a program of its own that gives only the search's sources, or null if it does not bind them.
 * Few searches ask for it, so it is compiled on demand.
 */
export function sourcesOf(search: Search, unit: Unit): () => Program | null {
  let program: Program | null | undefined;
  return () => (program === undefined ? (program = compileSources(search, unit)) : program);
}
