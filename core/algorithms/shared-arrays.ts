/**
 * Typed arrays in the store's index arena.
 *
 * 1. An array lives for as long as some `Holding` holds it. After that its memory may be a graph's, so whoever reads or
 *    writes an array, on any thread, is covered by a holding.
 * 2. Only the main thread allocates and frees.
 */

import { assert, DatabaseError } from '../errors/index.js';
import { Block, bytesFreeIn, indexArena, storeUsage } from '../store/index.js';
import { mebibytes, type Task } from '../tasks/index.js';
import { inSlices } from './slices.js';

export type SharedArray = Int32Array | Float64Array | Float32Array | Uint8Array;

export interface ArrayType<Array extends SharedArray> {
  new (length: number): Array;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): Array;
  readonly BYTES_PER_ELEMENT: number;
}

const arrayTypes: readonly ArrayType<SharedArray>[] = [Int32Array, Float64Array, Float32Array, Uint8Array];
const typeOfArray = <Array extends SharedArray>(array: Array): ArrayType<Array> =>
  array.constructor as ArrayType<Array>;

/** Positions in an array are 32-bit integers. */
const lengthMax = 2 ** 31 - 1;

interface Allocation {
  readonly block: Block;
  bytes: number;
  holders: number;
}

const allocations = new WeakMap<SharedArray, Allocation>();

function forEachAllocation(data: unknown, visit: (allocation: Allocation) => void): void {
  if (typeof data !== 'object' || data === null) return;
  if (!ArrayBuffer.isView(data)) {
    for (const item of data instanceof Map ? data.values() : Object.values(data)) forEachAllocation(item, visit);
    return;
  }
  const allocation = allocations.get(data as SharedArray);
  if (allocation !== undefined) visit(allocation);
}

export class Holding {
  readonly #held = new Set<Allocation>();
  bytes = 0;
  peakBytes = 0;

  /** `purpose` begins the message for a full store, as in "The graph 'g'". */
  constructor(readonly purpose: string) {}

  /** The contents are undefined. */
  allocate<Array extends SharedArray>(type: ArrayType<Array>, length: number): Array {
    const bytes = length * type.BYTES_PER_ELEMENT;
    if (length > lengthMax) throw this.#noRoomError(bytes);
    let block: Block;
    try {
      block = new Block(bytes);
    } catch (error) {
      throw error instanceof DatabaseError ? this.#noRoomError(bytes) : error;
    }
    const array = new type(indexArena.buffer, block.address * 4, length);
    const allocation = { block, bytes, holders: 0 };
    allocations.set(array, allocation);
    this.#hold(allocation);
    return array;
  }

  *filled<Array extends SharedArray>(type: ArrayType<Array>, length: number, value: number = 0): Task<Array> {
    const array = this.allocate(type, length);
    if (value === 0 && allocations.get(array)!.block.isZeroed) return array;
    yield* inSlices(length, (from, to) => array.fill(value, from, to), 1 << 18);
    return array;
  }

  /** The start of an array that nothing else holds. The rest is freed. */
  shorten<Array extends SharedArray>(array: Array, length: number): Array {
    const allocation = allocations.get(array)!;
    const start = array.subarray(0, length) as Array;
    allocation.block.shrink(start.byteLength);
    this.bytes -= allocation.bytes - start.byteLength;
    allocation.bytes = start.byteLength;
    allocations.set(start, allocation);
    return start;
  }

  /** Holds every array in some plain data or maps. */
  hold(data: unknown): void {
    forEachAllocation(data, (allocation) => this.#hold(allocation));
  }

  /** Lets go of every array in some plain data or maps. */
  release(...data: unknown[]): void {
    forEachAllocation(data, (allocation) => this.#release(allocation));
  }

  close(): void {
    for (const allocation of this.#held) this.#release(allocation);
  }

  #hold(allocation: Allocation): void {
    if (this.#held.has(allocation)) return;
    this.#held.add(allocation);
    allocation.holders++;
    this.bytes += allocation.bytes;
    this.peakBytes = Math.max(this.peakBytes, this.bytes);
  }

  #release(allocation: Allocation): void {
    if (!this.#held.delete(allocation)) return;
    this.bytes -= allocation.bytes;
    if (--allocation.holders === 0) allocation.block.free();
  }

  #noRoomError(bytes: number): DatabaseError {
    const { limitBytes } = storeUsage();
    const free = mebibytes(bytesFreeIn(indexArena));
    return new DatabaseError(
      'Neo.ClientError.Procedure.ProcedureCallFailed',
      `${this.purpose} does not fit in memory: it needs a further ${mebibytes(bytes)} in one piece, and the store has ${free} free ` +
        `of its ${mebibytes(limitBytes)} (--store-size). Drop projections with gds.graph.drop, project less, or raise the limit.`,
    );
  }
}

/** An array whose length is not known beforehand. */
export class GrowingArray<Array extends SharedArray> {
  array: Array;
  length = 0;
  readonly #holding: Holding;

  constructor(holding: Holding, type: ArrayType<Array>) {
    this.#holding = holding;
    this.array = holding.allocate(type, 16);
  }

  push(value: number): void {
    if (this.length === this.array.length) this.#grow(2 * this.length);
    this.array[this.length++] = value;
  }

  /** Appends `filler` until it has this length. */
  pad(length: number, filler: number): void {
    if (length <= this.length) return;
    if (length > this.array.length) this.#grow(Math.max(length, 2 * this.length));
    this.array.fill(filler, this.length, length);
    this.length = length;
  }

  finish(): Array {
    return this.#holding.shorten(this.array, this.length);
  }

  #grow(capacity: number): void {
    const larger = this.#holding.allocate(typeOfArray(this.array), capacity);
    larger.set(this.array);
    this.#holding.release(this.array);
    this.array = larger;
  }
}

/** An array of the same type, whose contents are undefined. */
export function allocateLike<Array extends SharedArray>(holding: Holding, array: Array, length: number): Array {
  return holding.allocate(typeOfArray(array), length);
}

function mapLeaves(data: unknown, isLeaf: (item: object) => boolean, change: (leaf: never) => unknown): unknown {
  if (typeof data !== 'object' || data === null) return data;
  if (isLeaf(data)) return change(data as never);
  if (Array.isArray(data)) return data.map((item) => mapLeaves(item, isLeaf, change));
  const copy: Record<string, unknown> = {};
  for (const [key, item] of Object.entries(data)) copy[key] = mapLeaves(item, isLeaf, change);
  return copy;
}

interface PackedArray {
  readonly arrayType: number;
  readonly byteOffset: number;
  readonly length: number;
}

/** Plain data for another thread. A structured clone would cut an array's offset to 32 bits, and the arena is larger. */
export function packArrays(data: unknown): unknown {
  return mapLeaves(data, ArrayBuffer.isView, (array: SharedArray): PackedArray => {
    assert(array.buffer === indexArena.buffer, 'an array that goes to a worker is in the arena');
    return { arrayType: arrayTypes.indexOf(typeOfArray(array)), byteOffset: array.byteOffset, length: array.length };
  });
}

export function unpackArrays(data: unknown): unknown {
  const unpack = ({ arrayType, byteOffset, length }: PackedArray): SharedArray =>
    new arrayTypes[arrayType](indexArena.buffer, byteOffset, length);
  return mapLeaves(data, (item) => 'arrayType' in item, unpack);
}
