import { estimateBytes, type MemoryAccount, type SharedValues, type Value } from '../values/index.js';

/** Small holdings are never charged, which keeps the account out of the per-row path. */
const chargedBytesMin = 32 * 1024;

/**
 * Charges the statement's memory for the rows or keys that something keeps. Keep one in a field instead of extending
 * it: with many subclasses, V8 looks its fields up anew for each row.
 */
export class Holder implements SharedValues {
  #charged = 0;
  #pending = 0;
  #known: WeakSet<object> | null = null;

  constructor(readonly memory: MemoryAccount) {}

  /** The extra bytes that keeping the value takes. A collected list that many rows share is counted only once. */
  bytesOf(value: Value): number {
    return typeof value === 'number' ? 8 : estimateBytes(value, this);
  }

  isKnown(value: object): boolean {
    if ((this.#known ??= new WeakSet()).has(value)) return true;
    this.#known.add(value);
    return false;
  }

  hold(bytes: number): void {
    this.#pending += bytes;
    if (this.#pending < chargedBytesMin) return;
    this.memory.charge(this.#pending);
    this.#charged += this.#pending;
    this.#pending = 0;
  }

  release(): void {
    if (this.#charged > 0) this.memory.release(this.#charged);
    this.#charged = this.#pending = 0;
    this.#known = null;
  }
}

/** Rows of one width, one after the other in one array. Generated code pushes the cells and then calls `added`. */
export class RowBuffer {
  cells: unknown[] = [];
  size = 0;
  readonly holder: Holder;

  constructor(memory: MemoryAccount) {
    this.holder = new Holder(memory);
  }

  added(bytes: number): void {
    this.size++;
    this.holder.hold(bytes);
  }

  release(): void {
    this.cells = [];
    this.size = 0;
    this.holder.release();
  }
}
