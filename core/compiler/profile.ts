/**
 * The code that counts for PROFILE. An operator has one hit for each entity or path that it takes from the store or an
 * index, each count that it looks up instead, each row that it writes for, and each property read and label test of its
 * expressions. A path search counts the relationships that it reads by itself.
 */
import { type Operator, searchTalliesOf } from '../planner/index.js';
import { type Code, js } from './codegen/code.js';
import type { Stage } from './codegen/stage.js';

const hitsForEachRow: ReadonlySet<Operator['kind']> = new Set([
  ...([
    'nodeScan',
    'relationshipScan',
    'tableSeek',
    'idSeek',
    'indexSeek',
    'pathIndex',
    'expand',
    'endpoints',
    'storedCount',
  ] as const),
  ...(['create', 'set', 'delete'] as const),
]);

function idOf(operator: Operator | null, { unit }: Stage): number | undefined {
  return unit.options.profile && operator !== null ? unit.plan.notes.get(operator)?.id : undefined;
}

/** Counts a hit, by default for the operator whose code is being written. */
export function emitHit(stage: Stage, operator: Operator | null = stage.operator): void {
  const id = idOf(operator, stage);
  if (id !== undefined) stage.line(js`frame.rowCounts[${searchTalliesOf(stage.unit.plan, id)}]++;`);
}

/** Counts rows that the operator has given or counted in one step. */
export function emitRowTally(operator: Operator, rows: Code, stage: Stage): void {
  const id = idOf(operator, stage);
  if (id !== undefined) stage.line(js`frame.rowCounts[${id}] += ${rows};`);
  if (hitsForEachRow.has(operator.kind)) emitHit(stage, operator);
}
