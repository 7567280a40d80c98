import type { Clause, Expression, RepeatLink } from '../../binder/index.js';
import type { Planned } from '../context.js';
import { stepFrom } from '../cost/estimates.js';
import { repetitionsAssumed } from '../cost/search-costs.js';
import { guidedStartCost, guidedTrailCost, listLookupCost, trailStepCost } from '../cost/units.js';
import type { Repeat } from '../plan.js';
import { variablesIn } from '../walk.js';
import { type Candidate, isBound, labelCheck, type SearchState } from './candidate.js';
import type { PatternGraph } from './pattern-graph.js';
import type { PatternLink } from './pattern-parts.js';
import { planPattern } from './plan-pattern.js';
import { guidedListing, listedLengthMax } from './reach-candidates.js';

/** How deep an unbounded repetition is assumed to go. */
const depthAssumed = 5;
/** This many rows get a guided search at a discount: it costs only microseconds, and guards against a blow-up. */
const freeGuidedStarts = 4;
// Mean degrees hide dense spots, where trails multiply. A search, or a target that prunes them, is the safer bet.
const avoidablePenalty = 100;
const unguidedPenalty = 5;

/** Plans one repetition, starting from its first or its last node. */
export function planRepetition(link: RepeatLink, fromLeft: boolean, rows: number, pattern: PatternGraph): Planned {
  const { nodes, relationships, predicates } = link;
  const path = { variable: null, nodes, links: relationships, predicates, selector: null, acyclic: false };
  // `TrailSearch` enforces relationship uniqueness itself, also within a repetition.
  const match: Clause = { kind: 'match', optional: false, paths: [path], where: null, repeatable: true };
  const bound = new Set([...pattern.inside.bound, nodes[fromLeft ? 0 : nodes.length - 1]]);
  const situation = { ...pattern.inside, bound, rows, demand: 'rows', isLive: () => true } as const;
  return planPattern([match], situation, null, pattern.context);
}

/** A condition that orders two elements of a repetition, as on rising times, ends more trails than one on a single element. */
function shareKeptBy(predicate: Expression, { nodes, relationships }: RepeatLink): number {
  const read = variablesIn(predicate);
  const elements = [...nodes, ...relationships.map(({ variable }) => variable)].filter((variable) =>
    read.has(variable),
  );
  return predicate.kind === 'compare' && predicate.operator !== '<>' && elements.length > 1 ? 0.4 : 0.8;
}

function repeatCandidate(
  patternLink: PatternLink & { readonly kind: 'step' },
  link: RepeatLink,
  fromLeft: boolean,
  state: SearchState,
): Candidate {
  const { pattern, unsolved, rows } = state;
  const { estimates, context } = pattern;
  const [from, to] = fromLeft ? [patternLink.left, patternLink.right] : [patternLink.right, patternLink.left];
  const steps = (fromLeft ? link.relationships : link.relationships.toReversed()).map((step) =>
    stepFrom(step, fromLeft),
  );
  const degrees = steps.map((step, index) => context.statistics.degreeOnward(steps.at(index - 1)!, step));
  const kept = link.predicates.reduce((share, predicate) => share * shareKeptBy(predicate, link), 1);
  const growth = degrees.reduce((product, degree) => product * degree, kept);
  const first = degrees
    .slice(1)
    .reduce(
      (product, degree) => product * degree,
      kept * state.pattern.estimates.degree(from, steps[0], state.followed),
    );

  let [visited, emitted] = [1, link.min === 0 ? 1 : 0];
  const depthMax = Math.min(link.max, Math.min(link.min, 20) + depthAssumed);
  for (let depth = 1, trails = first; depth <= depthMax; depth++, trails *= growth) {
    visited += trails;
    if (depth >= Math.min(link.min, depthMax)) emitted += trails;
  }
  const into = isBound(to.bit, unsolved);
  const reaching = estimates.shareReaching(context.statistics.rarest(to.labels), steps[steps.length - 1]);
  const share = into ? 1 / estimates.domainOf(to) : link.min === 0 ? Math.max(reaching, 0.5) : reaching;
  const elements = link.nodes.flatMap((node, index) =>
    index === 0 ? [node] : [link.relationships[index - 1].variable, node],
  );
  const repeat = (): Repeat => ({
    kind: 'repeat',
    from: from.variable,
    to: to.variable,
    into,
    min: link.min,
    max: link.max,
    step: planRepetition(link, fromLeft, rows * visited, pattern).operators,
    elements: fromLeft ? elements : elements.toReversed(),
    reversed: !fromLeft,
    repeatable: patternLink.repeatable,
    groups: link.groups,
    trail: link.trail,
  });
  const fanOut = Math.max(emitted * share, 1e-4);
  const listingCost = listLookupCost + visited * trailStepCost * steps.length;
  const isLong = link.max * steps.length > listedLengthMax && context.isEnabled('searchPaths');
  const isAvoidable = isLong && pattern.situation.demand === 'distinct' && isBound(patternLink.binds, pattern.live);
  const isGuided = isLong && into;
  const startCost = guidedStartCost * Math.max(0.1, 1 - freeGuidedStarts / Math.max(1, rows));
  // Cost the enumeration to the same depth as the search that it competes with, or it would win where trails explode.
  const deeper = isAvoidable
    ? Math.max(1, growth) ** Math.max(0, Math.min(link.max, repetitionsAssumed) - depthMax)
    : 1;
  const cost = isGuided ? startCost + Math.sqrt(listingCost) + fanOut * guidedTrailCost : listingCost * deeper;
  return {
    solves: patternLink.bit | patternLink.binds | to.bit,
    fanOut,
    cost: cost * (isAvoidable ? avoidablePenalty : !isGuided && link.max > depthMax ? unguidedPenalty : 1),
    operators: () =>
      isGuided ? [guidedListing(patternLink, !fromLeft, state)] : [repeat(), ...(into ? [] : labelCheck(to))],
  };
}

export function* repeatCandidates(state: SearchState): Iterable<Candidate> {
  const { pattern, unsolved } = state;
  for (const patternLink of pattern.links) {
    if (patternLink.kind !== 'step' || patternLink.link.kind !== 'repeat') continue;
    if (isBound(patternLink.bit, unsolved) || !isBound(patternLink.needs, unsolved)) continue;
    if (isBound(patternLink.left.bit, unsolved)) yield repeatCandidate(patternLink, patternLink.link, true, state);
    if (isBound(patternLink.right.bit, unsolved)) yield repeatCandidate(patternLink, patternLink.link, false, state);
  }
}
