/** USING INDEX, SCAN and JOIN rule out the other ways to a variable. A hint that cannot be followed rules out nothing. */
import type { PlanHint } from '../../binder/index.js';
import { type Candidate, isBound, type SearchState } from './candidate.js';

function isHintedWay({ index, isScan }: Candidate, hint: PlanHint): boolean {
  if (hint.kind !== 'index') return isScan === true;
  return (
    index?.labelOrType === hint.labelOrType &&
    index.kind === (hint.indexKind ?? index.kind) &&
    JSON.stringify(index.properties) === JSON.stringify(hint.properties)
  );
}

export function followsHints(candidate: Candidate, { pattern, unsolved }: SearchState): boolean {
  // The side of a join that is built is searched for by itself, with the same hints.
  if (candidate.isJoin) return true;
  return pattern.hints.every((hint) => {
    const bit = pattern.bitOf(hint.variable);
    const binds = !isBound(bit, unsolved & candidate.solves);
    if (hint.kind !== 'join') return !binds || isHintedWay(candidate, hint);
    // The node is reached by one of its links, and the others are joined to it.
    return binds === !isBound(pattern.nodes.get(hint.variable)?.links ?? 0n, candidate.solves);
  });
}
