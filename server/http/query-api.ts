import type { IncomingMessage } from 'node:http';
import { notificationMetadata, planArguments } from '../../bolt/index.js';
import {
  Counters,
  type DatabaseError,
  type MapValue,
  type PlanDescription,
  type Summary,
  type Transaction,
} from '../../core/index.js';
import { badRequest, errorsJson } from './errors.js';
import {
  acceptedTypes,
  beginTransaction,
  type Exchange,
  field,
  isReadOnly,
  mediaTypeOf,
  readBody,
  reportable,
  requireAcceptable,
  type TransactionSettings,
} from './exchange.js';
import { quote } from './json-writer.js';
import type { OpenTransaction } from './open-transactions.js';
import { PlainJsonWriter } from './plain-json.js';
import { readTypedMap, typedJsonMediaType, TypedJsonWriter } from './typed-json.js';

// Neo4j's Query API, under /db/NAME/query/v2: one statement a request.

const mediaTypes = /^application\/(json|vnd\.neo4j\.query(\.v1\.\d)?)$/;

const fieldNames = [
  'statement',
  'parameters',
  'includeCounters',
  'accessMode',
  'maxExecutionTime',
  'bookmarks',
  'txMetadata',
  'impersonatedUser',
];

interface QueryRequest {
  readonly statement: string | null;
  readonly parameters: MapValue;
  readonly includeCounters: boolean;
  readonly settings: TransactionSettings;
}

async function readRequest(exchange: Exchange): Promise<QueryRequest> {
  requireAcceptable(exchange.request, mediaTypes);
  const body = await readBody(exchange, mediaTypes);
  // Refuse unknown fields. If a misspelt one were ignored, its statement or access mode would seem to have taken
  // effect.
  const unknown = [...body.keys()].find((key) => !fieldNames.includes(key));
  if (unknown !== undefined)
    throw badRequest(`There is no field ${quote(unknown)}. The fields are ${fieldNames.join(', ')}`);
  const parameters = field(body, 'parameters', 'object') ?? new Map();
  const seconds = field(body, 'maxExecutionTime', 'integer');
  return {
    statement: field(body, 'statement', 'string') || null,
    parameters: mediaTypeOf(exchange.request).startsWith(typedJsonMediaType) ? readTypedMap(parameters) : parameters,
    includeCounters: field(body, 'includeCounters', 'boolean') ?? false,
    settings: {
      readOnly: isReadOnly(field(body, 'accessMode', 'string')),
      timeoutMs: seconds ? 1000 * seconds : undefined,
      metadata: field(body, 'txMetadata', 'object'),
      bookmarks: field(body, 'bookmarks', 'list of strings') ?? [],
      impersonatedUser: field(body, 'impersonatedUser', 'string') || null,
    },
  };
}

function planJson(plan: PlanDescription, profiled: boolean, isRoot: boolean): object {
  const { operatorType, identifiers, children, rows, dbHits } = plan;
  const measures = {
    dbHits,
    records: rows ?? 0,
    hasPageCacheStats: false,
    pageCacheHits: 0,
    pageCacheMisses: 0,
    pageCacheHitRatio: 0,
    time: 0,
  };
  return {
    ...(profiled && measures),
    operatorType,
    arguments: planArguments(plan, isRoot),
    identifiers,
    children: children.map((child) => planJson(child, profiled, false)),
  };
}

/** The counters with the two flags that say whether any is above zero. */
export function countersJson(given: Counters | null): Record<string, number | boolean> {
  const { systemUpdates, ...counts } = given ?? new Counters();
  const containsUpdates = Object.values(counts).some((count) => count !== 0);
  return { containsUpdates, ...counts, containsSystemUpdates: systemUpdates > 0, systemUpdates };
}

function summaryJson({ counters, notifications, plan, profiled }: Summary, includeCounters: boolean): object {
  return {
    counters: includeCounters ? countersJson(counters) : undefined,
    notifications: notifications.length > 0 ? notifications.map(notificationMetadata) : undefined,
    [profiled ? 'profiledQueryPlan' : 'queryPlan']: plan === null ? undefined : planJson(plan, profiled, true),
  };
}

/**
 * Runs the statement, if there is one, then `finish`, which gives the last fields of the answer. A failure is thrown
 * until the statement has given a row, and then follows the rows so far.
 */
async function answer(
  exchange: Exchange,
  transaction: Transaction,
  { statement, parameters, includeCounters }: QueryRequest,
  finish: (summary: Summary | null) => Promise<object> | object,
  abandon: () => void,
): Promise<void> {
  const { reply, request } = exchange;
  const [{ type }] = acceptedTypes(request, mediaTypes);
  const Writer = type.startsWith(typedJsonMediaType) ? TypedJsonWriter : PlainJsonWriter;
  let hasRows = false;
  reply.begin(202, type);
  try {
    if (statement === null) return reply.end(quote(await finish(null)));
    const result = await transaction.run(statement, parameters);
    reply.write(`{"data":{"fields":${quote(result.columns)},"values":[`);
    const summary = await reply.writeRows(result, (row, entities) => {
      hasRows = true;
      return new Writer(entities).row(row);
    });
    reply.end(`]},${quote({ ...summaryJson(summary, includeCounters), ...(await finish(summary)) }).slice(1)}`);
  } catch (error) {
    abandon();
    if (!hasRows && !reply.hasBegun) throw error;
    reply.end(`]},${errorsJson(reportable(error, exchange))}}`);
  }
}

function continueIn(exchange: Exchange, open: OpenTransaction, request: QueryRequest, commits: boolean): Promise<void> {
  const { transactions } = exchange;
  const finish = async (): Promise<object> => {
    if (!commits) {
      return { transaction: { id: open.id, expires: transactions.release(open).toISOString().replace(/\.\d+/, '') } };
    }
    const bookmarks = [await open.transaction.commit()];
    transactions.end(open);
    return { bookmarks };
  };
  return answer(exchange, open.transaction, request, finish, () => transactions.end(open));
}

export const queryApi = {
  async runAlone(exchange: Exchange): Promise<void> {
    const request = await readRequest(exchange);
    if (request.statement === null) throw badRequest('statement cannot be null or empty');
    const transaction = await beginTransaction(exchange, request.settings, 'autoCommit');
    const finish = (summary: Summary | null): object => ({ bookmarks: [summary!.bookmark] });
    return answer(exchange, transaction, request, finish, () => transaction.rollback());
  },

  async begin(exchange: Exchange): Promise<void> {
    const request = await readRequest(exchange);
    const transaction = await beginTransaction(exchange, request.settings, 'begin');
    return continueIn(exchange, exchange.transactions.add(exchange, transaction), request, false);
  },

  async resume(exchange: Exchange, id: string, commits: boolean): Promise<void> {
    const request = await readRequest(exchange);
    return continueIn(exchange, exchange.transactions.acquire(exchange, id), request, commits);
  },

  rollback(exchange: Exchange, id: string): void {
    exchange.transactions.end(exchange.transactions.acquire(exchange, id));
    exchange.reply.end();
  },

  /** The body for a request that failed before it had any result. */
  failure(error: DatabaseError, _request: IncomingMessage): { mediaType: string; text: string } {
    return { mediaType: 'application/json', text: `{${errorsJson(error)}}` };
  },
};

export type HttpApi = typeof queryApi;
