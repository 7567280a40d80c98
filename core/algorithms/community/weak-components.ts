/**
 * Union-find without locks. A node's parent is never above it, so a root is its component's first node, and threads that
 * shorten a path at once cannot break it. Only a root's parent is set atomically.
 */

import type { Task } from '../../tasks/index.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import { selectRows } from '../projection/node-column.js';
import type { Adjacency } from '../projection/view.js';
import { randomAt } from '../random.js';
import { defineLoop } from '../routine.js';
import { inSlices } from '../slices.js';
import { type Partition, singletons } from './partition.js';

function findRoot(parents: Int32Array, node: number): number {
  for (let parent = parents[node]; parent !== node; parent = parents[node]) {
    const grandparent = parents[parent];
    if (grandparent === parent) return parent;
    node = parents[node] = grandparent;
  }
  return node;
}

/** Gives the root of both. */
function unite(parents: Int32Array, one: number, other: number, isAlone: boolean): number {
  for (;;) {
    one = findRoot(parents, one);
    other = findRoot(parents, other);
    if (one === other) return one;
    const low = Math.min(one, other);
    const high = Math.max(one, other);
    if (isAlone) return (parents[high] = low);
    if (Atomics.compareExchange(parents, high, high, low) === high) return low;
  }
}

interface Linking {
  readonly graph: Adjacency;
  readonly parents: Int32Array;
  /** With weights, only heavier relationships count. */
  readonly threshold: number;
  /** Only so many of each node's relationships are looked at. */
  readonly degreeMax: number;
  /** The root whose children are passed over, or -1. */
  readonly skipped: number;
  readonly isAlone: boolean;
}

const linking = defineLoop(
  'linkComponents',
  ({ graph, parents, threshold, degreeMax, skipped, isAlone }: Linking, from, to) => {
    const { offsets, targets, weights } = graph;
    for (let node = from; node < to; node++) {
      let root = parents[node];
      if (root === skipped) continue;
      for (let at = offsets[node], end = Math.min(offsets[node + 1], at + degreeMax); at < end; at++) {
        const parent = parents[targets[at]];
        if (parent !== root && (weights === null || weights[at] > threshold))
          root = unite(parents, root, parent, isAlone);
      }
    }
  },
);

/** A parent comes before its children, so one pass in order makes every parent a root. */
function flatten(parents: Int32Array): Task<void> {
  return inSlices(parents.length, (from, to) => {
    for (let node = from; node < to; node++) parents[node] = parents[parents[node]];
  });
}

function commonestRoot(parents: Int32Array): number {
  const counts = new Map<number, number>();
  for (let draw = 0; draw < 64; draw++) {
    const root = parents[Math.floor(randomAt(0, draw) * parents.length)];
    counts.set(root, (counts.get(root) ?? 0) + 1);
  }
  return [...counts].reduce((best, other) => (other[1] > best[1] ? other : best))[0];
}

/** With seeds, a component is named after its lowest one. Components that get one name count as one. */
export function* weakComponents(
  job: AlgorithmJob,
  graph: Adjacency,
  threshold: number,
  seeds: Partition | null,
): Task<Partition> {
  const { nodeCount } = graph;
  const { communities: parents } = yield* singletons(job, nodeCount);
  const link = function* (degreeMax: number, skipped: number, work: number): Task<void> {
    const input = { graph, parents, threshold, degreeMax, skipped, isAlone: job.threadsFor(work) === 1 };
    yield* job.loop(linking, input, { count: nodeCount, work, share: 0.5 });
    yield* flatten(parents);
  };
  // Two relationships of each node mostly reveal a giant component. Its other relationships matter only if they lead out
  // of it, and an undirected graph lists those at their other end too (Sutton and others, "Afforest").
  const samples = graph.isUndirected && graph.targets.length > 4 * nodeCount;
  if (samples) yield* link(2, -1, 3 * nodeCount);
  yield* link(
    graph.targets.length,
    samples ? commonestRoot(parents) : -1,
    samples ? 2 * nodeCount : sweepOf(graph).work,
  );
  if (seeds === null) return { communities: parents, names: null };

  const lowestSeeds = yield* job.filled(Int32Array, nodeCount, nodeCount);
  yield* inSlices(nodeCount, (from, to) => {
    for (let node = from; node < to; node++)
      lowestSeeds[parents[node]] = Math.min(lowestSeeds[parents[node]], seeds.communities[node]);
  });
  return { communities: yield* selectRows(job, lowestSeeds, parents, 0), names: seeds.names };
}
