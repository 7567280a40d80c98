import type { Expression } from '../../binder/index.js';
import type { Operator } from '../../planner/index.js';
import { js } from '../codegen/code.js';
import type { Scope } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { Deferral } from '../expressions/deferral.js';
import { emitTruth } from '../expressions/logic.js';

const matchingKinds: ReadonlySet<Operator['kind'] | undefined> = new Set<Operator['kind']>([
  ...(['filter', 'different', 'acyclic', 'requireEntity', 'nodeScan', 'idSeek', 'indexSeek', 'pathIndex'] as const),
  ...(['relationshipScan', 'expand', 'endpoints', 'repeat', 'search', 'hashJoin', 'countApply'] as const),
]);

/** Whether the operator can only complete a match or drop it. */
export function isMatching(operator: Operator | undefined): boolean {
  return matchingKinds.has(operator?.kind);
}

/**
 * The planner tests a predicate as early as it can, on rows that the rest of the pattern may never let through. So an
 * error lets the row pass, and `next` must raise it where the matching ends.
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
