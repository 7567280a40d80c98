import type { Expression } from '../../binder/index.js';
import { hashBuildCost, hashProbeCost } from '../cost/units.js';
import { variableExpression } from '../walk.js';
import { type Candidate, isBound, type SearchState } from './candidate.js';
import { componentsOf } from './components.js';
import type { PatternGraph } from './pattern-graph.js';
import { type Check, isStep } from './pattern-parts.js';

const probingRowsMin = 16;
/** The build side may read an outer variable only if it takes at most this many values, since each forces a rebuild. */
const valuesMax = 2;

/**
 * The build side also sees rows that never join, so a check that could raise an error must wait until after the join.
 */
function cannotFail({ operator, bit }: Check, pattern: PatternGraph): boolean {
  return operator.kind === 'different' || pattern.terms.some((term) => term.solves === bit);
}

/**
 * A part of the pattern that is attached at one bound node may have a selective far end. It is then matched once from
 * that end, and hash-joined to each row on the node. It may read variables of earlier clauses that rarely change.
 */
export function* nodeJoinCandidates(state: SearchState): Iterable<Candidate> {
  const { pattern, unsolved, rows } = state;
  const { context, situation } = pattern;
  const hinted = pattern.hints.reduce(
    (bits, { kind, variable }) => (kind === 'join' ? bits | pattern.bitOf(variable) : bits),
    0n,
  );
  if (
    (rows < probingRowsMin && hinted === 0n) ||
    state.isBuildSide ||
    !pattern.canMemoize ||
    !context.isEnabled('nodeJoin')
  )
    return;
  const checks = pattern.checks.filter((check) => !isBound(check.bit, unsolved));
  const allChecks = checks.reduce((members, check) => members | check.bit, 0n);
  const rarelyChanging = pattern
    .variablesOf(~pattern.all)
    .filter((variable) => situation.bound.has(variable) && context.valueCountOf(variable) <= valuesMax)
    .reduce((bits, variable) => bits | pattern.bitOf(variable), 0n);

  if ((rarelyChanging | hinted) === 0n && !pattern.terms.some((term) => !isBound(term.check, unsolved))) return;

  for (const { members, boundary } of componentsOf(unsolved & ~allChecks, pattern)) {
    const joinNode = [...pattern.nodes.values()].find(({ bit }) => bit === (boundary & ~rarelyChanging));
    const links = pattern.links.filter(({ bit }) => !isBound(bit, members));
    // A scanned node needs no join: the plan can start at the far end instead.
    if (joinNode === undefined || joinNode.bit === state.scanned || !links.every(isStep)) continue;
    const inside = checks.filter(
      (check) =>
        !isBound(check.needs, members) &&
        (check.needs & ~(members | joinNode.bit | rarelyChanging)) === 0n &&
        cannotFail(check, pattern),
    );
    const isUnselective = boundary === joinNode.bit && inside.every(({ operator }) => operator.kind === 'different');
    if (isUnselective && isBound(joinNode.bit, hinted)) continue;

    const solves = inside.reduce((bits, check) => bits | check.bit, members);
    const given = pattern.variablesOf(inside.reduce((bits, check) => bits | check.needs, boundary) & rarelyChanging);
    const builds = Math.max(1, ...given.map((variable) => context.valueCountOf(variable)));
    const build = state.planBuildSide(solves | joinNode.bit);
    const unread = links.reduce((bits, link) => (pattern.isRead(link) ? bits : bits | link.binds), 0n);
    const key: Expression = {
      kind: 'call',
      name: 'id',
      arguments: [variableExpression(joinNode.variable)],
      deterministic: true,
    };
    const fanOut = build.rows / pattern.estimates.domainOf(joinNode);
    yield {
      solves,
      isJoin: true,
      isHinted: !isBound(joinNode.bit, hinted),
      fanOut,
      cost: hashProbeCost + fanOut,
      fixedCost: builds * (build.cost + build.rows * hashBuildCost),
      operators: () => [
        {
          kind: 'hashJoin',
          build: build.build().operators,
          variables: pattern.variablesOf(members & ~unread),
          keys: [{ build: key, probe: key }],
          given,
        },
      ],
    };
  }
}
