import {
  type ClientInfo,
  DatabaseError,
  type Eventually,
  ledger,
  type MapValue,
  type Result,
  SubAccount,
  type Summary,
  type Transaction,
  type Value,
} from '../core/index.js';
import type { Access, BoltBackend, Login } from './backend.js';
import { invalidRequest, ProtocolViolation } from './errors.js';
import { asInteger, asMap, asString, asStrings, illegalField, optional } from './fields.js';
import type { BoltLimits } from './limits.js';
import { Request, type RequestKind } from './messages.js';
import { NotificationFilter } from './notification-filter.js';
import type { Outbox } from './outbox.js';
import type { PackStreamWriter } from './packstream/writer.js';
import {
  type Metadata,
  writeFailure,
  writeHasMore,
  writeResultHeader,
  writeShortSuccess,
  writeSuccess,
  writeSummary,
} from './replies.js';
import { type RecordOutput, ResultStream } from './result-stream.js';
import { answerRoute } from './routing.js';
import { readTransactionRequest, type TransactionRequest } from './transaction-request.js';
import { ValueWriter } from './value-writer.js';
import { type BoltVersion, formatVersion, Since } from './version.js';

/**
 *   NEGOTIATION -HELLO-> AUTHENTICATION -LOGON-> READY -RUN-> STREAMING -(last row)-> READY
 *                              ^-----LOGOFF------'  `--BEGIN-> IN_TRANSACTION -COMMIT or ROLLBACK-> READY
 *
 * Before 5.1, HELLO carries the login and leads to READY. After the login, any failure rolls back and leads to FAILED,
 * which ignores requests until RESET. A failure before it, or a request that its state forbids, leads to DEFUNCT.
 */
type State = 'NEGOTIATION' | 'AUTHENTICATION' | 'READY' | 'STREAMING' | 'IN_TRANSACTION' | 'FAILED' | 'DEFUNCT';

export interface SessionContext {
  readonly backend: BoltBackend;
  readonly limits: BoltLimits;
  readonly outbox: Outbox;
  readonly version: BoltVersion;
  readonly byManifest: boolean;
  readonly client: ClientInfo;
  readonly localAddress: string;
}

const telemetryApiCount = 4;
/** A connection may have one smaller request open without charge, so that short statements run on a full ledger. */
const chargedRequestBytesMin = 4096;
/** Roughly what a paused statement takes, beside its values. */
const openResultBytes = 2048;

/** Bolt's state machine. It takes one request at a time, and writes that request's replies. */
export class Session {
  readonly version: BoltVersion;
  /** Settled by HELLO. */
  utc: boolean;
  client: ClientInfo;
  state: State = 'NEGOTIATION';
  readonly #context: SessionContext;
  readonly #writer: PackStreamWriter;
  readonly #output: RecordOutput;
  #login: Login | null = null;
  #connectionFilter = NotificationFilter.all;

  // These describe the open transaction, if there is one.
  #transaction: Transaction | null = null;
  #databaseName = '';
  #filter = NotificationFilter.all;
  /** The latest result is kept out of the map, which most transactions then never touch. */
  #latest: ResultStream | null = null;
  #latestId = -1;
  readonly #earlier = new Map<number, ResultStream>();
  /** The values of its requests. */
  readonly #memory = new SubAccount(ledger);
  /** What was charged for the latest RUN. */
  #runBytes = 0;
  #interruption: DatabaseError | null = null;
  /** Ends the latest wait for a bookmark. */
  #wait: AbortController | null = null;
  readonly #signalOfWait = (): AbortSignal => (this.#wait = new AbortController()).signal;

  constructor(context: SessionContext) {
    this.#context = context;
    this.#writer = context.outbox.writer;
    this.version = context.version;
    this.utc = context.version >= Since.UtcDateTimes;
    this.client = context.client;
    const values = new ValueWriter(this.#writer, this);
    this.#output = { outbox: context.outbox, dialect: this, values, rowBytesMax: context.limits.messageMemoryBytes };
  }

  get isLoggedIn(): boolean {
    return this.#login !== null;
  }

  get userName(): string | null {
    return this.#login?.userName ?? null;
  }

  get hasTransaction(): boolean {
    return this.#transaction !== null;
  }

  /** Once its transaction has run a statement, it may hold the locks or the memory that others are waiting for. */
  get mayWaitForRoom(): boolean {
    return this.#latestId < 0 && this.#login !== null;
  }

  /** Whatever it throws or rejects with goes to `fail`. `memoryBytes` is what the fields take on the heap. */
  handle(kind: RequestKind, fields: Value[], memoryBytes: number): Eventually<void> {
    const { state } = this;
    switch (kind.tag) {
      case Request.Run:
        if (state === 'READY' || state === 'IN_TRANSACTION') return this.#run(fields, memoryBytes);
        break;
      case Request.Pull:
      case Request.Discard:
        if (state === 'STREAMING' || state === 'IN_TRANSACTION') return this.#advance(kind, asMap(fields[0], 'extra'));
        break;
      case Request.Begin:
        if (state !== 'READY') break;
        this.#hold(memoryBytes);
        return this.#begin(asMap(fields[0], 'extra'));
      case Request.Commit:
        if (state === 'IN_TRANSACTION') return this.#commit();
        break;
      case Request.Rollback:
        if (state === 'IN_TRANSACTION') return this.#reset();
        break;
      case Request.Reset:
        if (this.#login !== null) return this.#reset();
        break;
      case Request.Route:
        if (state === 'READY') {
          return writeSuccess(
            this.#writer,
            answerRoute(
              fields,
              this.#login!,
              this.#context.localAddress,
              this.version,
              this.#context.backend.routes?.(),
            ),
          );
        }
        break;
      case Request.Telemetry:
        if (state === 'READY') return this.#telemetry(asInteger(fields[0], 'api'));
        break;
      case Request.Hello:
        if (state === 'NEGOTIATION') return this.#hello(asMap(fields[0], 'extra'));
        break;
      case Request.Logon:
        if (state === 'AUTHENTICATION') return this.#logon(asMap(fields[0], 'auth'));
        break;
      case Request.Logoff:
        if (state === 'READY') return this.#logoff();
        break;
      case Request.Goodbye:
        return this.close();
    }
    throw new ProtocolViolation(`Message ${kind.name} cannot be handled by a session in the ${state} state.`);
  }

  /** Answers the current request with a FAILURE. */
  fail(thrown: unknown): void {
    if (this.state === 'DEFUNCT') return;
    const error = thrown instanceof DatabaseError ? thrown : this.#asBug(thrown);
    writeFailure(this.#writer, error, this.version);
    if (this.#login === null || error instanceof ProtocolViolation) {
      this.#context.backend.reportRefusal(error, this.client);
      return this.close();
    }
    this.#abandonTransaction();
    this.state = 'FAILED';
  }

  #asBug(thrown: unknown): DatabaseError {
    this.#context.backend.reportBug(thrown, this.client);
    const message = thrown instanceof Error ? thrown.message : String(thrown);
    return new DatabaseError('Neo.DatabaseError.General.UnknownError', message);
  }

  /** Stops the request that is running, because a RESET or GOODBYE is waiting behind it. */
  interrupt(): void {
    this.#interruption = new DatabaseError(
      'Neo.ClientError.Transaction.Terminated',
      'The transaction has been terminated, because its client reset the connection or closed it.',
    );
    this.#wait?.abort(this.#interruption);
    this.#transaction?.terminate(this.#interruption);
  }

  close(): void {
    this.interrupt();
    this.#forgetTransaction();
    this.state = 'DEFUNCT';
  }

  #hello(extra: MapValue): Eventually<void> {
    const { backend, byManifest, limits } = this.#context;
    this.client = { ...this.client, agent: asString(extra.get('user_agent'), 'user_agent') };
    this.#connectionFilter = NotificationFilter.all.amendedBy(extra, this.version);
    const patchesUtc = !this.utc && (optional(extra, 'patch_bolt', asStrings)?.includes('utc') ?? false);
    this.utc ||= patchesUtc;
    const reply = {
      server: backend.serverAgent,
      connection_id: this.client.connectionId,
      hints: {
        // A driver gives up a server that is silent for this long. `Connection.keepAlive` sees to it that a live one is not.
        'connection.recv_timeout_seconds':
          limits.keepAliveMs > 0 && this.version >= Since.KeepAlive
            ? Math.ceil((2 * limits.keepAliveMs) / 1000)
            : undefined,
        // With this hint, a routing driver remembers the home database instead of asking in each session.
        'ssr.enabled': this.version >= Since.HomeDatabase || undefined,
      },
      patch_bolt: patchesUtc ? ['utc'] : undefined,
      protocol_version: byManifest ? formatVersion(this.version) : undefined,
    };
    if (this.version < Since.Logon) return this.#authenticate(extra, reply);
    this.state = 'AUTHENTICATION';
    writeSuccess(this.#writer, reply);
  }

  #logon(token: MapValue): Eventually<void> {
    const advertised = this.version >= Since.HomeDatabase ? this.#context.localAddress : undefined;
    return this.#authenticate(token, { advertised_address: advertised });
  }

  #authenticate(token: MapValue, reply: Metadata): Eventually<void> {
    const credentials = {
      scheme: optional(token, 'scheme', asString),
      principal: optional(token, 'principal', asString),
      credentials: optional(token, 'credentials', asString),
    };
    const accept = (login: Login): void => {
      if (this.state === 'DEFUNCT') return;
      this.#login = login;
      this.state = 'READY';
      writeSuccess(this.#writer, { ...reply, credentials_expired: login.credentialsExpired || undefined });
    };
    const login = this.#context.backend.authenticate(credentials, this.client);
    return login instanceof Promise ? login.then(accept) : accept(login);
  }

  #logoff(): void {
    this.#login = null;
    this.state = 'AUTHENTICATION';
    writeShortSuccess(this.#writer);
  }

  #telemetry(api: number): void {
    if (api < 0 || api >= telemetryApiCount) throw illegalField('api', `Expected 0 to ${telemetryApiCount - 1}`);
    writeShortSuccess(this.#writer);
  }

  #reset(): void {
    this.#abandonTransaction();
    this.#interruption = null;
    this.state = 'READY';
    writeShortSuccess(this.#writer);
  }

  #abandonTransaction(): void {
    this.#transaction?.rollback();
    this.#forgetTransaction();
  }

  #forgetTransaction(): void {
    this.#transaction = this.#latest = null;
    this.#latestId = -1;
    this.#memory.close();
    if (this.#earlier.size > 0) this.#earlier.clear();
  }

  /** Gives the name of the database if the client should be told it. */
  #open(extra: MapValue, explicit: boolean): Eventually<string | null> {
    const request = readTransactionRequest(extra);
    this.#filter = this.#connectionFilter.amendedBy(extra, this.version);
    const access = this.#login!.access(request.databaseName, request.impersonatedUser);
    const caughtUp = request.bookmarks?.length
      ? access.database.awaitBookmarks(request.bookmarks, this.#signalOfWait)
      : undefined;
    if (!(caughtUp instanceof Promise)) return this.#openNow(request, access, explicit);
    return caughtUp.then(() => {
      if (this.#interruption !== null) throw this.#interruption;
      return this.#openNow(request, access, explicit);
    });
  }

  #openNow(request: TransactionRequest, { database, user }: Access, explicit: boolean): string | null {
    const { readOnly, timeoutMs, metadata } = request;
    const options = { readOnly, timeoutMs, metadata, user, client: this.client };
    this.#transaction = explicit ? database.begin(options) : database.autoCommit(options);
    this.#databaseName = database.name;
    this.state = explicit ? 'IN_TRANSACTION' : 'STREAMING';
    return request.databaseName === null && this.version >= Since.HomeDatabase ? database.name : null;
  }

  #begin(extra: MapValue): Eventually<void> {
    const home = this.#open(extra, true);
    if (!(home instanceof Promise)) return writeShortSuccess(this.#writer, 'db', home);
    return home.then((name) => writeShortSuccess(this.#writer, 'db', name));
  }

  #commit(): Eventually<void> {
    const bookmark = this.#transaction!.commit();
    return bookmark instanceof Promise ? bookmark.then((text) => this.#committed(text)) : this.#committed(bookmark);
  }

  #committed(bookmark: string): void {
    this.#endTransaction();
    writeShortSuccess(this.#writer, 'bookmark', bookmark);
  }

  #endTransaction(): void {
    this.#forgetTransaction();
    if (this.state !== 'DEFUNCT') this.state = 'READY';
  }

  /** Charges a request's values until its result or its transaction ends. Returns what was charged. */
  #hold(bytes: number): number {
    if (bytes < chargedRequestBytesMin && this.#latest === null && this.#earlier.size === 0) return 0;
    this.#memory.charge(bytes + openResultBytes);
    return bytes + openResultBytes;
  }

  #run(fields: Value[], memoryBytes: number): Eventually<void> {
    this.#runBytes = this.#hold(memoryBytes);
    const text = asString(fields[0], 'query');
    const parameters = asMap(fields[1], 'parameters');
    const extra = asMap(fields[2], 'extra');
    const home = this.state === 'READY' ? this.#open(extra, false) : null;
    if (home instanceof Promise) return home.then((name) => this.#start(text, parameters, name));
    return this.#start(text, parameters, home);
  }

  #start(text: string, parameters: MapValue, home: string | null): Eventually<void> {
    if (this.#latest !== null) this.#earlier.set(this.#latestId, this.#latest);
    const { openResults } = this.#context.limits;
    if (this.#earlier.size >= openResults) {
      throw invalidRequest(`The transaction has reached the limit of ${openResults} open results`);
    }
    const startMs = performance.now();
    const result = this.#transaction!.run(text, parameters);
    if (result instanceof Promise) return result.then((ready) => this.#started(ready, startMs, home));
    return this.#started(result, startMs, home);
  }

  #started(result: Result, startMs: number, home: string | null): void {
    this.#latest = new ResultStream(result, this.#output, this.#runBytes);
    this.#latestId++;
    const queryId = this.state === 'IN_TRANSACTION' ? this.#latestId : -1;
    writeResultHeader(this.#writer, result.columns, Math.floor(performance.now() - startMs), queryId, home);
  }

  #advance(kind: RequestKind, extra: MapValue): Eventually<void> {
    const count = asInteger(extra.get('n'), 'n');
    if (count < 1 && count !== -1) throw illegalField('n', `Expected -1 or at least 1, but got ${count}`);
    const named = optional(extra, 'qid', asInteger) ?? -1;
    const queryId = named === -1 ? this.#latestId : named;
    const stream = queryId === this.#latestId ? this.#latest : this.#earlier.get(queryId);
    if (!stream) throw new DatabaseError('Neo.ClientError.Request.InvalidFormat', `No such statement: ${named}`);
    const startMs = performance.now();
    const outcome = stream.advance(count, kind.tag === Request.Discard);
    if (outcome instanceof Promise) return outcome.then((summary) => this.#advanced(stream, queryId, summary, startMs));
    return this.#advanced(stream, queryId, outcome, startMs);
  }

  #advanced(stream: ResultStream, queryId: number, summary: Summary | null, startMs: number): void {
    stream.elapsedMs += performance.now() - startMs;
    if (summary === null) return writeHasMore(this.#writer);
    writeSummary(this.#writer, summary, {
      version: this.version,
      databaseName: this.#databaseName,
      hasColumns: stream.result.columns.length > 0,
      abandoned: stream.abandoned,
      elapsedMs: Math.floor(stream.elapsedMs),
      notifications: this.#filter.apply(stream.notifications(summary)),
    });
    this.#memory.release(stream.requestBytes);
    if (this.state !== 'IN_TRANSACTION') this.#endTransaction();
    else if (stream === this.#latest) this.#latest = null;
    else this.#earlier.delete(queryId);
  }
}
