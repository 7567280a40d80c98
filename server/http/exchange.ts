import type { IncomingMessage } from 'node:http';
import type { BoltBackend, Login } from '../../bolt/index.js';
import {
  awaitRoom,
  type ClientInfo,
  DatabaseError,
  drive,
  isList,
  isMap,
  largeRequestBytes,
  type MapValue,
  type SubAccount,
  type Task,
  type Transaction,
  type TransactionOptions,
  type Value,
  whileThereIsRoom,
} from '../../core/index.js';
import type { ServerContext } from '../context.js';
import { badRequest, HttpError } from './errors.js';
import { readJson, valuesTooLarge } from './json-reader.js';
import type { OpenTransactions } from './open-transactions.js';
import type { Reply } from './reply.js';

/** What a client says about the transaction that its request starts. */
export interface TransactionSettings extends Pick<
  TransactionOptions,
  'readOnly' | 'timeoutMs' | 'metadata' | 'allowsBatches'
> {
  readonly bookmarks: readonly string[];
  readonly impersonatedUser: string | null;
}

/** One request to a database by a client that has logged in. */
export interface Exchange {
  readonly context: ServerContext;
  readonly backend: BoltBackend;
  readonly transactions: OpenTransactions;
  readonly request: IncomingMessage;
  readonly reply: Reply;
  readonly client: ClientInfo;
  readonly login: Login;
  /** Who may go on with a transaction that this request opens. */
  readonly owner: string;
  readonly databaseName: string;
  readonly continuesTransaction: boolean;
  /** For the values of its body. It is closed once the request has been answered. */
  readonly memory: SubAccount;
}

/** Rolled back if the client leaves before it has its answer. */
export async function beginTransaction(
  { login, databaseName, client, reply }: Exchange,
  { bookmarks, impersonatedUser, ...options }: TransactionSettings,
  kind: 'begin' | 'autoCommit',
): Promise<Transaction> {
  const { database, user } = login.access(databaseName, impersonatedUser);
  await database.awaitBookmarks(bookmarks, () => {
    const wait = new AbortController();
    reply.onAbandoned(() => wait.abort(badRequest('The client has gone')));
    return wait.signal;
  });
  const transaction = database[kind]({ ...options, user, client });
  reply.onAbandoned(() => transaction.terminate());
  return transaction;
}

/** What the client is told of whatever was thrown. */
export function reportable(thrown: unknown, { backend, client }: Pick<Exchange, 'backend' | 'client'>): DatabaseError {
  if (thrown instanceof DatabaseError) return thrown;
  backend.reportBug(thrown, client);
  return new DatabaseError('Neo.DatabaseError.General.UnknownError', (thrown as Error).message);
}

export function mediaTypeOf(request: IncomingMessage): string {
  return (request.headers['content-type'] ?? '').split(';')[0].trim().toLowerCase();
}

export interface AcceptedType {
  /** Lower case. A wildcard stands as `application/json`. */
  readonly type: string;
  readonly parameters: readonly string[];
  readonly quality: number;
  readonly isWildcard: boolean;
}

/** The types of the Accept header that are among `mediaTypes`: the most wanted first, and otherwise in its order. */
export function acceptedTypes({ headers }: IncomingMessage, ...mediaTypes: RegExp[]): AcceptedType[] {
  const ranges = (headers.accept || '*/*').split(',').map((range) => {
    const [type, ...parameters] = range
      .toLowerCase()
      .split(';')
      .map((part) => part.trim());
    const isWildcard = /^(\*|\*\/\*|application\/\*)$/.test(type);
    const quality = Number(parameters.find((parameter) => parameter.startsWith('q='))?.slice(2) ?? 1);
    return { type: isWildcard ? 'application/json' : type, parameters, quality, isWildcard };
  });
  return ranges
    .filter(({ type, quality }) => quality !== 0 && mediaTypes.some((offered) => offered.test(type)))
    .sort((a, b) => b.quality - a.quality || Number(a.isWildcard) - Number(b.isWildcard));
}

/** Refuses, before anything runs, a client that takes none of the forms in which we can answer. */
export function requireAcceptable(request: IncomingMessage, ...mediaTypes: RegExp[]): void {
  if (acceptedTypes(request, ...mediaTypes).length > 0) return;
  throw new HttpError(406, 'No type in the Accept header is supported; ask for application/json');
}

/** A smaller body is not charged, so that short statements run on a full ledger. */
const chargedBodyBytesMin = 4096;

/**
 * The JSON object of a request. No body at all is an empty one. A large one waits while the ledger is high, unless it
 * continues a transaction, which may hold the locks that others are waiting for.
 */
export async function readBody(exchange: Exchange, mediaTypes: RegExp): Promise<MapValue> {
  const { request, context, memory } = exchange;
  const mayWait = !exchange.continuesTransaction;
  const { limits } = context.configuration;
  if (mayWait && Number(request.headers['content-length']) >= largeRequestBytes) await drive(awaitRoom());
  const chunks = await readChunks(request, limits.messageBytes);
  const bytes = chunks.reduce((sum, { length }) => sum + length, 0);
  function* decode(): Task<Value> {
    if (bytes > limits.messageMemoryBytes) throw valuesTooLarge(limits.messageMemoryBytes);
    if (bytes >= chargedBodyBytesMin) {
      // The text and its strings are both on the heap until it has been read.
      memory.ensureRoom(2 * bytes);
      memory.charge(bytes);
    }
    const text = Buffer.concat(chunks.splice(0)).toString();
    if (text.trim() === '') return new Map();
    if (!mediaTypes.test(mediaTypeOf(request))) throw new HttpError(415, 'The Content-Type must be application/json');
    return yield* readJson(text, limits, memory);
  }
  const body = await drive(mayWait ? whileThereIsRoom(decode(), memory, bytes) : decode());
  if (isMap(body)) return body;
  throw badRequest('Could not parse the incoming JSON: expected an object');
}

/** Past the limit the rest is read and dropped, since a client that is still sending would not see our answer. */
function readChunks(request: IncomingMessage, limitBytes: number): Promise<Buffer[]> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    request.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes <= limitBytes && !(Number(request.headers['content-length']) > limitBytes))
        return void chunks.push(chunk);
      chunks.length = 0;
      request.removeAllListeners('data');
      reject(new HttpError(413, `The body is larger than the limit of ${limitBytes} bytes`));
    });
    request.on('end', () => resolve(chunks));
    request.on('error', () => reject(badRequest('The body ended early')));
    if (request.destroyed) reject(badRequest('The body ended early'));
  });
}

interface FieldTypes {
  string: string;
  boolean: boolean;
  integer: number;
  object: MapValue;
  'list of strings': readonly string[];
  'list of objects': readonly MapValue[];
}

const fieldTests: Readonly<Record<keyof FieldTypes, (value: Value) => boolean>> = {
  string: (value) => typeof value === 'string',
  boolean: (value) => typeof value === 'boolean',
  integer: (value) => Number.isSafeInteger(value) && Number(value) >= 0,
  object: isMap,
  'list of strings': (value) => isList(value) && value.every((item) => typeof item === 'string'),
  'list of objects': (value) => isList(value) && value.every(isMap),
};

/** Undefined if the field is absent or null. */
export function field<Type extends keyof FieldTypes>(
  body: MapValue,
  key: string,
  type: Type,
): FieldTypes[Type] | undefined {
  const value = body.get(key) ?? undefined;
  if (value === undefined || fieldTests[type](value)) return value as FieldTypes[Type] | undefined;
  throw badRequest(`The field "${key}" must be of the type ${type}`);
}

export function isReadOnly(accessMode: string | undefined): boolean {
  if (accessMode === undefined || /^(read|write)$/i.test(accessMode)) return accessMode?.toUpperCase() === 'READ';
  throw badRequest('The access mode must be READ or WRITE');
}
