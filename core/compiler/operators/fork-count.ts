import type { Expand, Operator } from '../../planner/index.js';
import { type Code, js } from '../codegen/code.js';
import type { Scope } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { countedTailOf, emitExpansionCount } from './degree.js';

/** Two steps from one node that are only counted, and depend on each other only in being different relationships. */
export interface Fork {
  readonly first: Expand;
  readonly second: Expand;
  readonly operators: readonly Operator[];
}

const isBare = ({ into, labels, closing }: Expand): boolean => !into && labels.length === 0 && closing === null;

export function forkAtEndOf(operators: readonly Operator[], stage: Stage): Fork | null {
  const [first, apply] = operators.slice(-2);
  if (first?.kind !== 'expand' || apply?.kind !== 'countApply' || apply.mode !== 'count' || apply.optional) return null;
  const tail = countedTailOf(apply.operators, stage);
  if (tail === null || apply.operators.length !== 2 || tail.exceptRelationship !== first.relationship) return null;
  const second = tail.expand;
  return second.from === first.from && isBare(first) && isBare(second)
    ? { first, second, operators: [first, apply] }
    : null;
}

/** A step for the relationships that match both steps, or null if none can. */
function commonStepOf({ first, second }: Fork): Expand | null {
  const types =
    first.types.length === 0
      ? second.types
      : first.types.filter((type) => second.types.length === 0 || second.types.includes(type));
  if (types.length === 0 && first.types.length > 0) return null;
  const directions = [...new Set([first.direction, second.direction])].filter((direction) => direction !== 'both');
  // Only a self-loop leads both out and in.
  if (directions.length === 2) return { ...first, types, direction: 'out', to: first.from, into: true };
  return { ...first, types, direction: directions[0] ?? 'both' };
}

/** The product of the two degrees, minus the pairs in which both steps take the same relationship. */
export function emitForkCount(fork: Fork, scope: Scope, stage: Stage): Code {
  const count = (expand: Expand | null): Code =>
    expand === null
      ? js`0`
      : emitExpansionCount(
          { expand, exceptNode: null, exceptRelationship: null, exceptLinked: null, operators: [] },
          scope,
          stage,
        );
  return stage.declare(js`${count(fork.first)} * ${count(fork.second)} - ${count(commonStepOf(fork))}`, 'number');
}
