import { DatabaseError, outdatedError } from '../errors/index.js';
import { type Execution, type RowSink, Step } from '../runtime/index.js';
import { mebibytes, type Task } from '../tasks/index.js';
import type { WriteTransaction } from '../transaction/index.js';
import type { RunningStatement } from './statement.js';
import { type AttemptWriter, beginWriting, endWriting, realWriter } from './versions.js';

/** Runs `attempt` until it meets no lock conflict. The changes of that last run stay in the transaction. */
export function* retryOnConflict<T>(
  statement: RunningStatement,
  writeTransaction: WriteTransaction,
  attempt: (writer: AttemptWriter) => Task<T>,
): Task<T> {
  const { transaction, memory } = statement;
  const heldBytes = memory.bytes;
  const deferredCount = statement.deferred?.length ?? 0;
  for (;;) {
    const writer = yield* beginWriting(transaction, writeTransaction);
    statement.openAttempts++;
    try {
      const outcome = yield* attempt(writer);
      if (!writeTransaction.conflicted) {
        checkStoreLimit(statement, writer);
        writeTransaction.finishAttempt();
        return outcome;
      }
    } catch (error) {
      if (!writeTransaction.conflicted || transaction.cancellation.reason !== null) throw error;
    } finally {
      statement.openAttempts--;
      endWriting(writer);
    }
    if (realWriter(writer).isIrrevocable) throw outdatedError();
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
  writer: AttemptWriter,
  execution: Execution,
  sink: RowSink,
): Task<void> {
  const bytesMax = statement.transaction.engine.limits.transactionBytes;
  try {
    for (;;) {
      const step = execution.step(sink);
      if (realWriter(writer).transactionBytes > bytesMax) throw tooLargeError(bytesMax);
      if (step === Step.Done) return;
      checkStoreLimit(statement, writer);
      yield step === Step.Waiting ? execution.waitingFor! : undefined;
    }
  } finally {
    execution.close();
  }
}

function checkStoreLimit({ transaction: { engine } }: RunningStatement, writer: AttemptWriter): void {
  const { storeBytes } = engine.limits.own;
  if (!storeBytes || realWriter(writer).onlyRemoves || realWriter(writer).graph.memory.bytes <= storeBytes) return;
  throw new DatabaseError(
    'Neo.TransientError.General.OutOfMemoryError',
    `The database '${engine.name}' is full: its limit is ${mebibytes(storeBytes)} (the option storeBytes). Delete data, or have the limit raised.`,
  );
}

function tooLargeError(bytesMax: number): DatabaseError {
  return new DatabaseError(
    'Neo.TransientError.General.TransactionMemoryLimit',
    `The transaction's changes exceed the limit of ${mebibytes(bytesMax)}. Use CALL { } IN TRANSACTIONS.`,
    { gqlStatus: '51N73' },
  );
}
