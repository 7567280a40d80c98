import type { Task } from '../../tasks/index.js';
import type { Holding } from '../shared-arrays.js';
import { fillWithPositions, inSlices, stepWork } from '../slices.js';
import { lowerBound, sortedCopy } from '../sorting.js';

/** A community for each node. Communities are numbered below the node count, with gaps. */
export interface Partition {
  readonly communities: Int32Array;
  /** By community, the id that users see. Null if that is its number. */
  readonly names: Float64Array | null;
}

export function nameOfCommunity({ communities, names }: Partition, node: number): number {
  return names === null ? communities[node] : names[communities[node]];
}

export function* singletons(holding: Holding, nodeCount: number): Task<Partition> {
  return { communities: yield* fillWithPositions(holding.allocate(Int32Array, nodeCount)), names: null };
}

/** The nodes with equal names. A lower name gets a lower number. */
export function* partitionByName(holding: Holding, nodeNames: Float64Array): Task<Partition> {
  const sorted = yield* sortedCopy(holding, nodeNames);
  const communities = holding.allocate(Int32Array, nodeNames.length);
  const find = (from: number, to: number): void => {
    for (let node = from; node < to; node++) communities[node] = lowerBound(sorted, nodeNames[node]);
  };
  yield* inSlices(nodeNames.length, find, stepWork / 8);
  return { communities, names: sorted };
}

/** By community. */
export function* communitySizes(holding: Holding, { communities }: Partition): Task<Int32Array> {
  const sizes = yield* holding.filled(Int32Array, communities.length);
  yield* inSlices(communities.length, (from, to) => {
    for (let node = from; node < to; node++) sizes[communities[node]]++;
  });
  return sizes;
}

/** Communities that are numbered from 0 to `count`, without gaps. */
export interface Numbering {
  readonly communities: Int32Array;
  readonly count: number;
}

/** The same communities, numbered without gaps in the order of their first nodes. */
export function* renumber(holding: Holding, communities: Int32Array): Task<Numbering> {
  const numbers = yield* holding.filled(Int32Array, communities.length, -1);
  const renumbered = holding.allocate(Int32Array, communities.length);
  let count = 0;
  yield* inSlices(communities.length, (from, to) => {
    for (let node = from; node < to; node++) {
      if (numbers[communities[node]] < 0) numbers[communities[node]] = count++;
      renumbered[node] = numbers[communities[node]];
    }
  });
  holding.release(numbers);
  return { communities: renumbered, count };
}
