import { DatabaseError, outdatedError } from '../errors/index.js';
import { type Execution, type RowSink, Step } from '../runtime/index.js';
import { mebibytes, type Task } from '../tasks/index.js';
import type { StatementWriter, WriteTransaction } from '../transaction/index.js';
import { may } from './access.js';
import type { RunningStatement } from './statement.js';

/** Runs `attempt` until it meets no lock conflict. The changes of that last run stay in the transaction. */
export function* retryOnConflict<T>(
  statement: RunningStatement,
  writeTransaction: WriteTransaction,
  attempt: (writer: StatementWriter) => Task<T>,
): Task<T> {
  const { transaction, memory } = statement;
  const heldBytes = memory.bytes;
  const deferredCount = statement.deferred?.length ?? 0;
  for (;;) {
    const writer = yield* writeTransaction.beginAttempt(may(transaction, 'tokens'));
    statement.openAttempts++;
    try {
      const outcome = yield* attempt(writer);
      if (!writeTransaction.conflicted) {
        writeTransaction.finishAttempt();
        return outcome;
      }
    } catch (error) {
      if (!writeTransaction.conflicted || transaction.cancellation.reason !== null) throw error;
    } finally {
      statement.openAttempts--;
    }
    if (writer.isIrrevocable) throw outdatedError();
    statement.callDeferred(deferredCount, true);
    memory.release(Math.max(0, memory.bytes - heldBytes));
    const began = performance.now();
    yield* writeTransaction.undoAttempt();
    statement.waitingMs += performance.now() - began;
  }
}

/** Runs a writing execution to its end, and closes it. The sink never asks for a pause. */
export function* runToEnd(
  statement: RunningStatement,
  writer: StatementWriter,
  execution: Execution,
  sink: RowSink,
): Task<void> {
  const bytesMax = statement.transaction.engine.limits.transactionBytes;
  try {
    for (;;) {
      const step = execution.step(sink);
      if (writer.transactionBytes > bytesMax) throw tooLargeError(bytesMax);
      if (step === Step.Done) return;
      yield step === Step.Waiting ? execution.waitingFor! : undefined;
    }
  } finally {
    execution.close();
  }
}

function tooLargeError(bytesMax: number): DatabaseError {
  return new DatabaseError(
    'Neo.TransientError.General.TransactionMemoryLimit',
    `The transaction's changes exceed the limit of ${mebibytes(bytesMax)}. Use CALL { } IN TRANSACTIONS.`,
    { gqlStatus: '51N73' },
  );
}
