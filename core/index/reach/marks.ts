/** Keeps the two sets of `ReachState` true at each commit. Between two builds a component is marked at most once. */
import { addMember, BOTH, type Direction, type Graph, indexArena, isMember, type Pages } from '../../store/index.js';
import type { GraphChange } from '../watch.js';
import { forEachEdgeOf } from './edge-list.js';
import { NO, YES } from './labels.js';
import { componentOf, connectedWhenBuilt, reachedWhenBuilt } from './reader.js';
import type { BuiltIndex, ReachState } from './state.js';

const { words } = indexArena;

/** How many relationships a commit may look at to show that one deletion leaves its component whole. */
const DETOUR_EDGES_MAX = 2000;

export function* markChanges(change: GraphChange, pages: Pages, state: ReachState): Generator<void, ReachState> {
  const { before, after } = change;
  const { built } = state;
  let { mayGrow, mayShrink, staleness } = state;
  const grown: number[] = [];
  const shrunk = new Set<number>();
  const added = (from: number, to: number, type: number): void => {
    const component = componentOf(built, from);
    if (component === 0) staleness++;
    else if (!isMember(mayGrow, component) && !addsNothing(built, from, to, type)) grown.push(component);
  };
  const removed = (from: number, to: number): void => {
    const component = componentOf(built, from);
    if (component === 0 || shrunk.has(component) || isMember(mayShrink, component)) return;
    if (!removesNothing(built, after, from, to)) shrunk.add(component);
  };
  let turns = 0;
  for (const id of change.touched.relationships) {
    const exists = after.hasRelationship(id);
    if (exists === before.hasRelationship(id)) continue;
    forEachEdgeOf(exists ? after : before, built.steps, id, exists ? added : removed);
    if ((++turns & (exists ? 255 : 7)) === 0) yield;
  }

  function* markAncestors(set: number, pending: number[]): Generator<void, number> {
    const { starts, items } = built.parents;
    for (let component = pending.pop(); component !== undefined; component = pending.pop()) {
      if (isMember(set, component)) continue;
      set = addMember(pages, set, component);
      for (let at = words[starts + component]; at < words[starts + component + 1]; at++)
        pending.push(words[items + at]);
      if ((++staleness & 2047) === 0) yield;
    }
    return set;
  }
  mayGrow = yield* markAncestors(mayGrow, grown);
  mayShrink = yield* markAncestors(mayShrink, [...shrunk]);
  return staleness === state.staleness ? state : { built, mayGrow, mayShrink, staleness };
}

function addsNothing(built: BuiltIndex, from: number, to: number, type: number): boolean {
  if (reachedWhenBuilt(built, componentOf(built, from), componentOf(built, to)) !== YES) return false;
  if (built.twoHop === null) return true;
  const place = built.twoHop.types.indexOf(type);
  return from === to || (place >= 0 && connectedWhenBuilt(built, from, to, 1 << place));
}

function removesNothing(built: BuiltIndex, graph: Graph, from: number, to: number): boolean {
  const [tail, head] = [componentOf(built, from), componentOf(built, to)];
  // The index knows no such connection, so the edge was added after the build and no detour has relied on it.
  if (reachedWhenBuilt(built, tail, head) === NO) return true;
  if (tail !== head || built.twoHop !== null) return false;
  const isAlone = words[built.members.starts + tail + 1] - words[built.members.starts + tail] === 1;
  return from === to ? !isAlone : hasDetour(built, graph, from, to);
}

/**
 * Whether a short bidirectional search finds another route. It stays inside the component, so that deleting an edge of
 * that route later is checked in the same way.
 */
function hasDetour(built: BuiltIndex, graph: Graph, from: number, to: number): boolean {
  const { steps } = built;
  const component = componentOf(built, from);
  const seen = [new Set([from]), new Set([to])];
  const queues = seen.map((vertices) => vertices.values());
  let edges = 0;
  let met = false;
  while (!met) {
    const side = seen[0].size <= seen[1].size ? 0 : 1;
    const { done, value: vertex } = queues[side].next();
    if (done) return false;
    const node = Math.floor(vertex / steps.length);
    const position = (vertex + (side === 0 ? 1 : steps.length - 1)) % steps.length;
    const step = steps[side === 0 ? vertex % steps.length : position];
    const direction = step.direction === BOTH ? BOTH : ((step.direction ^ side) as Direction);
    for (const type of step.types ?? [undefined]) {
      edges += 1 + graph.degree(node, direction, type);
      if (edges > DETOUR_EDGES_MAX) return met;
      graph.forEachRelationship(node, direction, type, (_id, neighbour) => {
        const next = neighbour * steps.length + position;
        if (componentOf(built, next) !== component) return;
        seen[side].add(next);
        met ||= seen[1 - side].has(next);
      });
    }
  }
  return true;
}
