/** Hands out each arena in 64 KiB slabs, lowest first, so that memory that is resident already is used again. */
import { setTimeout } from 'node:timers';
import { assert, DatabaseError } from '../errors/index.js';
import { adviseMemory, allowance } from '../platform/index.js';
import { drive, type Task } from '../tasks/index.js';
import { type Arena, arenas, ownsArenas } from './arena.js';
import { SLAB_BYTES } from './layout.js';

/** A smaller store gains too little from huge pages to pay for loading the library that asks for them. */
const HUGE_PAGES_FROM_SLABS = 2048;
/** Free slabs go back to the system when this many are resident, and have had some time to be used again. */
const IDLE_SLABS_MAX = 1024;
const IDLE_MS = 10_000;
const DISCARD_SLABS_MAX = 128;

/**
 * Deleting copies pages before it frees any, so it may go past a limit by this many slabs: a sixteenth, but no less
 * than 8 MiB and no more than 64.
 */
function reserveOf(limitSlabs: number): number {
  return Math.min(Math.max(limitSlabs >> 4, 128), 1024, (arenas[0].buffer.byteLength / SLAB_BYTES) >> 2);
}

/** One arena's slabs. */
class Slabs {
  /** How many may be taken, which leaves room for the reserve of any limit. */
  readonly capacity: number;
  takenCount = 0;
  /** Those that are free and resident. */
  idleCount = 0;
  readonly #arena: Arena;
  readonly #taken: Uint8Array;
  readonly #resident: Uint8Array;
  readonly #zeroed: Uint8Array;
  #lowestFree = 1;
  #lowestNeverTaken = 1;

  constructor(arena: Arena) {
    const count = arena.buffer.byteLength / SLAB_BYTES;
    this.capacity = count - 1 - reserveOf(count);
    this.#arena = arena;
    [this.#taken, this.#resident, this.#zeroed] = [0, 1, 2].map(() => new Uint8Array(ownsArenas ? count : 0));
  }

  /** No slab below this one is free. */
  get lowestFree(): number {
    return this.#lowestFree;
  }

  /** Whether the slab held only zeros when it was taken. */
  wasZeroed(slab: number): boolean {
    return this.#zeroed[slab] === 1;
  }

  /** Takes `count` adjacent slabs, and returns the number of the first. */
  take(count: number, usesReserve: boolean): number {
    assert(ownsArenas, 'only the thread that owns the arenas allocates');
    const reserve = usesReserve ? reserveOf(slabsMax) : 0;
    if (takenCount + count > slabsMax + reserve) throw storeFullError();
    const first = this.takenCount + count > this.capacity + reserve ? -1 : this.#findFree(count);
    if (first < 0) throw arenaFullError(this.#arena);
    for (let slab = first; slab < first + count; slab++) {
      this.idleCount -= this.#resident[slab];
      this.#taken[slab] = this.#resident[slab] = 1;
      this.#zeroed[slab] = Number(first >= this.#lowestNeverTaken);
    }
    this.takenCount += count;
    takenCount += count;
    this.#lowestNeverTaken = Math.max(this.#lowestNeverTaken, first + count);
    if (!hasAskedForHugePages && takenCount >= HUGE_PAGES_FROM_SLABS) askForHugePages();
    return first;
  }

  give(first: number, count: number): void {
    this.#taken.fill(0, first, first + count);
    this.takenCount -= count;
    takenCount -= count;
    this.idleCount += count;
    this.#lowestFree = Math.min(this.#lowestFree, first);
    if (!isDiscardDue && this.idleCount >= IDLE_SLABS_MAX) discardSoon();
  }

  /** Gives the memory of idle slabs back to the system. It ends early if that cannot be done. */
  *discardIdle(): Task<void> {
    const isIdle = (slab: number): boolean => this.#resident[slab] > this.#taken[slab];
    for (let first = this.#lowestFree; first < this.#lowestNeverTaken; first++) {
      if (!isIdle(first)) continue;
      let end = first + 1;
      while (end - first < DISCARD_SLABS_MAX && isIdle(end)) end++;
      if (!adviseMemory(this.#arena.buffer, first * SLAB_BYTES, end * SLAB_BYTES, 'discard')) return;
      this.#resident.fill(0, first, end);
      this.idleCount -= end - first;
      yield;
    }
  }

  #findFree(count: number): number {
    const taken = this.#taken;
    let first = (this.#lowestFree = taken.indexOf(0, this.#lowestFree));
    for (let length = 1; length < count && first >= 0; length++) {
      if (taken[first + length] === 0) continue;
      first = taken.indexOf(0, first + length);
      length = 0;
    }
    return first;
  }
}

/** By arena. */
export const slabs: readonly Slabs[] = arenas.map((arena) => new Slabs(arena));
const capacity = slabs.reduce((sum, { capacity }) => sum + capacity, 0);
let takenCount = 0;
let slabsMax = slabsWithin(allowance.storeBytes);
let hasAskedForHugePages = false;
let isDiscardDue = false;

function askForHugePages(): void {
  hasAskedForHugePages = true;
  for (const { buffer } of arenas) adviseMemory(buffer, 0, buffer.byteLength, 'hugePages');
}

/** One arena cannot use another's idle slabs, so they go at once where the sum could otherwise outgrow the limit. */
function discardSoon(): void {
  isDiscardDue = true;
  const idleCount = slabs.reduce((sum, { idleCount }) => sum + idleCount, 0);
  const isPressing = slabs.length > 1 && takenCount + idleCount > slabsMax / 2;
  setTimeout(() => void drive(discardIdleSlabs(), null, 'background'), isPressing ? 0 : IDLE_MS).unref();
}

export function* discardIdleSlabs(): Task<void> {
  isDiscardDue = false;
  for (const ofArena of slabs) yield* ofArena.discardIdle();
}

function slabsWithin(bytes: number): number {
  return Math.min(capacity, Math.floor(bytes / SLAB_BYTES));
}

/** Limits the memory of all databases in this process. It cannot exceed the arenas. */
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

/** What one arena can still give, within the store's limit. */
export function bytesFreeIn(arena: Arena): number {
  const ofArena = slabs[arena.index];
  return Math.max(0, Math.min(slabsMax - takenCount, ofArena.capacity - ofArena.takenCount)) * SLAB_BYTES;
}

const mebibytesOf = (slabCount: number): number => Math.round((slabCount * SLAB_BYTES) / 2 ** 20);

export function storeFullError(): DatabaseError {
  return new DatabaseError(
    'Neo.TransientError.General.OutOfMemoryError',
    `The store is full: its limit is ${mebibytesOf(slabsMax)} MiB (--store-size). Delete data, write less in one transaction, or raise the limit.`,
  );
}

function arenaFullError({ contents }: Arena): DatabaseError {
  const room = arenas.reduce((sum, other) => sum + (other.contents === contents ? slabs[other.index].capacity : 0), 0);
  return new DatabaseError(
    'Neo.TransientError.General.OutOfMemoryError',
    `The store is full: it has no more room for ${contents}, which can take ${mebibytesOf(room)} MiB whatever --store-size is. Delete data, or write less in one transaction.`,
  );
}
