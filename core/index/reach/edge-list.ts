/**
 * The graph that a reachability index is about. Its vertices are `node * steps + position`, so that a repeated
 * sequence of steps becomes plain reachability between vertices at position 0.
 */
import { BOTH, type Graph, INCOMING, nextMember, OUTGOING } from '../../store/index.js';
import type { ReachabilityIndexDefinition } from '../definitions.js';

/** Loops yield once in `SLICE + 1` iterations, using it as a bit mask. */
export const SLICE = 8191;

export interface IndexedStep {
  /** Null for any type. */
  readonly types: readonly number[] | null;
  readonly direction: typeof OUTGOING | typeof INCOMING | typeof BOTH;
}

export function resolveSteps(graph: Graph, { steps }: ReachabilityIndexDefinition): IndexedStep[] {
  return steps.map(({ types, direction }) => ({
    types: types.length === 0 ? null : [...new Set(types)].map((name) => graph.tokens.types.intern(name)),
    direction: direction === 'out' ? OUTGOING : direction === 'in' ? INCOMING : BOTH,
  }));
}

export type EdgeVisitor = (from: number, to: number, type: number) => void;

/** The edges that one relationship stands for. */
export function forEachEdgeOf(graph: Graph, steps: readonly IndexedStep[], id: number, visit: EdgeVisitor): void {
  const type = graph.typeOf(id);
  const start = graph.startOf(id) * steps.length;
  const end = graph.endOf(id) * steps.length;
  for (let position = 0; position < steps.length; position++) {
    const { types, direction } = steps[position];
    if (types !== null && !types.includes(type)) continue;
    const next = (position + 1) % steps.length;
    if (direction !== INCOMING) visit(start + position, end + next, type);
    if (direction !== OUTGOING) visit(end + position, start + next, type);
  }
}

/** The edges of vertex v are `starts[v]` up to `starts[v + 1]`. */
export interface EdgeList {
  readonly starts: Int32Array;
  readonly targets: Int32Array;
  /** Empty unless asked for. */
  readonly types: Int32Array;
}

/** A counting sort by source vertex. `edges` is run twice, and may pause. */
export function* sortEdges(
  vertexCount: number,
  edges: (visit: EdgeVisitor) => Generator<void, void>,
  keepsTypes: boolean,
): Generator<void, EdgeList> {
  const starts = new Int32Array(vertexCount + 2);
  yield* edges((from) => void starts[from + 2]++);
  for (let vertex = 2; vertex < starts.length; vertex++) starts[vertex] += starts[vertex - 1];
  const targets = new Int32Array(starts[vertexCount + 1]);
  const types = new Int32Array(keepsTypes ? targets.length : 0);
  yield* edges((from, to, type) => {
    const at = starts[from + 1]++;
    targets[at] = to;
    if (keepsTypes) types[at] = type;
  });
  return { starts: starts.subarray(0, vertexCount + 1), targets, types };
}

export function listEdges(graph: Graph, steps: readonly IndexedStep[], keepsTypes: boolean): Generator<void, EdgeList> {
  const isTyped = steps.every(({ types }) => types !== null);
  const types = isTyped ? [...new Set(steps.flatMap((step) => step.types!))] : null;
  function* edges(visit: EdgeVisitor): Generator<void, void> {
    let turns = 0;
    for (const members of types?.map((type) => graph.typeMembers(type)) ?? [graph.relationshipSet]) {
      for (let id = nextMember(members, 0); id >= 0; id = nextMember(members, id + 1)) {
        forEachEdgeOf(graph, steps, id, visit);
        if ((++turns & SLICE) === 0) yield;
      }
    }
  }
  return sortEdges(graph.nodeIdLimit * steps.length, edges, keepsTypes);
}

export function reverseEdges({ starts, targets, types }: EdgeList): Generator<void, EdgeList> {
  const keepsTypes = types.length > 0;
  function* edges(visit: EdgeVisitor): Generator<void, void> {
    for (let vertex = 0, at = 0; at < targets.length; at++) {
      while (starts[vertex + 1] <= at) vertex++;
      visit(targets[at], vertex, keepsTypes ? types[at] : 0);
      if ((at & SLICE) === SLICE) yield;
    }
  }
  return sortEdges(starts.length - 1, edges, keepsTypes);
}
