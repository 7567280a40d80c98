import type { Expression, VariableId } from '../../binder/index.js';
import type { Operator, Plan } from '../plan.js';
import { childrenOf } from '../walk.js';
import { OperatorDescriber } from './describe-operator.js';

/** A plan as a tree for EXPLAIN and PROFILE. The first child gives an operator its rows; further ones are nested in it. */
export interface PlanDescription {
  /** From 0 at the root, in the order of a printed plan. */
  readonly id: number;
  readonly operatorType: string;
  readonly details: string;
  readonly identifiers: readonly string[];
  readonly estimatedRows: number;
  /** Null unless the statement ran under PROFILE. */
  readonly rows: number | null;
  /** Under PROFILE, how often it went to the store. `compiler/profile.ts` says what counts. */
  readonly dbHits: number;
  readonly children: readonly PlanDescription[];
}

/**
 * The size of PROFILE's array: a row count for each operator, then for each its hits and a counter that only searches use.
 */
export const tallyCount = (plan: Plan): number => 3 * plan.notes.size;

/** The position of an operator's hits. For a search, the next position counts the rows that an index answered. */
export const searchTalliesOf = (plan: Plan, noteId: number): number => plan.notes.size + 2 * noteId;

export function describePlan(plan: Plan, columns: readonly string[], rowCounts: Float64Array | null): PlanDescription {
  const nameOf = (variable: VariableId): string => plan.variableNames[variable] ?? `anon_${variable}`;

  const subqueriesIn = (expression: Expression): (readonly Operator[])[] =>
    expression.kind === 'subquery'
      ? [plan.subqueries.get(expression.query) ?? []]
      : childrenOf(expression).flatMap(subqueriesIn);

  function describeAll(operators: readonly Operator[]): PlanDescription[] {
    let source: PlanDescription[] = [];
    for (const operator of operators) {
      const note = plan.notes.get(operator);
      if (note === undefined || operator.kind === 'requireEntity') continue;
      const describer = new OperatorDescriber(nameOf);
      const { name, details, binds = [], nested = [] } = describer.describe(operator);
      const earlier = operator.kind === 'aggregate' ? [] : (source[0]?.identifiers ?? []);
      const inner = [...nested, ...describer.expressions.flatMap(subqueriesIn)].flatMap(describeAll);
      const [dbHits = 0, answered = 0] = rowCounts?.subarray(searchTalliesOf(plan, note.id)) ?? [];
      source = [
        {
          id: 0,
          operatorType: name,
          details: answered === 0 ? details : `${details}; the index settled ${answered}`,
          identifiers: [...new Set([...earlier, ...binds.map(nameOf)])],
          estimatedRows: note.estimatedRows,
          rows: rowCounts?.[note.id] ?? null,
          dbHits,
          children: [...source, ...inner],
        },
      ];
    }
    return source;
  }

  const children = describeAll(plan.operators);
  const hasRows = plan.results !== null;
  return numbered({
    id: 0,
    operatorType: 'ProduceResults',
    details: columns.join(', '),
    identifiers: columns,
    estimatedRows: hasRows ? (children[0]?.estimatedRows ?? 1) : 0,
    rows: rowCounts === null ? null : hasRows ? (children[0]?.rows ?? 1) : 0,
    dbHits: 0,
    children,
  });
}

function numbered(root: PlanDescription): PlanDescription {
  const pending = [root];
  for (let id = 0; pending.length > 0; id++) pending.push(...Object.assign(pending.pop()!, { id }).children);
  return root;
}
