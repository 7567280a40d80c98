import {
  awaitRoom,
  Cancellation,
  type ClientInfo,
  drive,
  type Eventually,
  isLedgerHigh,
  largeRequestBytes,
  ledger,
  nextTurn,
  SubAccount,
  type Task,
  type Value,
  whileThereIsRoom,
} from '../core/index.js';
import type { BoltBackend, ConnectionHandle } from './backend.js';
import { invalidRequest, ProtocolViolation } from './errors.js';
import { Handshake } from './handshake.js';
import { type BoltLimits, messageBytesBeforeLogin } from './limits.js';
import { MessageFramer, type MessageReceiver } from './message-framer.js';
import { messageHeaderBytes, overtakes, Request, type RequestKind, requestKindOf } from './messages.js';
import { Outbox, type Transport } from './outbox.js';
import { PackStreamReader } from './packstream/reader.js';
import { writeIgnored } from './replies.js';
import { Session } from './session.js';
import { StructureReader } from './structure-reader.js';
import { Since } from './version.js';

/** A large message is read in slices of this size, about a millisecond each. */
const readSliceBytes = 32 * 1024;
/** After this many requests, other connections get their turn. */
const requestsPerTurn = 32;
/** The socket is read while a request runs, so that a RESET can overtake, but only until this much is waiting. */
const queuedBytesMax = 1024 * 1024;
const queuedMessageOverheadBytes = 64;

/** A chunk of no bytes between two messages, which Bolt calls NOOP. */
const emptyChunk = Buffer.alloc(2);

interface QueuedMessage {
  /** Null for a message that was over the size limit, and `end` is then that limit. */
  readonly bytes: Buffer | null;
  readonly start: number;
  readonly end: number;
  next: QueuedMessage | null;
}

export interface ConnectionContext {
  readonly backend: BoltBackend;
  readonly limits: BoltLimits;
  readonly connectionId: string;
  /** Set if the server is full. The client is told so in answer to its first request. */
  readonly refusal: Error | null;
  /** Called after the first successful login. */
  readonly onLogin: () => void;
}

function queuedBytesOf({ bytes, start, end }: QueuedMessage): number {
  return queuedMessageOverheadBytes + (bytes === null ? 0 : end - start);
}

/**
 * One client: takes its bytes, and hands its requests to the session in order. A request whose answer is ready is served
 * inside `receive`, and the replies to all that arrived together leave in one write. Only a request that has to wait
 * makes the connection busy, and only then are the messages behind it queued.
 */
export class Connection implements MessageReceiver {
  readonly #transport: Transport;
  readonly #context: ConnectionContext;
  readonly #outbox: Outbox;
  readonly #framer = new MessageFramer(this, messageBytesBeforeLogin);
  #handshake: Handshake | null;
  #session!: Session;
  #reader!: PackStreamReader;
  readonly #connectMillis = Date.now();
  #busy = false;
  #closed = false;
  #closeWhenIdle = false;
  #paused = false;
  #hasLoggedIn = false;
  #servedThisTurn = 0;
  #first: QueuedMessage | null = null;
  #last: QueuedMessage | null = null;
  #queuedBytes = 0;
  /** How many RESETs and GOODBYEs are in the queue. All requests before them are ignored. */
  #interrupts = 0;
  /** Ends the decoding of a large request. */
  #decoding: Cancellation | null = null;
  /** For the message that is arriving. */
  #holdingBack: 'no' | 'now' | 'done' = 'no';

  constructor(transport: Transport, context: ConnectionContext) {
    this.#transport = transport;
    this.#context = context;
    this.#outbox = new Outbox(transport);
    this.#handshake = new Handshake((bytes) => transport.write(bytes));
  }

  receive(bytes: Buffer): void {
    if (this.#closed) return;
    const messages = this.#handshake === null ? bytes : this.#negotiate(this.#handshake, bytes);
    if (messages === null) return;
    this.#servedThisTurn = 0;
    try {
      this.#framer.receive(messages);
      this.#holdBackIfLarge();
      this.#endTurn();
    } catch (error) {
      this.#abort(error);
    }
  }

  /** For a fault outside any request, such as a failed allocation. It closes this connection and spares the process. */
  #abort(error: unknown): void {
    this.#context.backend.reportBug(error, this.#session.client);
    this.close();
  }

  /** Ends the connection and its transaction now. Also to be called when the client has gone. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#first = this.#last = null;
    this.#decoding?.cancel(new Error('Closed'));
    if (this.#handshake === null) this.#session.close();
    this.#outbox.send();
    this.#transport.close();
  }

  /** Null until the handshake is done, and once it is closed. */
  describe(): ConnectionHandle | null {
    if (this.#handshake !== null || this.#closed) return null;
    const { client, userName } = this.#session;
    const { localAddress } = this.#transport;
    return { client, userName, localAddress, connectMillis: this.#connectMillis, close: () => this.close() };
  }

  /** Shows a client that is waiting for an answer that the server lives. */
  keepAlive(): void {
    if (!this.#busy || this.#closed || this.#session.version < Since.KeepAlive) return;
    if (this.#transport.unsentBytes === 0) this.#transport.write(emptyChunk);
  }

  /** Closes as soon as no request is running and no transaction is open. */
  closeWhenIdle(): void {
    this.#closeWhenIdle = true;
    if (this.#handshake !== null) this.close();
    else this.#endTurn();
  }

  /** Returns the bytes that follow the handshake, or null while the handshake is incomplete. */
  #negotiate(handshake: Handshake, bytes: Buffer): Buffer | null {
    const { backend, limits, connectionId } = this.#context;
    const { remoteAddress, localAddress } = this.#transport;
    const client: ClientInfo = { connectionId, protocol: 'bolt', address: remoteAddress, agent: '' };
    try {
      const agreement = handshake.receive(bytes);
      if (agreement === null) return null;
      const { version, byManifest, rest } = agreement;
      this.#session = new Session({ backend, limits, outbox: this.#outbox, version, byManifest, client, localAddress });
      this.#reader = new PackStreamReader(new StructureReader(this.#session), limits);
      this.#handshake = null;
      return rest;
    } catch (error) {
      if (error instanceof ProtocolViolation) backend.reportRefusal(error, client);
      else backend.reportBug(error, client);
      this.close();
      return null;
    }
  }

  message(bytes: Buffer | null, start: number, end: number): void {
    if (this.#closed) return;
    if (this.#holdingBack === 'done') this.#holdingBack = 'no';
    if (!this.#busy) return this.#serve(bytes, start, end);
    const queued = { bytes, start, end, next: null };
    if (this.#last === null) this.#first = queued;
    else this.#last.next = queued;
    this.#last = queued;
    this.#queuedBytes += queuedBytesOf(queued);
    if (bytes !== null && overtakes(bytes, start, end) && this.#session.isLoggedIn) {
      this.#interrupts++;
      this.#decoding?.cancel(new Error('Overtaken'));
      this.#session.interrupt();
    }
  }

  oversizedMessage(limitBytes: number): void {
    this.message(null, 0, limitBytes);
  }

  #serve(bytes: Buffer | null, start: number, end: number): void {
    let pending: Eventually<void> = undefined;
    try {
      pending = this.#dispatch(bytes, start, end);
    } catch (error) {
      this.#session.fail(error);
    }
    if (!(pending instanceof Promise)) return this.#served();
    this.#busy = true;
    pending.then(
      () => this.#resume(true),
      (error) => this.#resume(true, error ?? new Error('A request failed without a reason')),
    );
  }

  #dispatch(bytes: Buffer | null, start: number, end: number): Eventually<void> {
    const session = this.#session;
    if (this.#context.refusal !== null) throw this.#context.refusal;
    if (bytes === null) {
      if (this.#isIgnoring) return writeIgnored(this.#outbox.writer);
      throw invalidRequest(
        `The message is larger than the limit of ${end} bytes${this.#hasLoggedIn ? '' : ' before a login'}`,
      );
    }
    const kind = requestKindOf(bytes, start, end, session.version);
    if (this.#isIgnoring && this.#ignores(kind)) return writeIgnored(this.#outbox.writer);
    this.#reader.begin(bytes, start + messageHeaderBytes, end, kind.fieldCount);
    if (end - start > readSliceBytes) return this.#dispatchInSlices(kind, end - start);
    const fields = this.#reader.read(Infinity)!;
    return session.handle(kind, fields, this.#reader.memoryBytes);
  }

  async #dispatchInSlices(kind: RequestKind, messageBytes: number): Promise<void> {
    const memory = new SubAccount(ledger);
    const decode = this.#decode(memory);
    const task = this.#session.mayWaitForRoom ? whileThereIsRoom(decode, memory, messageBytes) : decode;
    const cancellation = (this.#decoding = new Cancellation());
    let fields: Value[] | null = null;
    try {
      fields = await drive(task, cancellation);
    } catch (error) {
      if (error !== cancellation.reason) throw error;
    } finally {
      this.#decoding = null;
      // From here on the session charges the values, for as long as it keeps them.
      memory.close();
    }
    if (fields === null || this.#closed || this.#isIgnoring) return writeIgnored(this.#outbox.writer);
    return this.#session.handle(kind, fields, this.#reader.memoryBytes);
  }

  *#decode(memory: SubAccount): Task<Value[]> {
    // The message's own limit comes first, because that refusal is not worth a retry.
    this.#reader.checkMemory();
    ledger.ensureRoom(this.#reader.memoryBytes);
    for (; ; yield) {
      memory.charge(this.#reader.memoryBytes - memory.bytes);
      const fields = this.#reader.read(readSliceBytes);
      if (fields !== null) return fields;
    }
  }

  /** Leaves the rest of a large message with its client while the ledger is high. Each message waits once at most. */
  #holdBackIfLarge(): void {
    if (this.#holdingBack !== 'no' || this.#framer.partialBytes < largeRequestBytes) return;
    if (!isLedgerHigh() || !this.#session.mayWaitForRoom) return;
    this.#holdingBack = 'now';
    void Promise.resolve(drive(awaitRoom())).then(() => {
      this.#holdingBack = 'done';
      this.#endTurn();
    });
  }

  get #isIgnoring(): boolean {
    return this.#interrupts > 0 || this.#session.state === 'FAILED';
  }

  /** Whether a request is passed over after a failure, or while another has overtaken it. */
  #ignores({ tag, name }: RequestKind): boolean {
    if (tag === Request.Reset) return this.#interrupts > 0 && --this.#interrupts > 0;
    // A change of user is never just ignored: a client that overlooked the IGNORED would go on as the previous user.
    if (tag === Request.Logoff || tag === Request.Logon || tag === Request.Hello) {
      throw new ProtocolViolation(`Message ${name} cannot be handled by a session that awaits a RESET.`);
    }
    return tag !== Request.Goodbye;
  }

  /** What follows every request. */
  #served(): void {
    this.#reader.end();
    if (this.#session.state === 'DEFUNCT') return this.close();
    if (!this.#hasLoggedIn && this.#session.isLoggedIn) {
      this.#hasLoggedIn = true;
      this.#framer.limitBytes = this.#context.limits.messageBytes;
      this.#context.onLogin();
    }
    if (++this.#servedThisTurn < requestsPerTurn && this.#outbox.sendIfFull()) return;
    this.#busy = true;
    this.#outbox.send();
    void (this.#outbox.congested ? this.#outbox.drained() : nextTurn()).then(() => this.#resume(false));
  }

  /** Goes on after a wait: for a request, which may have failed, or for the connection's next turn. */
  #resume(afterRequest: boolean, failure?: unknown): void {
    try {
      this.#busy = false;
      if (failure !== undefined) this.#session.fail(failure);
      if (afterRequest) this.#served();
      else this.#servedThisTurn = 0;
      while (!this.#busy && this.#first !== null) {
        const queued = this.#first;
        this.#first = queued.next;
        if (this.#first === null) this.#last = null;
        this.#queuedBytes -= queuedBytesOf(queued);
        this.#serve(queued.bytes, queued.start, queued.end);
      }
      this.#endTurn();
    } catch (error) {
      this.#abort(error);
    }
  }

  #endTurn(): void {
    if (this.#closed) return;
    if (this.#busy) this.#outbox.sendSoon();
    else if (this.#closeWhenIdle && !this.#session.hasTransaction) return this.close();
    else this.#outbox.send();
    const pause =
      this.#holdingBack === 'now' || (this.#busy && (this.#queuedBytes > queuedBytesMax || !this.#hasLoggedIn));
    if (pause === this.#paused) return;
    this.#paused = pause;
    if (pause) this.#transport.pause();
    else this.#transport.resume();
  }
}
