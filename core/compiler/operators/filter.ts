import type { Expression } from '../../binder/index.js';
import type { Operator } from '../../planner/index.js';
import { js } from '../codegen/code.js';
import type { Scope } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { Deferral } from '../expressions/deferral.js';
import { emitTruth } from '../expressions/logic.js';

const matchingKinds: ReadonlySet<Operator['kind'] | undefined> = new Set<Operator['kind']>([
  ...(['filter', 'different', 'acyclic', 'requireEntity', 'nodeScan', 'idSeek', 'indexSeek', 'pathIndex'] as const),
  ...(['relationshipScan', 'expand', 'endpoints', 'repeat', 'search', 'hashJoin', 'countApply', 'view'] as const),
  'tableSeek',
]);

/** Whether the operator can only complete a match or drop it. */
export function isMatching(operator: Operator | undefined): boolean {
  return matchingKinds.has(operator?.kind);
}

/**
 * The planner places a predicate as early as it can, so it may fail on a row that the rest of the pattern would drop.
 * The error is therefore deferred and the row passes; `next` must raise it once the whole pattern has matched.
 */
export function emitEarlyFilter(
  predicate: Expression,
  scope: Scope,
  stage: Stage,
  next: (held: Deferral) => void,
): void {
  const deferral = new Deferral([predicate], scope, stage);
  const passes = stage.declare(js`true`);
  deferral.attempt(() => stage.line(js`${passes} = ${emitTruth(predicate, scope, stage)} === true;`));
  stage.if(passes, () => next(deferral));
}
