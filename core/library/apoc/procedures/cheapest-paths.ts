/** Weighted shortest paths: Dijkstra's search from both ends, A* from one, and Yen's method for the next best. */
import { type Avoided, loopFreePaths, NodeQueue, type WeightedPath } from '../../../paths/index.js';
import { BOTH, type Direction, type Graph } from '../../../store/index.js';
import type { MemoryAccount } from '../../../values/index.js';

export interface Network {
  readonly graph: Graph;
  readonly memory: MemoryAccount;
  /** An undefined type stands for all. */
  readonly steps: readonly { readonly type: number | undefined; readonly direction: Direction | typeof BOTH }[];
  /** Never negative. */
  weightOf(relationship: number): number;
  /** For A*: a guess at the weight from a node to the target. The result is the cheapest if it is never too high. */
  readonly estimate: ((node: number) => number) | null;
}

interface Label {
  readonly node: number;
  readonly weight: number;
  /** The weight and the estimate, by which the queue is ordered. */
  readonly rank: number;
  readonly relationship: number;
  readonly before: Label | null;
}

const labelBytes = 120;
const sliceRelationships = 2048;

class Side {
  readonly best = new Map<number, Label>();
  /** A label that has been bettered stays in the queue, and is skipped. */
  readonly #labels: Label[] = [];
  readonly #queue = new NodeQueue();

  get labelCount(): number {
    return this.#labels.length;
  }

  get nextRank(): number {
    return this.#queue.nextRank;
  }

  get size(): number {
    return this.#queue.size;
  }

  push(label: Label): void {
    this.best.set(label.node, label);
    this.#queue.push(this.#labels.push(label) - 1, label.rank);
  }

  pop(): Label {
    return this.#labels[this.#queue.pop()];
  }
}

function idsBackFrom(label: Label): number[] {
  const ids = [label.node];
  for (let at = label; at.before !== null; at = at.before) ids.push(at.relationship, at.before.node);
  return ids;
}

function* cheapestPath(
  network: Network,
  source: number,
  target: number,
  avoided: Avoided,
): Generator<void, number[] | null> {
  if (source === target) return [source];
  const { graph, estimate, memory } = network;
  const [forward, backward] = [source, target].map((node) => {
    const side = new Side();
    side.push({ node, weight: 0, rank: 0, relationship: -1, before: null });
    return side;
  });
  let meeting = null as [Label, Label] | null;
  let [cheapest, work] = [Infinity, 0];
  // With an estimate the backward side stays at the target, with rank 0.
  while (
    forward.size > 0 &&
    backward.size > 0 &&
    (meeting === null || forward.nextRank + backward.nextRank < cheapest)
  ) {
    const isForward = estimate !== null || forward.size <= backward.size;
    const [side, other] = isForward ? [forward, backward] : [backward, forward];
    const before = side.pop();
    if (side.best.get(before.node) !== before) continue;
    const relax = (relationship: number, node: number): void => {
      work++;
      const known = side.best.get(node);
      if (known !== undefined && known.weight <= before.weight) return;
      if (avoided.nodes.has(node) || avoided.relationships.has(relationship)) return;
      const weight = before.weight + network.weightOf(relationship);
      if (known !== undefined && known.weight <= weight) return;
      const label = { node, weight, rank: weight + (estimate?.(node) ?? 0), relationship, before };
      side.push(label);
      const match = other.best.get(node);
      if (match === undefined || (meeting !== null && weight + match.weight >= cheapest)) return;
      cheapest = weight + match.weight;
      meeting = isForward ? [label, match] : [match, label];
    };
    for (const { type, direction } of network.steps) {
      graph.forEachRelationship(
        before.node,
        isForward || direction === BOTH ? direction : ((1 - direction) as Direction),
        type,
        relax,
      );
    }
    if (++work < sliceRelationships) continue;
    work = 0;
    memory.ensureRoom((forward.labelCount + backward.labelCount) * labelBytes);
    yield;
  }
  return meeting && [...idsBackFrom(meeting[0]).reverse(), ...idsBackFrom(meeting[1]).slice(1)];
}

/** Yields up to `count` paths in which no node repeats, cheapest first. It yields `undefined` where it can pause. */
export function cheapestPaths(
  network: Network,
  source: number,
  target: number,
  count: number,
): Generator<WeightedPath | void> {
  const { memory, weightOf } = network;
  return loopFreePaths(
    { memory, weightOf, cheapestFrom: (node, avoided) => cheapestPath(network, node, target, avoided) },
    source,
    count,
  );
}
