// The versions and writers that statements get. This is the only place where a restricted user's are chosen.

import type { Query } from '../plan-cache/index.js';
import { RestrictedWriter, type VisibleVersion } from '../privileges/index.js';
import type { Graph } from '../store/index.js';
import type { Task } from '../tasks/index.js';
import type { StatementWriter, WriteTransaction } from '../transaction/index.js';
import type { OwningTransaction, RunningStatement } from './statement.js';

export type AttemptWriter = StatementWriter | RestrictedWriter;

/** The writer that records the changes, and knows of locks and conflicts. */
export function realWriter(writer: AttemptWriter): StatementWriter {
  return writer instanceof RestrictedWriter ? writer.real : writer;
}

/** The version that a read gets now. Null for a restricted user whose visible graph must first be brought up to date. */
export function versionToRead({ engine, writeTransaction }: OwningTransaction, { traits }: Query): Graph | null {
  const whole = writeTransaction?.graph ?? engine.manager.history.head.graph;
  if (engine.restricted === null) return whole;
  const { visible } = engine.restricted;
  return traits.readsData ? visible.find(whole) : visible.blank;
}

/** Has the statement hold the newest version that its transaction may see. */
export function* holdNewest(statement: RunningStatement): Task<void> {
  const { transaction } = statement;
  const { engine, writeTransaction } = transaction;
  if (engine.restricted === null) return statement.hold(writeTransaction?.graph ?? engine.manager.history.head.graph);
  const version = yield* show(transaction, writeTransaction);
  statement.hold(version.visible);
  version.release();
}

/** A transaction with changes keeps its last visible version, so that each statement pays only for what is new. */
function* show(transaction: OwningTransaction, writeTransaction: WriteTransaction | null): Task<VisibleVersion> {
  const { restricted, manager } = transaction.engine;
  const isOwn = writeTransaction?.hasChanges === true && writeTransaction === transaction.writeTransaction;
  const whole = writeTransaction?.graph ?? manager.history.head.graph;
  const version = yield* restricted!.visible.show(whole, isOwn ? transaction.lastVisible : null);
  if (isOwn) {
    transaction.lastVisible?.release();
    transaction.lastVisible = version.pin();
  }
  return version;
}

function isPlain({ rights }: OwningTransaction): boolean {
  return rights.readsAll && rights.writesPlainly;
}

/** Starts an attempt of a statement. Give the writer to `endWriting` when the attempt has ended, in whatever way. */
export function* beginWriting(transaction: OwningTransaction, writeTransaction: WriteTransaction): Task<AttemptWriter> {
  if (isPlain(transaction)) return yield* writeTransaction.beginAttempt(transaction.rights.tokens);
  const real = yield* writeTransaction.beginAttempt(true);
  return yield* attach(transaction, writeTransaction, new RestrictedWriter(transaction.rights, real));
}

/** Moves an attempt that has changed nothing on to the newest commit. */
export function* restartWriting(
  transaction: OwningTransaction,
  writeTransaction: WriteTransaction,
  writer: AttemptWriter,
): Task<AttemptWriter> {
  if (!(writer instanceof RestrictedWriter)) return writeTransaction.restartAttempt(transaction.rights.tokens);
  writeTransaction.restartAttempt(true);
  return yield* attach(transaction, writeTransaction, writer);
}

export function endWriting(writer: AttemptWriter): void {
  if (writer instanceof RestrictedWriter) writer.close();
}

/** It must be called in the turn in which the attempt began, while `writeTransaction.graph` is what that forked. */
function* attach(
  transaction: OwningTransaction,
  writeTransaction: WriteTransaction,
  writer: RestrictedWriter,
): Task<RestrictedWriter> {
  const version = transaction.engine.restricted === null ? null : yield* show(transaction, writeTransaction);
  writer.attach(writeTransaction.writer!, version?.visible ?? null);
  version?.release();
  return writer;
}
