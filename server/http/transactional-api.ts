import type { IncomingMessage } from 'node:http';
import { notificationMetadata, planArguments } from '../../bolt/index.js';
import {
  DatabaseError,
  type MapValue,
  type Notification,
  type PlanDescription,
  type Summary,
  type Transaction,
} from '../../core/index.js';
import { httpBase } from './discovery.js';
import { badRequest, HttpError } from './errors.js';
import {
  acceptedTypes,
  beginTransaction,
  type Exchange,
  field,
  isReadOnly,
  readBody,
  reportable,
  requireAcceptable,
  type TransactionSettings,
} from './exchange.js';
import { joltFormat, joltMediaTypes } from './jolt.js';
import type { OpenTransaction } from './open-transactions.js';
import { countersJson, type HttpApi } from './query-api.js';
import { jsonFormat, type ResultFormat } from './result-format.js';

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
  requireAcceptable(exchange.request, mediaTypes, joltMediaTypes);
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

/** As in Neo4j, plain JSON is given unless Jolt is wanted more. */
function formatFor(request: IncomingMessage): ResultFormat {
  const [[plain], [jolt]] = [acceptedTypes(request, mediaTypes), acceptedTypes(request, joltMediaTypes)];
  if (jolt === undefined) return jsonFormat;
  if (plain !== undefined && (plain.isWildcard ? plain.quality > jolt.quality : plain.quality >= jolt.quality))
    return jsonFormat;
  return joltFormat(jolt.parameters.includes('strict=true') ? `${jolt.type};strict=true` : jolt.type);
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
  format: ResultFormat,
  isFirst: boolean,
): Promise<Summary> {
  const result = await transaction.run(request.text, request.parameters);
  reply.write(format.resultStart(result.columns, isFirst));
  let extras: object | null = null;
  try {
    const summary = await reply.writeRows(
      result,
      (row, entities) => format.row(row, entities, request.contents),
      format.rowSeparator,
    );
    extras = {
      stats: request.includeStats ? statsJson(summary) : undefined,
      plan: summary.plan === null ? undefined : { root: planJson(summary.plan, true) },
    };
    return summary;
  } finally {
    reply.write(format.resultEnd(extras));
  }
}

/** What a request does with its transaction after the statements. */
interface Ending {
  readonly status: number;
  /** The address at which the transaction is committed, if it has one. */
  readonly commit?: string;
  /** Gets the last summary, and gives the last fields of the answer. */
  finish(summary: Summary | null): Promise<object> | object;
  abandon(): void;
}

async function answer(
  exchange: Exchange,
  transaction: Transaction,
  statements: readonly StatementRequest[],
  { status, commit, finish, abandon }: Ending,
): Promise<void> {
  const { reply } = exchange;
  const format = formatFor(exchange.request);
  const notifications: Notification[] = [];
  let failure: DatabaseError | null = null;
  let fields = {};
  reply.begin(status, format.mediaType);
  reply.write(format.start);
  try {
    let summary: Summary | null = null;
    for (const statement of statements) {
      if (summary !== null) await new Promise(setImmediate);
      summary = await writeResult(exchange, transaction, statement, format, summary === null);
      notifications.push(...summary.notifications);
    }
    fields = await finish(summary);
  } catch (error) {
    abandon();
    failure = reportable(error, exchange);
  }
  const notes = notifications.length === 0 ? undefined : notifications.map(notificationMetadata);
  reply.end(format.end(failure, { notifications: notes, commit, ...fields }));
}

function locationOf({ context, request }: Exchange, { id, databaseName }: OpenTransaction): string {
  return `${httpBase(context, request)}/db/${databaseName}/tx/${id}`;
}

function continueIn(
  exchange: Exchange,
  open: OpenTransaction,
  statements: StatementRequest[],
  commits: boolean,
  status: number,
): Promise<void> {
  const { transactions } = exchange;
  const commit = `${locationOf(exchange, open)}/commit`;
  const finish = async (): Promise<object> => {
    if (!commits) return { transaction: { expires: transactions.release(open).toUTCString() } };
    const lastBookmarks = [await open.transaction.commit()];
    transactions.end(open);
    return { lastBookmarks };
  };
  return answer(exchange, open.transaction, statements, {
    status,
    commit,
    finish,
    abandon: () => transactions.end(open),
  });
}

export const transactionalApi: HttpApi = {
  async runAlone(exchange) {
    const statements = await readStatements(exchange);
    const kind = statements.length === 1 ? 'autoCommit' : 'begin';
    const transaction = await beginTransaction(exchange, { ...settingsOf(exchange), allowsBatches: true }, kind);
    const finish = async (summary: Summary | null): Promise<object> => ({
      lastBookmarks: [summary?.bookmark ?? (await transaction.commit())],
    });
    return answer(exchange, transaction, statements, { status: 200, finish, abandon: () => transaction.rollback() });
  },

  async begin(exchange) {
    const statements = await readStatements(exchange);
    const open = exchange.transactions.add(exchange, await beginTransaction(exchange, settingsOf(exchange), 'begin'));
    exchange.reply.setHeader('Location', locationOf(exchange, open));
    return continueIn(exchange, open, statements, false, 201);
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
    return continueIn(exchange, open, statements, commits, 200);
  },

  rollback(exchange, id) {
    exchange.transactions.end(exchange.transactions.acquire(exchange, id));
    const format = formatFor(exchange.request);
    exchange.reply.begin(200, format.mediaType);
    exchange.reply.end(format.start + format.end(null, {}));
  },

  failure(error, request) {
    const format = formatFor(request);
    return { mediaType: format.mediaType, text: format.start + format.end(error, {}) };
  },
};
