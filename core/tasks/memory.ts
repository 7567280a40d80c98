import { outOfMemoryError } from '../errors/index.js';
import { allowance } from '../platform/index.js';
import type { MemoryAccount } from '../values/index.js';

/**
 * What all statements of a thread may hold together. It is well below the heap's limit, because sizes are estimates and
 * the garbage collector needs room too.
 */
export const statementHeapBytes = Math.floor(allowance.heapBytes * 0.4);

/** The heap is the thread's, so all its databases share this count. */
let heldBytes = 0;

/** `ensureRoom` polls its owner each time this many bytes have been asked for. */
const bytesPerPoll = 1 << 20;

export interface Pollable {
  /** Called now and then from loops that cannot pause. It throws to end them. */
  poll(): void;
}

export function mebibytes(bytes: number): string {
  return `${Math.round((bytes / 2 ** 20) * 10) / 10} MiB`;
}

export class StatementMemory implements MemoryAccount {
  bytes = 0;
  readonly #limitBytes: number;
  readonly #owner: Pollable;
  #builtBytes = 0;

  constructor(limitBytes: number, owner: Pollable) {
    this.#limitBytes = limitBytes;
    this.#owner = owner;
  }

  charge(bytes: number): void {
    this.#check(bytes);
    this.bytes += bytes;
    heldBytes += bytes;
  }

  release(bytes: number): void {
    const released = Math.min(bytes, this.bytes);
    this.bytes -= released;
    heldBytes -= released;
  }

  /** Checks the limits without charging. With 0 bytes it always polls, which lets a long loop be cancelled. */
  ensureRoom(bytes: number): void {
    this.#check(bytes);
    this.#builtBytes += bytes;
    if (bytes > 0 && this.#builtBytes < bytesPerPoll) return;
    this.#builtBytes = 0;
    this.#owner.poll();
  }

  #check(bytes: number): void {
    if (this.bytes + bytes > this.#limitBytes) {
      throw outOfMemoryError(`The statement needs more than its memory limit of ${mebibytes(this.#limitBytes)}.`);
    }
    if (heldBytes + bytes > statementHeapBytes) {
      const limit = mebibytes(statementHeapBytes);
      throw outOfMemoryError(`The running statements together need more than their memory limit of ${limit}.`);
    }
  }
}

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

  close(): void {
    this.release(Infinity);
  }
}
