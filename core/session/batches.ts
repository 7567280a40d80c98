import { classify, DatabaseError, outdatedError } from '../errors/index.js';
import { catalogOf, MissingIndexError } from '../index/index.js';
import type { BatchOutcome, Execution, ExecutionContext } from '../runtime/index.js';
import type { Task } from '../tasks/index.js';
import { Counters, WriteTransaction } from '../transaction/index.js';
import type { Eventually } from './api.js';
import { retryOnConflict, runToEnd } from './attempts.js';
import { StatementContext } from './statement-context.js';
import type { RunningStatement } from './statement.js';
import { commitWithTriggers, hasTriggers } from './triggers.js';
import { beginWriting, endWriting, realWriter, restartWriting } from './versions.js';

/** The context of a statement with `CALL { } IN TRANSACTIONS`, outside of those calls. */
export class BatchingContext extends StatementContext {
  readonly counters = new Counters();

  override async runBatch(start: (context: ExecutionContext) => Execution): Promise<BatchOutcome> {
    const { statement } = this;
    const { transaction } = statement;
    const { manager, transactions, name } = transaction.engine;
    const batch = new WriteTransaction(manager, transactions.nextNumber());
    let error: Error | null = null;
    try {
      const counters = await transaction.drive(
        retryOnConflict(statement, batch, function* (writer): Task<Counters> {
          yield* runToEnd(statement, writer, start(new StatementContext(statement, writer.graph, writer)), () => true);
          return writer.counters;
        }),
      );
      const commit = (): Eventually<number> => {
        if (transaction.cancellation.reason !== null) throw transaction.cancellation.reason;
        return batch.commit(transaction.origin, transaction.options);
      };
      await (hasTriggers(batch) ? commitWithTriggers(transaction, batch, commit) : commit());
      this.counters.add(counters);
    } catch (thrown) {
      batch.rollback();
      error = classify(thrown);
    }
    // ON ERROR CONTINUE covers a batch's own errors. Cancellation and bugs end the whole statement.
    if (transaction.cancellation.reason !== null) throw transaction.cancellation.reason;
    if (error !== null && !(error instanceof DatabaseError)) throw error;
    await transaction.drive(this.#moveToHead(transaction.openWriteTransaction()));
    return { transactionId: `${name}-transaction-${batch.owner.number}`, error };
  }

  /** The binder allows no write before a batched call, so the outer attempt has nothing to lose. */
  *#moveToHead(outer: WriteTransaction): Task<void> {
    const writer = yield* restartWriting(this.statement.transaction, outer, this.writer!);
    this.writer = writer;
    this.graph = writer.graph;
  }
}

/** Runs the outer part of a batched statement. It cannot be run again, because its batches have committed. */
export function* withBatches<T>(
  statement: RunningStatement,
  writeTransaction: WriteTransaction,
  run: (context: StatementContext, counters: Counters) => Task<T>,
): Task<T> {
  const writer = yield* beginWriting(statement.transaction, writeTransaction);
  const context = new BatchingContext(statement, writer.graph, writer);
  // Pinning the first version keeps the ids in the outer rows from being reused for other entities.
  const first = realWriter(writer).snapshot.graph.pin();
  try {
    const outcome = yield* run(context, context.counters);
    if (writeTransaction.conflicted) throw outdatedError();
    context.counters.add(writeTransaction.writer!.counters);
    writeTransaction.finishAttempt();
    return outcome;
  } catch (error) {
    if (!(error instanceof MissingIndexError)) throw error;
    const { name } = catalogOf(first).indexes.find(({ id }) => id === error.indexId)!.definition;
    throw new DatabaseError(
      'Neo.ClientError.Schema.IndexNotFound',
      `The index '${name}' was dropped while this statement used it. The batches before that have committed.`,
    );
  } finally {
    endWriting(writer);
    first.release();
  }
}
