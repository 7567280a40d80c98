import { hashBuildCost, hashProbeCost } from '../cost/units.js';
import type { HashJoin } from '../plan.js';
import { type Candidate, isBound, type SearchState } from './candidate.js';
import { componentsOf } from './components.js';
import type { UnsolvedSet } from './pattern-parts.js';

/** Matches a disconnected part of the pattern once, and hash-joins it to each row on the equalities between them. */
export function* hashJoinCandidates(state: SearchState): Iterable<Candidate> {
  const { pattern, unsolved, rows } = state;
  if (rows <= 1 || !pattern.canMemoize || !pattern.context.isEnabled('hashJoin')) return;
  const checks = pattern.checks.filter((check) => !isBound(check.bit, unsolved));
  const allChecks = checks.reduce((bits, check) => bits | check.bit, 0n);

  for (const part of componentsOf(unsolved & ~allChecks, pattern)) {
    if (part.boundary !== 0n) continue;
    const isInside = (needs: UnsolvedSet): boolean => needs !== 0n && (needs & ~part.members) === 0n;
    let solves = part.members;
    for (const check of checks) if (isInside(check.needs)) solves |= check.bit;
    const build = state.planBuildSide(solves);

    const keys: HashJoin['keys'][number][] = [];
    let matches = build.rows;
    for (const { operator, bit, selectivity } of checks) {
      const predicate = operator.kind === 'filter' && isBound(bit, solves) ? operator.predicate : null;
      if (predicate?.kind !== 'compare' || predicate.operator !== '=') continue;
      const [inner, outer] = isInside(pattern.needsOf(predicate.left))
        ? [predicate.left, predicate.right]
        : [predicate.right, predicate.left];
      if (!isInside(pattern.needsOf(inner)) || !isBound(pattern.needsOf(outer), unsolved)) continue;
      keys.push({ build: inner, probe: outer });
      solves |= bit;
      matches *= selectivity;
    }
    const unread = pattern.links.reduce((bits, link) => (pattern.isRead(link) ? bits : bits | link.binds), 0n);
    const variables = pattern.variablesOf(part.members & ~unread);
    yield {
      solves,
      isJoin: true,
      fanOut: matches,
      cost: hashProbeCost + matches,
      fixedCost: build.cost + build.rows * hashBuildCost,
      operators: () => [{ kind: 'hashJoin', build: build.build().operators, variables, keys, given: [] }],
    };
  }
}
