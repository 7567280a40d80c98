import { DatabaseError, outdatedError } from '../errors/index.js';
import { type Execution, type RowSink, Step } from '../runtime/index.js';
import { mebibytes, type Task } from '../tasks/index.js';
import type { StatementWriter, Workspace } from '../transaction/index.js';
import { may } from './access.js';
import type { RunningStatement } from './statement.js';

/** Runs `attempt` until it meets no lock conflict. The changes of that last run stay in the workspace. */
export function* untilSettled<T>(
  statement: RunningStatement,
  workspace: Workspace,
  attempt: (writer: StatementWriter) => Task<T>,
): Task<T> {
  const { transaction, memory } = statement;
  const heldBytes = memory.bytes;
  for (;;) {
    const writer = yield* workspace.beginAttempt(may(transaction, 'tokens'));
    try {
      const outcome = yield* attempt(writer);
      if (!workspace.conflicted) {
        workspace.finishAttempt();
        return outcome;
      }
    } catch (error) {
      if (!workspace.conflicted || transaction.cancellation.reason !== null) throw error;
    }
    if (writer.isIrrevocable) throw outdatedError();
    memory.release(Math.max(0, memory.bytes - heldBytes));
    const began = performance.now();
    yield* workspace.undoAttempt();
    statement.waitingMs += performance.now() - began;
  }
}

/** Runs a writing execution to its end, and closes it. The sink never asks for a pause. */
export function* runToEnd(
  statement: RunningStatement,
  workspace: Workspace,
  execution: Execution,
  sink: RowSink,
): Task<void> {
  const bytesMax = statement.transaction.engine.limits.transactionBytes;
  try {
    for (;;) {
      const step = execution.step(sink);
      if (workspace.journal.changes.byteLength > bytesMax) throw tooLargeError(bytesMax);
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
