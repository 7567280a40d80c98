import { deriveSeed } from '../random.js';
import { GrowingArray, type Holding } from '../shared-arrays.js';
import { lowerBound } from '../sorting.js';

/** Between a projection's node numbers and the ids that users know. */
export interface NodeIds {
  readonly count: number;
  /** By node. Null if each node's number is its id. */
  readonly ids: Int32Array | Float64Array | null;
  /** Null if the ids ascend. */
  readonly table: IdTable | null;
}

/** A hash table with a bucket for each node. A bucket is a chain of nodes, which -1 ends. */
interface IdTable {
  readonly firstInBucket: Int32Array;
  readonly nextInBucket: Int32Array;
}

export function idOfNode({ ids }: NodeIds, node: number): number {
  return ids === null ? node : ids[node];
}

/** Linear hashing: the table grows by one bucket at a time, so adding an id never takes long. */
function bucketOf(id: number, bucketCount: number): number {
  const mask = -1 >>> Math.clz32(bucketCount);
  const bucket = deriveSeed(0, id) & mask;
  return bucket < bucketCount ? bucket : bucket & (mask >>> 1);
}

function lookUp(
  ids: Int32Array | Float64Array,
  first: Int32Array,
  next: Int32Array,
  count: number,
  id: number,
): number {
  let node = count === 0 ? -1 : first[bucketOf(id, count)];
  while (node >= 0 && ids[node] !== id) node = next[node];
  return node;
}

/** -1 if no node has this id. */
export function nodeOfId({ count, ids, table }: NodeIds, id: number): number {
  if (ids === null) return Number.isInteger(id) && id >= 0 && id < count ? id : -1;
  if (table !== null) return lookUp(ids, table.firstInBucket, table.nextInBucket, count, id);
  const node = lowerBound(ids, id);
  return node < count && ids[node] === id ? node : -1;
}

/** Numbers ids in the order in which they come. */
export class NodeIdsBuilder {
  readonly #holding: Holding;
  readonly #ids: GrowingArray<Float64Array>;
  readonly #first: GrowingArray<Int32Array>;
  readonly #next: GrowingArray<Int32Array>;
  #isAscending = true;

  constructor(holding: Holding) {
    this.#holding = holding;
    this.#ids = new GrowingArray(holding, Float64Array);
    this.#first = new GrowingArray(holding, Int32Array);
    this.#next = new GrowingArray(holding, Int32Array);
  }

  get count(): number {
    return this.#ids.length;
  }

  /** -1 for a new id. */
  find(id: number): number {
    return lookUp(this.#ids.array, this.#first.array, this.#next.array, this.count, id);
  }

  /** The id must be new. */
  add(id: number): number {
    const node = this.count;
    this.#isAscending &&= node === 0 || this.#ids.array[node - 1] < id;
    this.#ids.push(id);
    this.#first.push(-1);
    this.#next.push(-1);
    const [first, next] = [this.#first.array, this.#next.array];
    // The new bucket takes its share of the bucket whose number lacks its highest bit.
    const split = node === 0 ? 0 : node ^ (1 << (31 - Math.clz32(node)));
    next[node] = first[split];
    first[split] = -1;
    for (let moved = node; moved >= 0;) {
      const [bucket, following] = [bucketOf(this.#ids.array[moved], node + 1), next[moved]];
      next[moved] = first[bucket];
      first[bucket] = moved;
      moved = following;
    }
    return node;
  }

  finish(): NodeIds {
    const table = { firstInBucket: this.#first.finish(), nextInBucket: this.#next.finish() };
    if (this.#isAscending) this.#holding.release(table);
    return { count: this.count, ids: this.#ids.finish(), table: this.#isAscending ? null : table };
  }
}
