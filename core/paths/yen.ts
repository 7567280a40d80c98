/** Yen's method for the next cheapest paths ("Finding the K Shortest Loopless Paths in a Network"), on any kind of graph. */

import type { MemoryAccount } from '../values/index.js';
import { NodeQueue } from './node-queue.js';

export interface WeightedPath {
  /** Node, relationship, node and so on. */
  readonly ids: readonly number[];
  readonly weight: number;
}

/** The relationships are among those of the search's first node. */
export interface Avoided {
  readonly nodes: ReadonlySet<number>;
  readonly relationships: ReadonlySet<number>;
}

export interface TargetSearch {
  readonly memory: MemoryAccount;
  weightOf(relationship: number): number;
  /** The ids of the cheapest path from this node to the target, or null. */
  cheapestFrom(node: number, avoided: Avoided): Generator<void, number[] | null>;
}

/** Yields up to `count` paths in which no node repeats, cheapest first. It yields `undefined` where it can pause. */
export function* loopFreePaths(
  search: TargetSearch,
  source: number,
  count: number,
): Generator<WeightedPath | void, void> {
  const found: WeightedPath[] = [];
  const candidates: (WeightedPath & { readonly branchesAt: number })[] = [];
  const [queue, offered] = [new NodeQueue(), new Set<string>()];
  const offer = (ids: number[], branchesAt: number): void => {
    const key = ids.join();
    if (offered.has(key)) return;
    const weight = ids.reduce((sum, id, at) => (at % 2 === 1 ? sum + search.weightOf(id) : sum), 0);
    search.memory.charge(ids.length * 24 + 200);
    offered.add(key);
    queue.push(candidates.push({ ids, weight, branchesAt }) - 1, weight);
  };
  const first = count > 0 ? yield* search.cheapestFrom(source, { nodes: new Set(), relationships: new Set() }) : null;
  if (first !== null) offer(first, 0);
  while (queue.size > 0) {
    const path = candidates[queue.pop()];
    yield path;
    if (found.push(path) === count) return;
    // Each next path leaves this one at some node, by a relationship that no path with the same beginning has taken.
    // The nodes before this path left its own parent have been tried already.
    const nodes = new Set<number>();
    for (let at = 0, alike = found; at < path.ids.length - 1; nodes.add(path.ids[at]), at += 2) {
      if (at >= path.branchesAt) {
        const relationships = new Set(alike.map(({ ids }) => ids[at + 1]));
        const rest = yield* search.cheapestFrom(path.ids[at], { nodes, relationships });
        if (rest !== null) offer([...path.ids.slice(0, at), ...rest], at);
      }
      alike = alike.filter(({ ids }) => ids[at + 1] === path.ids[at + 1]);
      yield;
    }
  }
}
