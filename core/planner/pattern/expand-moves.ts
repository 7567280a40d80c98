import type { RelationshipLink } from '../../binder/index.js';
import { stepFrom } from '../cost/estimates.js';
import { reverseOf, sidesOf, type StepShape } from '../cost/statistics.js';
import type { Endpoints, Expand } from '../plan.js';
import { isBound, labelCheck, type Move, type SearchState } from './move.js';
import type { PatternGraph } from './pattern-graph.js';
import { isStep, type PatternLink, type PatternNode, type Step } from './pattern-parts.js';

/** Finding a node's list is a cache miss or two; reading on in it is cheap. */
export const listLookupCost = 3;
const scannedLookupCost = 1.5;
const scatteredLookupCost = 6;
/** The lists of up to this many nodes stay in the cache. */
const cachedNodesMax = 30_000;
const intersectedDegreeMin = 2;
const edgeTestCost = 0.7;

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

type ExpandMove = Move & { readonly expand: Expand; readonly degree: number };

/** A large search asks for the same few moves in thousands of states. */
const knownMoves = new WeakMap<Step, Map<bigint, ExpandMove>>();

function expandMove(candidate: Step, from: PatternNode, state: SearchState): ExpandMove {
  const to = from === candidate.left ? candidate.right : candidate.left;
  const flags = +(from === candidate.left) + 2 * +isBound(to.bit, state.todo) + 4 * +(from.bit === state.scanned);
  const key = ((state.followed & (from.bit | from.links)) << 3n) | BigInt(flags);
  let moves = knownMoves.get(candidate);
  if (moves === undefined) knownMoves.set(candidate, (moves = new Map()));
  let move = moves.get(key);
  if (move === undefined) moves.set(key, (move = newExpandMove(candidate, from, state)));
  return move;
}

function newExpandMove(candidate: Step, from: PatternNode, state: SearchState): ExpandMove {
  const { pattern, todo } = state;
  const { estimates } = pattern;
  const fromLeft = from === candidate.left;
  const to = fromLeft ? candidate.right : candidate.left;
  const step = stepFrom(candidate.link, fromLeft);
  const into = isBound(to.bit, todo);
  const degree = estimates.degree(from, step, state.followed);
  const lookups = lookupCost(from, step, state);
  const expand: Expand = {
    kind: 'expand',
    from: from.variable,
    relationship: candidate.link.variable,
    to: to.variable,
    ...step,
    labels: into ? [] : to.labels,
    into,
    closing: null,
    isRelationshipRead: pattern.isRead(candidate),
  };
  const base = {
    solves: candidate.bit | candidate.binds | to.bit,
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
    estimates.unusedDegree(from, candidate, degree, state.followed) * estimates.shareBetween(from, step, label);
  return {
    ...base,
    fanOut,
    cost: lookups + degree,
    countCost: estimates.shareReaching(label, step) === 1 ? lookups : undefined,
  };
}

/** Where two steps from bound nodes meet in a new one, only the neighbours that they have in common are visited. */
function* intersectMoves(candidate: Step, from: PatternNode, state: SearchState): Iterable<Move> {
  const { pattern, todo } = state;
  const to = from === candidate.left ? candidate.right : candidate.left;
  if (isBound(to.bit, todo) || !pattern.situation.stable || !pattern.context.isEnabled('intersect')) return;
  for (const other of pattern.links.filter(isStep)) {
    const corner = other.left === to ? other.right : other.right === to ? other.left : null;
    if (corner === null || other === candidate || !isBound(corner.bit, todo) || isBound(other.bit, todo)) continue;
    if (isBound(other.binds, todo & ~candidate.binds)) continue;
    const open = expandMove(candidate, from, state);
    if (open.fanOut < intersectedDegreeMin) return;
    const close = expandMove(other, corner, { ...state, todo: todo & ~to.bit });
    const { types, direction } = close.expand;
    const fanOut = open.fanOut * close.fanOut;
    const [degree, cornerDegree] = [open.degree, close.degree];
    // The corner's neighbours are marked whenever it changes, so it had better belong to an outer loop.
    const marking = isBound(corner.bit, state.newest) ? 0 : 2 * cornerDegree;
    // Against a much shorter list the longer one is not read but searched.
    const visited = Math.min(degree, 4 * cornerDegree * Math.log2(2 + degree));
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
        { ...withoutImpliedLabels(open.expand, pattern), closing: { node: corner.variable, types, direction } },
        close.expand,
      ],
    };
  }
}

function endpointsMove(candidate: PatternLink, link: RelationshipLink, { pattern, todo }: SearchState): Move {
  const { left, right } = candidate;
  const ends = [...new Set([left, right])];
  const endpoints: Endpoints = {
    kind: 'endpoints',
    relationship: link.variable,
    left: { variable: left.variable, isBound: isBound(left.bit, todo) },
    right: { variable: right.variable, isBound: right === left || isBound(right.bit, todo) },
    direction: link.direction,
    types: link.types,
  };
  const { estimates, context } = pattern;
  const chanceAt = (end: PatternNode): number =>
    isBound(end.bit, todo)
      ? 1 / estimates.domainOf(end)
      : estimates.shareReaching(context.statistics.rarest(end.labels), stepFrom(link, end === right));
  const chance = ends.reduce((all, end) => all * chanceAt(end), 1);
  return {
    solves: candidate.bit | left.bit | right.bit,
    fanOut: chance * (link.direction === 'both' ? 2 : 1),
    cost: listLookupCost,
    operators: () => [endpoints, ...ends.flatMap((end) => (isBound(end.bit, todo) ? [] : labelCheck(end)))],
  };
}

export function* expandMoves(state: SearchState): Iterable<Move> {
  const { pattern, todo } = state;
  for (const candidate of pattern.links) {
    if (isBound(candidate.bit, todo) || !isStep(candidate)) continue;
    if (isBound(candidate.binds, todo)) {
      yield endpointsMove(candidate, candidate.link, state);
      continue;
    }
    for (const from of new Set([candidate.left, candidate.right])) {
      if (!isBound(from.bit, todo)) continue;
      yield expandMove(candidate, from, state);
      yield* intersectMoves(candidate, from, state);
    }
  }
}
