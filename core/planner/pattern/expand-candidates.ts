import type { RelationshipLink } from '../../binder/index.js';
import { stepFrom } from '../cost/estimates.js';
import { reverseOf, sidesOf, type StepShape } from '../cost/statistics.js';
import { edgeTestCost, listLookupCost, scannedLookupCost, scatteredLookupCost } from '../cost/units.js';
import type { Endpoints, Expand } from '../plan.js';
import { type Candidate, isBound, labelCheck, type SearchState } from './candidate.js';
import type { PatternGraph } from './pattern-graph.js';
import { isStep, type PatternLink, type PatternNode, type Step } from './pattern-parts.js';

/** The lists of up to this many nodes stay in the cache. */
const cachedNodesMax = 30_000;
const intersectedDegreeMin = 2;

function lookupCost(from: PatternNode, { types, direction }: StepShape, { pattern, scanned }: SearchState): number {
  const isCached = pattern.estimates.domainOf(from) <= cachedNodesMax;
  const one = from.bit === scanned ? scannedLookupCost : isCached ? listLookupCost : scatteredLookupCost;
  return one * (direction === 'both' ? 1.5 : 1) * (types.length === 1 ? 1 : 2);
}

/** The store's exact counts can show that a step always ends at a label. The plan then holds only while that is so. */
function withoutImpliedLabels(expand: Expand, { context }: PatternGraph): Expand {
  if (context.writes || expand.types.length === 0 || !context.isEnabled('impliedLabels')) return expand;
  const { labels, types } = context.graph.tokens;
  const farSides = sidesOf(reverseOf(expand.direction));
  const isImplied = (label: string): boolean =>
    expand.types.every((type) =>
      farSides.every((side) => context.assumptions.hasEndLabel(labels.idOf(label), types.idOf(type), side)),
    );
  return { ...expand, labels: expand.labels.filter((label) => !isImplied(label)) };
}

type ExpandCandidate = Candidate & { readonly expand: Expand; readonly degree: number };

/** A large search asks for the same few candidates in thousands of states. */
const knownCandidates = new WeakMap<Step, Map<bigint, ExpandCandidate>>();

function expandCandidate(patternLink: Step, from: PatternNode, state: SearchState): ExpandCandidate {
  const to = from === patternLink.left ? patternLink.right : patternLink.left;
  const flags = +(from === patternLink.left) + 2 * +isBound(to.bit, state.unsolved) + 4 * +(from.bit === state.scanned);
  const key = ((state.followed & (from.bit | from.links)) << 3n) | BigInt(flags);
  let candidates = knownCandidates.get(patternLink);
  if (candidates === undefined) knownCandidates.set(patternLink, (candidates = new Map()));
  let candidate = candidates.get(key);
  if (candidate === undefined) candidates.set(key, (candidate = newExpandCandidate(patternLink, from, state)));
  return candidate;
}

function newExpandCandidate(patternLink: Step, from: PatternNode, state: SearchState): ExpandCandidate {
  const { pattern, unsolved } = state;
  const { estimates } = pattern;
  const fromLeft = from === patternLink.left;
  const to = fromLeft ? patternLink.right : patternLink.left;
  const step = stepFrom(patternLink.link, fromLeft);
  const into = isBound(to.bit, unsolved);
  const degree = estimates.degree(from, step, state.followed);
  const lookups = lookupCost(from, step, state);
  const expand: Expand = {
    kind: 'expand',
    from: from.variable,
    relationship: patternLink.link.variable,
    to: to.variable,
    ...step,
    labels: into ? [] : to.labels,
    into,
    closing: null,
    isRelationshipRead: pattern.isRead(patternLink),
  };
  const base = {
    solves: patternLink.bit | patternLink.binds | to.bit,
    operators: () => [withoutImpliedLabels(expand, pattern)],
    expand,
    degree,
  };
  if (into) {
    const fanOut = (degree * estimates.shareBetween(from, step, estimates.labelOf(to))) / estimates.domainOf(to);
    return { ...base, fanOut: Math.min(1, fanOut), cost: lookups + Math.log2(1 + degree) };
  }
  const label = pattern.context.statistics.rarest(to.labels);
  const fanOut =
    estimates.unusedDegree(from, patternLink, degree, state.followed) * estimates.shareBetween(from, step, label);
  return {
    ...base,
    fanOut,
    cost: lookups + degree,
    countCost: estimates.shareReaching(label, step) === 1 ? lookups : undefined,
  };
}

/** Where two steps from bound nodes meet in a new one, only the neighbours that they have in common are visited. */
function* intersectCandidates(patternLink: Step, from: PatternNode, state: SearchState): Iterable<Candidate> {
  const { pattern, unsolved } = state;
  const to = from === patternLink.left ? patternLink.right : patternLink.left;
  if (isBound(to.bit, unsolved) || !pattern.situation.stable || !pattern.context.isEnabled('intersect')) return;
  for (const other of pattern.links.filter(isStep)) {
    const closingNode = other.left === to ? other.right : other.right === to ? other.left : null;
    if (
      closingNode === null ||
      other === patternLink ||
      !isBound(closingNode.bit, unsolved) ||
      isBound(other.bit, unsolved)
    )
      continue;
    if (isBound(other.binds, unsolved & ~patternLink.binds)) continue;
    const open = expandCandidate(patternLink, from, state);
    if (open.fanOut < intersectedDegreeMin) return;
    const close = expandCandidate(other, closingNode, { ...state, unsolved: unsolved & ~to.bit });
    const { types, direction } = close.expand;
    const fanOut = open.fanOut * close.fanOut;
    const [degree, closingDegree] = [open.degree, close.degree];
    // The closing node's neighbours are marked again whenever it changes, which is cheap only if an outer loop binds
    // it.
    const marking = isBound(closingNode.bit, state.newest) ? 0 : 2 * closingDegree;
    // If one list is much shorter, the longer one is binary-searched instead of read.
    const visited = Math.min(degree, 4 * closingDegree * Math.log2(2 + degree));
    yield {
      solves: open.solves | close.solves,
      fanOut,
      cost:
        lookupCost(from, open.expand, state) +
        listLookupCost +
        marking +
        visited * (1 + edgeTestCost) +
        fanOut * close.cost,
      operators: () => [
        { ...withoutImpliedLabels(open.expand, pattern), closing: { node: closingNode.variable, types, direction } },
        close.expand,
      ],
    };
  }
}

function endpointsCandidate(
  patternLink: PatternLink,
  link: RelationshipLink,
  { pattern, unsolved }: SearchState,
): Candidate {
  const { left, right } = patternLink;
  const ends = [...new Set([left, right])];
  const endpoints: Endpoints = {
    kind: 'endpoints',
    relationship: link.variable,
    left: { variable: left.variable, isBound: isBound(left.bit, unsolved) },
    right: { variable: right.variable, isBound: right === left || isBound(right.bit, unsolved) },
    direction: link.direction,
    types: link.types,
  };
  const { estimates, context } = pattern;
  const chanceAt = (end: PatternNode): number =>
    isBound(end.bit, unsolved)
      ? 1 / estimates.domainOf(end)
      : estimates.shareReaching(context.statistics.rarest(end.labels), stepFrom(link, end === right));
  const chance = ends.reduce((all, end) => all * chanceAt(end), 1);
  return {
    solves: patternLink.bit | left.bit | right.bit,
    fanOut: chance * (link.direction === 'both' ? 2 : 1),
    cost: listLookupCost,
    operators: () => [endpoints, ...ends.flatMap((end) => (isBound(end.bit, unsolved) ? [] : labelCheck(end)))],
  };
}

export function* expandCandidates(state: SearchState): Iterable<Candidate> {
  const { pattern, unsolved } = state;
  for (const patternLink of pattern.links) {
    if (isBound(patternLink.bit, unsolved) || !isStep(patternLink)) continue;
    if (isBound(patternLink.binds, unsolved)) {
      yield endpointsCandidate(patternLink, patternLink.link, state);
      continue;
    }
    for (const from of new Set([patternLink.left, patternLink.right])) {
      if (!isBound(from.bit, unsolved)) continue;
      yield expandCandidate(patternLink, from, state);
      yield* intersectCandidates(patternLink, from, state);
    }
  }
}
