import { randomInt } from 'node:crypto';
import type { Transaction } from '../../core/index.js';
import { HttpError } from './errors.js';
import type { Reply } from './reply.js';

/** HTTP cannot tell us that a client has gone, so a transaction without a request for this long is rolled back. */
const idleMsMax = 60_000;

export interface OpenTransaction {
  readonly id: string;
  readonly transaction: Transaction;
  readonly owner: string;
  readonly databaseName: string;
  /** Null while a request is using it. */
  expiry: NodeJS.Timeout | null;
}

/** Who sent a request, and to which database. */
interface Requester {
  readonly owner: string;
  readonly databaseName: string;
  readonly reply: Reply;
}

/** The transactions that live from one HTTP request to the next. */
export class OpenTransactions {
  readonly #byId = new Map<string, OpenTransaction>();
  readonly #countMax: number;
  readonly #idleMs: number;

  constructor(countMax: number, idleMs: number) {
    this.#countMax = countMax;
    this.#idleMs = Math.min(idleMs || idleMsMax, idleMsMax);
  }

  /** The request that adds a transaction is using it. */
  add({ owner, databaseName }: Requester, transaction: Transaction): OpenTransaction {
    if (this.#byId.size >= this.#countMax) {
      transaction.rollback();
      const message = `The server has reached its limit of ${this.#countMax} open HTTP transactions`;
      throw new HttpError(503, message, 'Neo.TransientError.Transaction.MaximumTransactionLimitReached');
    }
    // Digits, because clients take the id out of the URL as a number.
    let id: string;
    do id = String(randomInt(2 ** 31));
    while (this.#byId.has(id));
    const open = { id, transaction, owner, databaseName: databaseName.toLowerCase(), expiry: null };
    this.#byId.set(id, open);
    return open;
  }

  /** For this request alone, until `release` or `end`. Another user's transaction looks like none. */
  acquire({ owner, databaseName, reply }: Requester, id: string): OpenTransaction {
    const open = this.#byId.get(id);
    if (open?.owner !== owner || open.databaseName !== databaseName.toLowerCase()) {
      const message = 'Unrecognized transaction id. Transaction may have timed out and been rolled back.';
      throw new HttpError(404, message, 'Neo.ClientError.Transaction.TransactionNotFound');
    }
    if (open.expiry === null) {
      const message = 'The transaction is still working on an earlier request.';
      throw new HttpError(409, message, 'Neo.ClientError.Transaction.TransactionAccessedConcurrently');
    }
    clearTimeout(open.expiry);
    open.expiry = null;
    reply.onAbandoned(() => open.transaction.terminate());
    return open;
  }

  /** Gives the time at which it will expire. */
  release(open: OpenTransaction): Date {
    open.expiry = setTimeout(() => this.end(open), this.#idleMs).unref();
    return new Date(Date.now() + this.#idleMs);
  }

  /** Rolls it back, unless it has committed. */
  end(open: OpenTransaction): void {
    clearTimeout(open.expiry ?? undefined);
    this.#byId.delete(open.id);
    open.transaction.rollback();
  }

  endAll(): void {
    for (const open of this.#byId.values()) this.end(open);
  }
}
