import { DatabaseError } from '../errors/index.js';
import { storeLimitFor } from '../store/index.js';

export function bytesText(bytes: number): string {
  const units = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB'];
  const unit = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${Number((bytes / 1024 ** unit).toPrecision(3))} ${units[unit]}`;
}

/** Thrown inside building and translation, and caught where the index can be marked as failed. */
export class OverBudget extends Error {
  constructor(budget: PathIndexBudget) {
    const limit = bytesText(budget.limitBytes);
    super(`The index outgrew the ${limit} that --path-index-memory allows all path indexes together.`);
  }
}

/** Whether an index has outgrown its budget or the store. */
export function isOutOfRoom(error: unknown): error is Error {
  return (
    error instanceof OverBudget ||
    (error instanceof DatabaseError && error.code === 'Neo.TransientError.General.OutOfMemoryError')
  );
}

/** The memory that the path indexes of some databases may take together. */
export class PathIndexBudget {
  readonly #bytesByOwner = new Map<object, number>();

  constructor(readonly limitBytes: number = PathIndexBudget.defaultBytes()) {}

  /** A quarter of the store, which has that size or else its present one, rounded up to 64 KiB. At most half an arena. */
  static defaultBytes(storeBytes?: number): number {
    return Math.min(Math.ceil(storeLimitFor(storeBytes) / 4 / 2 ** 16) * 2 ** 16, 2 ** 32);
  }

  record(owner: object, bytes: number): void {
    if (bytes === 0) this.#bytesByOwner.delete(owner);
    else this.#bytesByOwner.set(owner, bytes);
  }

  /** The limit, less what the other owners use. */
  bytesFor(owner: object): number {
    let bytes = this.limitBytes;
    for (const [other, used] of this.#bytesByOwner) if (other !== owner) bytes -= used;
    return bytes;
  }
}
