import { setTimeout as sleep } from 'node:timers/promises';
import { splitStatements } from '../../../../grammar/index.js';
import {
  type ProcedureContext,
  type ProcedureRows,
  type ProcedureStream,
  Refusal,
  required,
} from '../../../callables/index.js';
import { type IntegerValue, type ListValue, type MapValue, typeNameOf, type Value } from '../../../values/index.js';
import { FunctionGroup } from '../../function-group.js';
import { reading, writing } from '../../procedure-group.js';
import { Config } from '../config.js';
import { ApocProcedures } from './group.js';
import { countersAsMap, hasTokens, rowAsMap, withVariables } from './nested.js';

const procedures = new ApocProcedures('apoc');
export const apocCypher = procedures.definitions;
export const apocCypherFunctions = new FunctionGroup('', 'library');

type Parameters = MapValue | null;
const noParameters: MapValue = new Map();

function* run(context: ProcedureContext, statement: string, parameters: Parameters): ProcedureStream {
  const text = withVariables(statement, parameters);
  // Batches commit on their own anyway, and can only be begun from an auto-commit transaction.
  const isBatched =
    context.writer !== null && /transactions/i.test(text) && hasTokens(text, ['IN', 'CONCURRENT'], 'TRANSACTIONS');
  const cursor = yield* isBatched
    ? context.runSeparately(text, parameters ?? noParameters)
    : context.run(text, parameters ?? noParameters);
  yield* cursor.map((row) => [rowAsMap(cursor.columns, row)]);
}

function runBranch(context: ProcedureContext, statement: string | null, parameters: Parameters): ProcedureRows {
  return statement === null || statement === '' ? [[noParameters]] : run(context, statement, parameters);
}

function chooseBranch(conditionals: ListValue, otherwise: string | null): string | null {
  if (conditionals.length % 2 === 1) throw new Refusal('The list must have a condition and a statement in turn');
  for (let at = 0; at < conditionals.length; at += 2) {
    const [condition, statement] = [conditionals[at], conditionals[at + 1]];
    if (typeof (condition ?? false) !== 'boolean' || typeof statement !== 'string') {
      throw new Refusal(
        `Expected a BOOLEAN and a STRING, but got ${typeNameOf(condition)} and ${typeNameOf(statement)}`,
      );
    }
    if (condition === true) return statement;
  }
  return otherwise;
}

/** A script may have the shell's `:begin` and `:commit`, which mean nothing here. */
function* runScript(
  context: ProcedureContext,
  script: string,
  parameters: Parameters,
  settings: MapValue,
): ProcedureStream {
  const hasStatistics = new Config(settings).flag('statistics', true);
  for (const { text } of splitStatements(script.replace(/^:?(?:begin|commit|rollback)[ \t]*\r?$/gim, ''))) {
    const began = Date.now();
    const cursor = yield* context.writer === null
      ? context.run(text, parameters ?? noParameters)
      : context.runSeparately(text, parameters ?? noParameters);
    let rows = 0;
    yield* cursor.map((row) => [rows++, rowAsMap(cursor.columns, row)]);
    const statistics = countersAsMap(yield* cursor.finish());
    if (hasStatistics) yield [-1, statistics.set('rows', rows).set('time', Date.now() - began)];
  }
}

/** Ends without an error when the time is up. The time that the caller takes over the rows counts too. */
function* runTimeboxed(
  context: ProcedureContext,
  statement: string,
  parameters: Parameters,
  millis: IntegerValue,
): ProcedureStream {
  const deadline = performance.now() + Number(millis);
  const timer = new AbortController();
  const timeUp = sleep(Math.max(0, Math.min(Number(millis), 2 ** 31 - 1)), timer, { signal: timer.signal }).catch(
    () => timer,
  );
  const rows = (function* (): ProcedureStream {
    const cursor = yield* context.run(statement, parameters ?? noParameters);
    yield* cursor.map((row) => [rowAsMap(cursor.columns, row)]);
  })();
  try {
    for (let step = rows.next(); step.done !== true && performance.now() < deadline;) {
      const outcome = yield step.value instanceof Promise ? Promise.race([step.value, timeUp]) : step.value;
      if (outcome === timer) return;
      step = rows.next(outcome);
    }
  } finally {
    timer.abort();
    rows.return();
  }
}

const [given, value] = ['statement :: STRING, params? :: MAP', '(value :: MAP)'];
const asVariables = 'Its parameters are also variables.';
procedures.add(`cypher.run(${given}) :: ${value}`, `Runs a statement that only reads. ${asVariables}`, run);
procedures.addWriting(`cypher.doIt(${given}) :: ${value}`, `Runs a statement that may write. ${asVariables}`, run);
procedures.addWriting(`cypher.runWrite(${given}) :: ${value}`, 'The same as `apoc.cypher.doIt`.', run);
procedures.add(
  `cypher.runSchema(${given}) :: ${value}`,
  { mode: 'SCHEMA', description: 'Runs a statement that may change the schema.' },
  function* (context, statement: string, parameters: Parameters) {
    const cursor = yield* context.run(statement, parameters ?? noParameters);
    yield* cursor.map((row) => [rowAsMap(cursor.columns, row)]);
  },
);
const script = `${given}, config = {} :: MAP) :: (row :: INTEGER, result :: MAP)`;
procedures.addWriting(
  `cypher.runMany(${script}`,
  'Runs the statements of a script, each in a transaction of its own.',
  runScript,
);
procedures.add(`cypher.runManyReadOnly(${script}`, 'Runs the statements of a script that only reads.', runScript);
procedures.add(
  `cypher.runTimeboxed(${given}, timeout :: INTEGER) :: ${value}`,
  'The rows that a statement gives within some milliseconds.',
  runTimeboxed,
);

for (const [prefix, otherwise, traits, what] of [
  ['', ' = ""', reading, 'only read'],
  ['do.', '', writing, 'may write'],
] as const) {
  procedures.add(
    `${prefix}when(condition? :: BOOLEAN, ifQuery? :: STRING, elseQuery?${otherwise} :: STRING, params = {} :: MAP) :: ${value}`,
    traits(`Runs one of two statements, which ${what}.`),
    (context, condition: Value, ifTrue: string | null, ifFalse: string | null, parameters: MapValue) =>
      runBranch(context, condition === true ? ifTrue : ifFalse, parameters),
  );
  procedures.add(
    `${prefix}case(conditionals :: LIST<ANY>, elseQuery = "" :: STRING, params = {} :: MAP) :: ${value}`,
    traits(`Runs the statement after the first true condition in a list. The statements ${what}.`),
    (context, conditionals: ListValue, otherwise: string, parameters: MapValue) =>
      runBranch(context, chooseBranch(conditionals, otherwise), parameters),
  );
}

for (const [name, type, description] of [
  ['Single', 'ANY', 'The first value'],
  ['Many', 'LIST<ANY>', 'The first column'],
]) {
  apocCypherFunctions.addPausing(
    `apoc.cypher.runFirstColumn${name}(statement :: STRING, params :: MAP) :: ${type}`,
    `${description} of a statement that only reads. ${asVariables}`,
    function* (context, statement: string | null, parameters: Parameters) {
      const cursor = yield* context.run(
        withVariables(required(statement, 'statement'), parameters),
        parameters ?? noParameters,
      );
      return name === 'Single'
        ? ((yield* cursor.next())?.[0] ?? null)
        : (yield* cursor.take(Infinity)).map((row) => row[0]);
    },
  );
}
