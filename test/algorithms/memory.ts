import { AlgorithmJob } from '#dist/core/algorithms/job.js';
import { Part } from '#dist/core/algorithms/routine.js';
import { Holding } from '#dist/core/algorithms/shared-arrays.js';
import { Block } from '#dist/core/store/index.js';

/** Gives a function that tells how many more arrays the algorithms of this process have in the store than now. */
export function countArrays() {
  const [{ allocate }, { free }] = [Holding.prototype, Block.prototype];
  let count = 0;
  Holding.prototype.allocate = function (type: any, length: number) {
    const array = allocate.call(this, type, length);
    count++;
    return array;
  };
  Block.prototype.free = function () {
    count--;
    free.call(this);
  };
  return () => count;
}

/**
 * The most memory that a call's job holds beyond the projection: its arrays in the store, and its largest scratch space.
 * The server must be in this process and have no workers.
 */
export async function peakBytesOf<T>(call: () => Promise<T>) {
  const { allocate } = AlgorithmJob.prototype;
  const { scratch } = Part.prototype;
  const scratchByPart = new Map<unknown, number>();
  let [heldBefore, heldMost] = [-1, 0];
  AlgorithmJob.prototype.allocate = function (type: any, length: number) {
    if (heldBefore < 0) heldBefore = this.bytes;
    const array = allocate.call(this, type, length);
    heldMost = Math.max(heldMost, this.bytes - heldBefore);
    return array;
  };
  Part.prototype.scratch = function (type: any, length: number) {
    scratchByPart.set(this, (scratchByPart.get(this) ?? 0) + length * type.BYTES_PER_ELEMENT);
    return scratch.call(this, type, length);
  };
  try {
    const result = await call();
    return { result, bytes: heldMost + Math.max(0, ...scratchByPart.values()) };
  } finally {
    delete AlgorithmJob.prototype.allocate;
    Part.prototype.scratch = scratch;
  }
}
