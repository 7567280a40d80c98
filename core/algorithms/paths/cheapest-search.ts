import { type Avoided, NodeQueue } from '../../paths/index.js';
import type { MemoryAccount } from '../../values/index.js';
import { type Adjacency, badWeightError } from '../projection/view.js';
import type { Part } from '../routine.js';
import { stepWork } from '../slices.js';

/** Dijkstra's search from one node, or with an estimate A*. It can be run again, at a cost that goes with what it reaches. */
export class CheapestSearch {
  /** By node: the cost of the best path so far, the node before it on that path, and the position of the relationship. */
  readonly costs: Float64Array;
  readonly parents: Int32Array;
  readonly entries: Int32Array;
  /** The relationships that it has looked at, in all runs. */
  work = 0;
  /** A guess at the cost from a node to the target, and Infinity if there is no way. */
  estimate: ((node: number) => number) | null = null;
  readonly #graph: Adjacency;
  readonly #memory: MemoryAccount;
  readonly #queue = new NodeQueue();
  /** By node: `#reached` if this run has reached it, one more once it is settled, and less if neither. */
  readonly #states: Int32Array;
  #reached = 0;
  #source = -1;
  #avoided: ReadonlySet<number> | null = null;

  constructor(part: Part, graph: Adjacency) {
    this.#graph = graph;
    this.#memory = part.memory;
    this.costs = part.scratch(Float64Array, graph.nodeCount);
    this.parents = part.scratch(Int32Array, graph.nodeCount);
    this.entries = part.scratch(Int32Array, graph.nodeCount);
    this.#states = part.scratch(Int32Array, graph.nodeCount);
  }

  /** Settles nodes, cheapest first, until `visit` says that it has had enough. */
  *run(source: number, visit: (node: number) => boolean, avoided?: Avoided): Generator<void, void> {
    this.start(source, avoided);
    while (!this.settleSome(visit, stepWork)) yield;
  }

  /** No node that is yet to be settled costs less, estimate included. */
  get nextRank(): number {
    return this.#queue.nextRank;
  }

  hasReached(node: number): boolean {
    return this.#states[node] >= this.#reached;
  }

  start(source: number, avoided?: Avoided): void {
    this.#reached += 2;
    for (const node of avoided?.nodes ?? []) this.#states[node] = this.#reached + 1;
    this.#avoided = avoided?.relationships ?? null;
    this.#source = this.parents[source] = source;
    this.costs[source] = this.#queue.size = 0;
    this.#states[source] = this.#reached;
    this.#queue.push(source, 0);
  }

  /** Node, relationship, node and so on, from the source to a settled node. */
  idsTo(target: number): number[] {
    const ids = [target];
    for (let node = target; node !== this.#source; node = this.parents[node])
      ids.push(this.entries[node], this.parents[node]);
    return ids.reverse();
  }

  /** Goes on for about this much work, and says whether the search has ended. */
  settleSome(visit: (node: number) => boolean, work: number): boolean {
    this.#memory.ensureRoom(this.#queue.bytes);
    const { offsets, targets, weights } = this.#graph;
    const { costs, parents, entries, estimate } = this;
    const [queue, states, reached] = [this.#queue, this.#states, this.#reached];
    for (const workLimit = this.work + work; this.work < workLimit; this.work += 4) {
      if (queue.size === 0) return true;
      const node = queue.pop();
      if (states[node] > reached) continue;
      states[node] = reached + 1;
      if (visit(node)) return true;
      const avoided = node === this.#source ? this.#avoided : null;
      const end = offsets[node + 1];
      const nodeCost = costs[node];
      for (let at = offsets[node]; at < end; at++) {
        const target = targets[at];
        const weight = weights === null ? 1 : weights[at];
        if (!(weight >= 0)) throw badWeightError(Number.isNaN(weight));
        const cost = nodeCost + weight;
        if (cost >= costs[target] && states[target] >= reached) continue;
        if (states[target] > reached || avoided?.has(at) === true) continue;
        const guess = estimate === null ? 0 : estimate(target);
        if (guess === Infinity) continue;
        states[target] = reached;
        costs[target] = cost;
        parents[target] = node;
        entries[target] = at;
        queue.push(target, cost + guess);
      }
      this.work += end - offsets[node];
    }
    return false;
  }
}
