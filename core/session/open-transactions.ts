import type { TransactionHandle } from '../callables/index.js';

const deadlineCheckMs = 100;

export interface RegisteredTransaction extends TransactionHandle {
  /** Its place in the list of open transactions. */
  slot: number;
  /** Terminates it if its timeout or the idle limit has passed. */
  checkDeadlines(nowMillis: number): void;
}

/** A database's open transactions. One timer watches all their deadlines, so beginning one sets none. */
export class OpenTransactions {
  readonly #all: RegisteredTransaction[] = [];
  #lastNumber = 0;
  #timer: NodeJS.Timeout | null = null;
  #onEmpty: (() => void) | null = null;
  closed = false;

  get size(): number {
    return this.#all.length;
  }

  list(): RegisteredTransaction[] {
    return this.#all.toSorted((a, b) => a.number - b.number);
  }

  nextNumber(): number {
    return ++this.#lastNumber;
  }

  add(transaction: RegisteredTransaction): void {
    transaction.slot = this.#all.push(transaction) - 1;
    this.#timer ??= setInterval(() => this.#checkDeadlines(), deadlineCheckMs).unref();
  }

  remove(transaction: RegisteredTransaction): void {
    const last = this.#all.pop()!;
    if (last !== transaction) this.#all[(last.slot = transaction.slot)] = last;
    if (this.#all.length === 0) this.#onEmpty?.();
  }

  /** Terminates all, and waits for those that are committing. */
  async close(reason: Error): Promise<void> {
    this.closed = true;
    for (const transaction of this.list()) transaction.terminate(reason);
    if (this.#all.length > 0) await new Promise<void>((resolve) => (this.#onEmpty = resolve));
    this.#checkDeadlines();
  }

  #checkDeadlines(): void {
    const now = Date.now();
    for (const transaction of this.#all.slice()) transaction.checkDeadlines(now);
    if (this.#all.length > 0 || this.#timer === null) return;
    clearInterval(this.#timer);
    this.#timer = null;
  }
}
