/**
 * The one count of what a thread's work holds on the heap. Whatever grows with a client's input or with the graph is
 * charged to an account here, or lives off the heap.
 *
 *   ledger ─┬─ a request's values, from their decoding until their statement ends
 *           └─ a statement ── a procedure's call ── a cursor
 */
import { outOfMemoryError } from '../errors/index.js';
import { allowance } from '../platform/index.js';
import { estimateBytes, type MemoryAccount, type Value } from '../values/index.js';
import { heapBytes, heapError, mebibytes } from './heap.js';

const usableBytes = Math.min(heapBytes, allowance.heapBytes);
/** For the server's own code and data. */
const baseBytes = 24 * 2 ** 20;
/** The real heap is looked at, and a statement polled, each time this many bytes have been asked for. */
const bytesPerCheck = 1 << 20;
/** A small charge is likely a short statement's, which has not filled the heap. So the look waits a while for a larger one. */
const [smallChargeBytes, smallBytesPerCheck] = [1 << 12, 4 * bytesPerCheck];

class Ledger implements MemoryAccount {
  /** Well below the heap's limit, because sizes are estimates, and caches and the garbage collector need room too. */
  readonly limitBytes = Math.floor(0.6 * Math.max(usableBytes - baseBytes, usableBytes / 2));
  bytes = 0;
  #uncheckedBytes = 0;

  charge(bytes: number): void {
    // What is charged has mostly been built already, so the heap's own figure includes it.
    this.#check(bytes, 0);
    this.bytes += bytes;
  }

  release(bytes: number): void {
    this.bytes -= bytes;
  }

  ensureRoom(bytes: number): void {
    this.#check(bytes, bytes);
  }

  #check(bytes: number, unbuiltBytes: number): void {
    if (this.bytes + bytes > this.limitBytes) {
      const limit = mebibytes(this.limitBytes);
      throw outOfMemoryError(`The running statements together need more than their memory limit of ${limit}.`);
    }
    if ((this.#uncheckedBytes += bytes) < (bytes < smallChargeBytes ? smallBytesPerCheck : bytesPerCheck)) return;
    this.#uncheckedBytes = 0;
    const error = heapError(unbuiltBytes);
    if (error !== null) throw error;
  }
}

/** The heap is the thread's, so all its databases share this. Charge it through a `SubAccount`. */
export const ledger = new Ledger();

/** A part of another account. Closing it gives back all that was charged through it. */
export class SubAccount implements MemoryAccount {
  bytes = 0;
  readonly #parent: MemoryAccount;

  constructor(parent: MemoryAccount) {
    this.#parent = parent;
  }

  charge(bytes: number): void {
    this.#parent.charge(bytes);
    this.bytes += bytes;
  }

  release(bytes: number): void {
    const released = Math.min(bytes, this.bytes);
    this.bytes -= released;
    this.#parent.release(released);
  }

  ensureRoom(bytes: number): void {
    this.#parent.ensureRoom(bytes);
  }

  /** It may be used again afterwards. */
  close(): void {
    this.release(Infinity);
  }
}

export interface Pollable {
  /** Called now and then from loops that cannot pause. It throws to end them. */
  poll(): void;
}

/** One statement's account, with a limit of its own. */
export class StatementMemory implements MemoryAccount {
  bytes = 0;
  /** It changes when a USE clause moves the statement to another database. */
  limitBytes: number;
  readonly #owner: Pollable;
  /** The large values that it has built so far, whether or not it still has them. */
  #builtBytes = 0;
  #builtAtPoll = 0;
  /** What its variables held at its latest pause. Only the ledger counts these, as they may be charged here already. */
  #pausedBytes = 0;

  constructor(limitBytes: number, owner: Pollable) {
    this.limitBytes = limitBytes;
    this.#owner = owner;
  }

  charge(bytes: number): void {
    this.#check(bytes);
    ledger.charge(bytes);
    this.bytes += bytes;
  }

  release(bytes: number): void {
    const released = Math.min(bytes, this.bytes);
    this.bytes -= released;
    ledger.release(released);
  }

  /** Checks the limits without charging. With 0 bytes it always polls, which lets a long loop be cancelled. */
  ensureRoom(bytes: number): void {
    this.#check(bytes);
    ledger.ensureRoom(bytes);
    this.#builtBytes += bytes;
    if (bytes > 0 && this.#builtBytes - this.#builtAtPoll < bytesPerCheck) return;
    this.#builtAtPoll = this.#builtBytes;
    this.#owner.poll();
  }

  holdAcrossPause(variables: readonly unknown[]): void {
    // The variables may also refer to parameters and to rows that are charged, so they count only up to what was built.
    if (this.#builtBytes < bytesPerCheck) return;
    let bytes = 0;
    for (const variable of variables) if (variable !== undefined) bytes += estimateBytes(variable as Value);
    bytes = Math.min(bytes, this.#builtBytes, this.limitBytes - this.bytes);
    if (bytes > this.#pausedBytes) ledger.charge(bytes - this.#pausedBytes);
    else ledger.release(this.#pausedBytes - bytes);
    this.#pausedBytes = bytes;
  }

  /** Gives back everything. It may be used again afterwards. */
  close(): void {
    ledger.release(this.bytes + this.#pausedBytes);
    this.bytes = this.#pausedBytes = 0;
  }

  #check(bytes: number): void {
    if (this.bytes + bytes <= this.limitBytes) return;
    throw outOfMemoryError(`The statement needs more than its memory limit of ${mebibytes(this.limitBytes)}.`);
  }
}
