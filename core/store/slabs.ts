/** Hands out the arena in 64 KiB slabs, lowest first, so that memory that is resident already is used again. */
import { assert, DatabaseError } from '../errors/index.js';
import { allowance } from '../platform/index.js';
import { ownsArena, SLAB_BYTES, SLAB_SHIFT, words } from './arena.js';

export const slabCount = words.length >> SLAB_SHIFT;

const taken = new Uint8Array(slabCount);
/** 1 for a slab that held only zeros when it was taken. */
export const untouched = new Uint8Array(slabCount);
let takenCount = 0;
let lowestFree = 1;
let lowestNeverTaken = 1;
let slabsMax = slabsWithin(allowance.storeBytes);

/**
 * Deleting copies pages before it frees any, so it may go past the limit by this many slabs: a sixteenth, but no less
 * than 8 MiB and no more than 64.
 */
function reserveOf(limitSlabs: number): number {
  return Math.min(Math.max(limitSlabs >> 4, 128), 1024, slabCount >> 2);
}

/** The arena has room for the reserve of any limit. */
function slabsWithin(bytes: number): number {
  return Math.min(slabCount - 1 - reserveOf(slabCount), Math.floor(bytes / SLAB_BYTES));
}

/** Limits the memory of all databases in this process. It cannot exceed the arena. */
export function setStoreLimit(bytes: number): void {
  slabsMax = slabsWithin(bytes);
}

/** The limit that `setStoreLimit` would set, or without `bytes` the one in force. */
export function storeLimitFor(bytes?: number): number {
  return (bytes === undefined ? slabsMax : slabsWithin(bytes)) * SLAB_BYTES;
}

export function storeUsage(): { usedBytes: number; limitBytes: number } {
  return { usedBytes: takenCount * SLAB_BYTES, limitBytes: slabsMax * SLAB_BYTES };
}

export function storeFullError(): DatabaseError {
  const limit = Math.round((slabsMax * SLAB_BYTES) / 2 ** 20);
  return new DatabaseError(
    'Neo.TransientError.General.OutOfMemoryError',
    `The store is full: its limit is ${limit} MiB (--store-size). Delete data, write less in one transaction, or raise the limit.`,
  );
}

/** Takes `count` adjacent slabs, and returns the number of the first. */
export function takeSlabs(count: number, usesReserve: boolean): number {
  assert(ownsArena, 'only the thread that owns the arena allocates');
  if (takenCount + count > slabsMax + (usesReserve ? reserveOf(slabsMax) : 0)) throw storeFullError();
  let first = taken.indexOf(0, lowestFree);
  lowestFree = first;
  for (let length = 1; length < count; length++) {
    if (taken[first + length] === 0) continue;
    first = taken.indexOf(0, first + length);
    if (first < 0) throw storeFullError();
    length = 0;
  }
  taken.fill(1, first, first + count);
  takenCount += count;
  untouched.fill(first >= lowestNeverTaken ? 1 : 0, first, first + count);
  lowestNeverTaken = Math.max(lowestNeverTaken, first + count);
  return first;
}

export function returnSlabs(first: number, count: number): void {
  taken.fill(0, first, first + count);
  takenCount -= count;
  lowestFree = Math.min(lowestFree, first);
}
