import { notificationMetadata, planArguments } from '../../bolt/index.js';
import {
  DatabaseError,
  type EntityReader,
  type MapValue,
  type Notification,
  type PlanDescription,
  type Summary,
  type Transaction,
  type Value,
} from '../../core/index.js';
import { httpBase } from './discovery.js';
import { badRequest, errorsJson, HttpError } from './errors.js';
import {
  beginTransaction,
  type Exchange,
  field,
  isReadOnly,
  readBody,
  reportable,
  requireAcceptable,
  type TransactionSettings,
} from './exchange.js';
import { quote } from './json-writer.js';
import type { OpenTransaction } from './open-transactions.js';
import { countersJson, type HttpApi } from './query-api.js';
import { RowJsonWriter } from './row-json.js';

// Neo4j's older HTTP API, under /db/NAME/tx: several statements a request, and status 200 even if one of them fails.

const mediaTypes = /^application\/json$/;

interface StatementRequest {
  readonly text: string;
  readonly parameters: MapValue;
  readonly includeStats: boolean;
  readonly contents: readonly string[];
}

function readStatement(entry: MapValue): StatementRequest {
  const text = field(entry, 'statement', 'string');
  if (text === undefined) throw badRequest('No statement provided.');
  const named = field(entry, 'resultDataContents', 'list of strings')?.map((name) => name.toLowerCase()) ?? [];
  if (named.some((name) => name !== 'row' && name !== 'graph')) {
    throw badRequest('"resultDataContents" may name "row" and "graph"');
  }
  return {
    text,
    parameters: field(entry, 'parameters', 'object') ?? new Map(),
    includeStats: field(entry, 'includeStats', 'boolean') ?? false,
    contents: named.length === 0 ? ['row'] : named,
  };
}

async function readStatements(exchange: Exchange): Promise<StatementRequest[]> {
  requireAcceptable(exchange.request, mediaTypes);
  try {
    const body = await readBody(exchange, mediaTypes);
    const statements = field(body, 'statements', 'list of objects');
    // A misspelt field is refused. If it were ignored, its statements would seem to have run.
    if (statements === undefined && body.size > 0)
      throw badRequest('The body must be {"statements": [{"statement": ...}]}');
    return (statements ?? []).map(readStatement);
  } catch (error) {
    if (error instanceof HttpError || !(error instanceof DatabaseError)) throw error;
    throw new HttpError(200, error.message, 'Neo.ClientError.Request.InvalidFormat');
  }
}

function settingsOf({ request: { headers } }: Exchange): TransactionSettings {
  const header = (name: string): string | undefined => headers[name]?.toString();
  const timeoutMs = Number(header('max-execution-time'));
  return {
    readOnly: isReadOnly(header('access-mode')),
    timeoutMs: timeoutMs > 0 ? timeoutMs : undefined,
    // A JSON list of strings, none of which holds a quote.
    bookmarks: header('bookmarks')?.match(/[^[\]",\s]+/g) ?? [],
    impersonatedUser: null,
  };
}

function* rowJson(row: readonly Value[], entities: EntityReader, contents: readonly string[]): Generator<string> {
  const writer = new RowJsonWriter(entities);
  yield '{';
  if (contents.includes('row')) {
    yield '"row":';
    yield* writer.row(row);
    yield ',"meta":';
    yield* writer.meta(row);
  }
  if (contents.includes('graph')) {
    yield contents.includes('row') ? ',"graph":' : '"graph":';
    yield* writer.graph(row);
  }
  yield '}';
}

function planJson(plan: PlanDescription, isRoot: boolean): object {
  const { operatorType, identifiers } = plan;
  const children = plan.children.map((child) => planJson(child, false));
  return { operatorType, ...planArguments(plan, isRoot), identifiers, children };
}

function statsJson({ counters }: Summary): object {
  // The singular is Neo4j's spelling, which clients read.
  const keyOf = (name: string): string =>
    name === 'relationshipsDeleted' ? 'relationship_deleted' : name.replace(/[A-Z]/g, '_$&').toLowerCase();
  return Object.fromEntries(Object.entries(countersJson(counters)).map(([name, value]) => [keyOf(name), value]));
}

async function writeResult(
  { reply }: Exchange,
  transaction: Transaction,
  request: StatementRequest,
  separator: string,
): Promise<Summary> {
  const result = await transaction.run(request.text, request.parameters);
  reply.write(`${separator}{"columns":${quote(result.columns)},"data":[`);
  let extras = '';
  try {
    const summary = await reply.writeRows(result, (row, entities) => rowJson(row, entities, request.contents));
    if (request.includeStats) extras += `,"stats":${quote(statsJson(summary))}`;
    if (summary.plan !== null) extras += `,"plan":${quote({ root: planJson(summary.plan, true) })}`;
    return summary;
  } finally {
    reply.write(`]${extras}}`);
  }
}

/** Runs the statements, then `finish`, which gets the last summary and gives the last fields of the answer. */
async function answer(
  exchange: Exchange,
  transaction: Transaction,
  statements: readonly StatementRequest[],
  finish: (summary: Summary | null) => Promise<object> | object,
  abandon: () => void,
): Promise<void> {
  const notifications: Notification[] = [];
  let ending: string;
  exchange.reply.write('{"results":[');
  try {
    let summary: Summary | null = null;
    for (const statement of statements) {
      if (summary !== null) await new Promise(setImmediate);
      summary = await writeResult(exchange, transaction, statement, summary === null ? '' : ',');
      notifications.push(...summary.notifications);
    }
    ending = quote({ errors: [], ...(await finish(summary)) }).slice(1, -1);
  } catch (error) {
    abandon();
    ending = errorsJson(reportable(error, exchange));
  }
  const notes = notifications.length === 0 ? '' : `"notifications":${quote(notifications.map(notificationMetadata))},`;
  exchange.reply.end(`],${notes}${ending}}`);
}

function locationOf({ context, request }: Exchange, { id, databaseName }: OpenTransaction): string {
  return `${httpBase(context, request)}/db/${databaseName}/tx/${id}`;
}

function continueIn(
  exchange: Exchange,
  open: OpenTransaction,
  statements: StatementRequest[],
  commits: boolean,
): Promise<void> {
  const { transactions } = exchange;
  const commit = `${locationOf(exchange, open)}/commit`;
  const finish = async (): Promise<object> => {
    if (!commits) return { commit, transaction: { expires: transactions.release(open).toUTCString() } };
    const lastBookmarks = [await open.transaction.commit()];
    transactions.end(open);
    return { commit, lastBookmarks };
  };
  return answer(exchange, open.transaction, statements, finish, () => transactions.end(open));
}

export const transactionalApi: HttpApi = {
  /** A lone statement runs in auto-commit, so that it may use `IN TRANSACTIONS`. */
  async runAlone(exchange) {
    const statements = await readStatements(exchange);
    const kind = statements.length === 1 ? 'autoCommit' : 'begin';
    const transaction = await beginTransaction(exchange, settingsOf(exchange), kind);
    const finish = async (summary: Summary | null): Promise<object> => ({
      lastBookmarks: [summary?.bookmark ?? (await transaction.commit())],
    });
    exchange.reply.begin(200);
    return answer(exchange, transaction, statements, finish, () => transaction.rollback());
  },

  async begin(exchange) {
    const statements = await readStatements(exchange);
    const open = exchange.transactions.add(exchange, await beginTransaction(exchange, settingsOf(exchange), 'begin'));
    exchange.reply.begin(201);
    exchange.reply.setHeader('Location', locationOf(exchange, open));
    return continueIn(exchange, open, statements, false);
  },

  /**
   * An unreadable request also rolls the transaction back, since a client may not notice the failure from the status.
   */
  async resume(exchange, id, commits) {
    const open = exchange.transactions.acquire(exchange, id);
    const statements = await readStatements(exchange).catch((error) => {
      exchange.transactions.end(open);
      throw error;
    });
    exchange.reply.begin(200);
    return continueIn(exchange, open, statements, commits);
  },

  rollback(exchange, id) {
    exchange.transactions.end(exchange.transactions.acquire(exchange, id));
    exchange.reply.begin(200);
    exchange.reply.end('{"results":[],"errors":[]}');
  },

  errorPrefix: '"results":[],',
};
