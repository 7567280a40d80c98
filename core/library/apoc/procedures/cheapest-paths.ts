/** Weighted shortest paths: Dijkstra's search from both ends, A* from one, and Yen's method for the next best. */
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

export interface WeightedPath {
  /** Node, relationship, node and so on. */
  readonly ids: readonly number[];
  readonly weight: number;
}

interface Label {
  readonly node: number;
  readonly weight: number;
  /** The weight and the estimate, by which the queue is ordered. */
  readonly rank: number;
  readonly relationship: number;
  readonly before: Label | null;
}

interface Avoided {
  readonly nodes: ReadonlySet<number>;
  readonly relationships: ReadonlySet<number>;
}

const labelBytes = 120;
const sliceRelationships = 2048;

class Side {
  readonly best = new Map<number, Label>();
  /** A binary heap. A label that has been bettered stays in it, and is skipped. */
  readonly #queue: Label[] = [];
  labelCount = 0;

  get nextRank(): number {
    return this.#queue.length === 0 ? Infinity : this.#queue[0].rank;
  }

  get size(): number {
    return this.#queue.length;
  }

  push(label: Label): void {
    const queue = this.#queue;
    this.best.set(label.node, label);
    this.labelCount++;
    let at = queue.length;
    for (; at > 0 && queue[(at - 1) >> 1].rank > label.rank; at = (at - 1) >> 1) queue[at] = queue[(at - 1) >> 1];
    queue[at] = label;
  }

  pop(): Label {
    const queue = this.#queue;
    const [first, last] = [queue[0], queue.pop()!];
    let at = 0;
    for (let child = 1; child < queue.length; at = child, child = 2 * at + 1) {
      if (child + 1 < queue.length && queue[child + 1].rank < queue[child].rank) child++;
      if (queue[child].rank >= last.rank) break;
      queue[at] = queue[child];
    }
    if (queue.length > 0) queue[at] = last;
    return first;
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
export function* cheapestPaths(
  network: Network,
  source: number,
  target: number,
  count: number,
): Generator<WeightedPath | void> {
  const found: WeightedPath[] = [];
  const candidates = new Map<string, WeightedPath>();
  const offer = (ids: number[]): void => {
    const weight = ids.reduce((sum, id, at) => (at % 2 === 1 ? sum + network.weightOf(id) : sum), 0);
    network.memory.charge(ids.length * 16 + labelBytes);
    candidates.set(ids.join(), { ids, weight });
  };
  const first =
    count > 0 ? yield* cheapestPath(network, source, target, { nodes: new Set(), relationships: new Set() }) : null;
  if (first !== null) offer(first);
  while (candidates.size > 0) {
    const path = [...candidates.values()].reduce((best, other) => (other.weight < best.weight ? other : best));
    candidates.delete(path.ids.join());
    yield path;
    if (found.push(path) === count) return;
    // Each next path leaves this one at some node, by a relationship that no path with the same beginning has taken.
    const nodes = new Set<number>();
    for (let at = 0, alike = found; at < path.ids.length - 1; nodes.add(path.ids[at]), at += 2) {
      const relationships = new Set(alike.map(({ ids }) => ids[at + 1]));
      const rest = yield* cheapestPath(network, path.ids[at], target, { nodes, relationships });
      if (rest !== null) offer([...path.ids.slice(0, at), ...rest]);
      alike = alike.filter(({ ids }) => ids[at + 1] === path.ids[at + 1]);
      yield;
    }
  }
}
