/**
 * A commit in a database that has triggers.
 *
 * 1. `before` triggers run in the committing transaction, in turn, and all see the changes that it had at that point.
 *    Like the others, they have all rights: an administrator wrote them, and their rows go nowhere.
 * 2. The other phases each run in a transaction of their own, after the locks are gone. Their failure undoes nothing.
 * 3. Those transactions set off only `before` triggers, so no chain of triggers is endless.
 * 4. The versions of a `Transition` stay pinned until its last trigger has run, so its ids name no other entities.
 */

import type { StateKind } from '../callables/index.js';
import { classify, DatabaseError, semanticError } from '../errors/index.js';
import { type TriggerDefinition, triggersOf, unpackMap } from '../index/index.js';
import type { Graph } from '../store/index.js';
import type { Task } from '../tasks/index.js';
import type { WriteTransaction } from '../transaction/index.js';
import { mapOf, type MapValue } from '../values/index.js';
import { admitQuery, requireParameters } from './access.js';
import type { Eventually } from './api.js';
import { retryOnConflict, runToEnd } from './attempts.js';
import { StatementContext } from './statement-context.js';
import { type OwningTransaction, RunningStatement } from './statement.js';
import { type Transition, triggerParameters } from './trigger-parameters.js';

/** When this many commits wait for their `afterAsync` triggers, the next waits too. */
const backlogMax = 1000;

/** The `afterAsync` triggers of a database run one at a time, in the order of the commits. */
const backlogs: StateKind<{ size: number; last: Promise<void> }> = {
  create: () => ({ size: 0, last: Promise.resolve() }),
  isShared: true,
};

export function hasTriggers(writeTransaction: WriteTransaction): boolean {
  return (
    writeTransaction.hasChanges &&
    triggersOf(writeTransaction.graph).length > 0 &&
    writeTransaction.writeSet.schemaChanges === 0
  );
}

function transitionOf({ base, graph, changes }: WriteTransaction): Transition {
  return { before: base.pin(), after: graph.pin(), changes: changes.slice() };
}

function release(transition: Transition | null): void {
  transition?.before.release();
  transition?.after.release();
}

/** Runs one trigger's statement in a write transaction. `facts` are the parameters that are the same for a whole phase. */
function* runTrigger(
  transaction: OwningTransaction,
  writeTransaction: WriteTransaction,
  trigger: TriggerDefinition,
  transition: Transition,
  facts: MapValue,
): Task<void> {
  const { frontEnd } = transaction.engine;
  const parameters = new Map([...unpackMap(trigger.parameters), ...facts, ['trigger', trigger.name]]);
  const statement = new RunningStatement(transaction, trigger.statement, parameters);
  transaction.statements.push(statement);
  try {
    const prepared = frontEnd.find(trigger.statement) ?? (yield* frontEnd.prepare(trigger.statement));
    if (prepared.query === null)
      throw semanticError('A trigger cannot be a command on the schema, users or databases.');
    const { query, literals } = prepared;
    Object.assign(statement, { literals, language: query.language, type: query.binding.type });
    for (const [name, value] of yield* triggerParameters(
      transition,
      writeTransaction.graph,
      query.binding.parameters,
      statement.memory,
    ))
      parameters.set(name, value);
    if (!query.binding.acceptsParameters(parameters)) yield* frontEnd.refuseParameters(trigger.statement, parameters);
    admitQuery(transaction, query);
    requireParameters(query, parameters);
    if (query.binding.batched) throw semanticError('A trigger cannot have IN TRANSACTIONS.');
    yield* retryOnConflict(statement, writeTransaction, function* (writer) {
      const planned = query.findPlan(writer.graph, statement) ?? (yield* frontEnd.plan(query, writer.graph, statement));
      yield* planned.compile();
      const execution = planned.compiled.start(new StatementContext(statement, writer.graph, writer));
      yield* runToEnd(statement, writer, execution, () => true);
    });
    statement.end(null);
  } catch (error) {
    statement.end(classify(error));
    throw error;
  }
}

const inPhase = (graph: Graph, phase: TriggerDefinition['phase']): TriggerDefinition[] =>
  triggersOf(graph).filter((trigger) => trigger.phase === phase && !trigger.paused);

function* runBefore(transaction: OwningTransaction, writeTransaction: WriteTransaction, facts: MapValue): Task<void> {
  const triggers = inPhase(writeTransaction.graph, 'before');
  if (triggers.length === 0) return;
  const transition = transitionOf(writeTransaction);
  try {
    for (const trigger of triggers) {
      try {
        yield* runTrigger(transaction, writeTransaction, trigger, transition, facts);
      } catch (error) {
        // A client retries after a transient error, so that keeps its code.
        if (!(error instanceof DatabaseError) || /^Neo\.(?:Transient|ClientError\.Transaction)/.test(error.code))
          throw error;
        const reason = error.message.replace(/^Failed to invoke .*? Caused by: (?:\w+\.)*/, '');
        throw new DatabaseError(
          'Neo.ClientError.Transaction.TransactionHookFailed',
          `Error executing triggers {${trigger.name}=${reason}}`,
          { cause: error },
        );
      }
    }
  } finally {
    release(transition);
  }
}

async function runApart(
  origin: OwningTransaction,
  phase: TriggerDefinition['phase'],
  transition: Transition,
  facts: MapValue,
): Promise<void> {
  for (const trigger of inPhase(transition.after, phase)) {
    try {
      const own = origin.beginForTrigger();
      await own.call(async () => {
        await own.drive(runTrigger(own, own.openWriteTransaction(), trigger, transition, facts));
        await own.commitWithinCall();
      });
    } catch (error) {
      if (!origin.engine.transactions.closed)
        process.emitWarning(`The trigger '${trigger.name}' failed: ${classify(error).message}`);
    }
  }
}

/** `commit` is the plain commit, which gives its number. */
export async function commitWithTriggers(
  transaction: OwningTransaction,
  writeTransaction: WriteTransaction,
  commit: () => Eventually<number>,
): Promise<number> {
  const facts = (transactionId: number, commitTime: number): MapValue =>
    mapOf({ transactionId, commitTime, metaData: transaction.metadata });
  const isFollowed =
    !transaction.isOfTrigger &&
    triggersOf(writeTransaction.graph).some(({ phase, paused }) => phase !== 'before' && !paused);
  const capture = (): Transition | null => (isFollowed ? transitionOf(writeTransaction) : null);
  // It is taken twice, because a `before` trigger that fails leaves the transaction unfit to be read.
  let transition = capture();
  let number: number;
  try {
    await transaction.drive(transaction.withAllRights(runBefore(transaction, writeTransaction, facts(-1, -1))));
    release(transition);
    transition = capture();
    number = await commit();
  } catch (error) {
    writeTransaction.rollback();
    if (transition !== null) await runApart(transaction, 'rollback', transition, facts(-1, -1));
    release(transition);
    throw error;
  }
  if (transition === null) return number;
  const [committed, known] = [transition, facts(number, Date.now())];
  const backlog = transaction.session.state(backlogs);
  const after = runApart(transaction, 'after', committed, known);
  const hasAsync = inPhase(committed.after, 'afterAsync').length > 0;
  const done = (
    hasAsync
      ? Promise.all([after, backlog.last]).then(() => runApart(transaction, 'afterAsync', committed, known))
      : after
  ).finally(() => {
    backlog.size--;
    release(committed);
  });
  if (hasAsync) backlog.last = done;
  await (++backlog.size > backlogMax ? done : after);
  return number;
}
