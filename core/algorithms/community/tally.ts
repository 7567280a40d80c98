import type { Task } from '../../tasks/index.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import type { Adjacency } from '../projection/view.js';

/** One thread's room to add up weights by community. `sums` is all zeros between uses. */
export interface Tally {
  readonly sums: Float64Array;
  /** The communities whose sums are in use, in the order in which they came. */
  readonly keys: Int32Array;
}

/** One for each `Part.index`. They outlive a run, since making one costs as much as a short run does. */
export function* talliesFor(job: AlgorithmJob, graph: Adjacency): Task<Tally[]> {
  const tallies: Tally[] = [];
  while (tallies.length < job.threadsFor(sweepOf(graph).work)) {
    tallies.push({
      sums: yield* job.filled(Float64Array, graph.nodeCount),
      keys: job.allocate(Int32Array, graph.nodeCount + 1),
    });
  }
  return tallies;
}

/**
 * Adds a node's relationships to a tally that has `count` keys, each by its target's community, and gives the new count.
 * Those to the node `excluded`, and those without a positive weight, are left out.
 */
export function tallyNeighbours(
  { sums, keys }: Tally,
  count: number,
  { offsets, targets, weights }: Adjacency,
  communities: Int32Array,
  node: number,
  excluded: number,
): number {
  for (let at = offsets[node], end = offsets[node + 1]; at < end; at++) {
    const target = targets[at];
    const weight = weights === null ? 1 : weights[at];
    if (target === excluded || !(weight > 0)) continue;
    const community = communities[target];
    const sum = sums[community];
    keys[count] = community;
    count += +(sum === 0);
    sums[community] = sum + weight;
  }
  return count;
}
