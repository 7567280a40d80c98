/**
 * Candidates that search instead of enumerating trails. If later clauses observe neither the trails nor their number, a
 * chain with a repeated link gives each pair of ends once. Otherwise two bound ends still prune the enumeration.
 */
import type { Expression, Link, VariableId } from '../../binder/index.js';
import { exactnessOf } from '../../paths/index.js';
import { estimateSearch } from '../cost/search-costs.js';
import type { Search, TrailPart } from '../plan.js';
import { isDeterministic } from '../walk.js';
import { type Candidate, isBound, labelCheck, type SearchState } from './candidate.js';
import type { PatternLink, UnsolvedSet } from './pattern-parts.js';
import { labelsPredicate, wasPushedInto } from './predicates.js';
import { endPredicatesOf, linkSpecOf, searchOperator, type SearchRequest } from './search-operator.js';
import { unequalVariables } from './uniqueness.js';

type StepLink = PatternLink & { readonly kind: 'step' };

/** Up to this length, listing the trails costs about what a search does. */
export const listedLengthMax = 2;
const chainLengthMax = 32;

const lengthMaxOf = (link: Link): number => linkSpecOf(link).max * linkSpecOf(link).steps.length;
const union = (bits: readonly UnsolvedSet[]): UnsolvedSet => bits.reduce((all, one) => all | one, 0n);

interface Absorbed {
  readonly checks: UnsolvedSet;
  readonly predicates: Expression[];
  readonly taken: TrailPart[];
}

/** Moves the checks on a chain's inner variables into the search. Null if one of them needs to see every trail. */
function absorbChecks(
  chain: readonly StepLink[],
  inside: UnsolvedSet,
  known: UnsolvedSet,
  { pattern, unsolved }: SearchState,
): Absorbed | null {
  const junctions = chain.slice(1).map((link) => link.left);
  const predicates = junctions.flatMap(({ variable, labels }) =>
    labels.length > 0 ? [labelsPredicate(variable, labels)] : [],
  );
  const places = [
    ...junctions.map((node) => node.bit),
    ...chain.flatMap(({ link, left, right, binds }) => (link.kind === 'repeat' ? [] : [left.bit | binds | right.bit])),
  ];
  const taken: TrailPart[] = [];
  let checks = 0n;
  for (const { bit, needs, operator } of pattern.checks) {
    if (isBound(needs, inside)) continue;
    // On a join's build side, a check outside `unsolved` runs after the join, and needs the inner variables there.
    if (isBound(bit, unsolved) || !isBound(needs & ~inside & ~known, unsolved)) return null;
    if (operator.kind === 'different') {
      taken.push(...[operator.left, operator.right].filter(({ variable }) => isBound(pattern.bitOf(variable), inside)));
    } else if (operator.kind === 'filter' && isDeterministic(operator.predicate)) {
      const isLocal = places.some((place) => isBound(needs & ~place, unsolved));
      if (!isLocal && !(chain.length === 1 && wasPushedInto(chain[0].link, operator.predicate))) return null;
      predicates.push(operator.predicate);
    } else {
      return null;
    }
    checks |= bit;
  }
  return { checks, predicates, taken };
}

function requestOf(
  chain: readonly StepLink[],
  fromRight: boolean,
  into: boolean,
): Omit<SearchRequest, 'selection' | 'needs'> {
  return {
    nodes: [chain[0].left.variable, ...chain.map((link) => link.right.variable)],
    links: chain.map(({ link }) => link),
    count: { kind: 'literal', value: 1 },
    ...{ origin: 'pattern', fromRight, into, acyclic: false, repeatable: chain[0].repeatable },
    ...{ predicates: [], taken: [], endPredicates: [], lengthBounds: [] },
  };
}

/** Whether the pattern has the condition `a <> b`. */
function mustDiffer(a: VariableId, b: VariableId, { pattern }: SearchState): boolean {
  return pattern.checks.some(({ operator }) => {
    const unequal = operator.kind === 'filter' ? unequalVariables(operator.predicate) : null;
    return unequal !== null && unequal.includes(a) && unequal.includes(b);
  });
}

function endsCandidate(chain: readonly StepLink[], fromRight: boolean, state: SearchState): Candidate | null {
  const { pattern, unsolved } = state;
  const ends = [chain[0].left, chain.at(-1)!.right];
  const [from, to] = fromRight ? ends.reverse() : ends;
  const into = isBound(to.bit, unsolved);
  if (!isBound(from.bit, unsolved) || (into && fromRight)) return null;
  const junctions = chain.slice(1).map((link) => link.left.bit);
  const inside = union([...junctions, ...chain.map((link) => link.binds)]);
  const others = union(
    pattern.links.map((link) =>
      chain.includes(link as StepLink) ? link.needs : link.needs | link.left.bit | link.right.bit | link.binds,
    ),
  );
  const isPrivate = (inside & ~unsolved) === 0n && isBound(inside, pattern.live | others | from.bit | to.bit);
  if (!isPrivate || new Set(junctions).size < junctions.length) return null;
  if (!chain.every((link) => isBound(link.needs, unsolved))) return null;
  const absorbed = absorbChecks(chain, inside, to.bit, state);
  if (absorbed === null) return null;

  const base = { ...requestOf(chain, fromRight, into), ...absorbed, selection: 'shortest', needs: 'ends' } as const;
  const isChecked = absorbed.predicates.length > 0 || exactnessOf(base.links.map(linkSpecOf), false) === 'checked';
  if (isChecked && base.links.reduce((sum, link) => sum + lengthMaxOf(link), 0) <= listedLengthMax) return null;
  // Filtering ends inside the search pays only if it saves checking a walk for each.
  const request = into || !isChecked ? base : { ...base, endPredicates: endPredicatesOf(to, state) };
  return {
    solves: union(chain.map((link) => link.bit)) | inside | absorbed.checks | to.bit,
    ...estimateSearch(request, [from, to], state),
    operators: () => [
      searchOperator({ ...request, skipsSource: !into && mustDiffer(from.variable, to.variable, state) }, state),
      ...(into ? [] : labelCheck(to)),
    ],
  };
}

/** The operator that lists a link's trails between two bound ends. */
export function guidedListing(link: StepLink, fromRight: boolean, state: SearchState): Search {
  return searchOperator({ ...requestOf([link], fromRight, true), selection: 'all', needs: 'path' }, state);
}

export function* reachCandidates(state: SearchState): Iterable<Candidate> {
  const { pattern, unsolved } = state;
  if (pattern.situation.demand !== 'distinct' || !pattern.context.isEnabled('searchPaths')) return;
  const open = pattern.links.filter((link): link is StepLink => link.kind === 'step' && !isBound(link.bit, unsolved));
  if (!open.some(({ link }) => link.kind === 'repeat')) return;
  for (let first = 0; first < open.length; first++) {
    for (let last = first; last < Math.min(open.length, first + chainLengthMax); last++) {
      if (last > first && (open[last].left !== open[last - 1].right || open[last].match !== open[first].match)) break;
      const chain = open.slice(first, last + 1);
      if (!chain.some(({ link }) => link.kind === 'repeat' && link.max > 1)) continue;
      for (const fromRight of [false, true]) yield* [endsCandidate(chain, fromRight, state) ?? []].flat();
    }
  }
}
