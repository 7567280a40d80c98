import { PackStreamWriter } from './packstream/writer.js';

/** A TCP socket or a WebSocket. The bytes inside are the same on both. */
export interface Transport {
  readonly remoteAddress: string;
  /** The address at which the client reached us. */
  readonly localAddress: string;
  /**
   * Bytes that were written but not yet taken by the operating system. Until it is 0, the buffer must not be reused.
   */
  readonly unsentBytes: number;
  write(bytes: Buffer): void;
  /** Resolves when all that was written has been taken, or never will be. */
  drained(): Promise<void>;
  pause(): void;
  resume(): void;
  /** Closes after what was written. */
  close(): void;
}

/** A batch of records is sent at this size, so that the client decodes while we produce. */
const batchBytes = 32 * 1024;
const batchesPerTurn = 16;
const congestedBytes = 256 * 1024;
/** How long finished replies wait for those of the requests that were pipelined behind them. */
const lingerMs = 10;
const idleCapacityMax = 16 * 1024;

/** The replies of one connection: gathered in one buffer, and sent in as few writes as latency allows. */
export class Outbox {
  readonly writer = new PackStreamWriter();
  readonly #transport: Transport;
  #batchCount = 0;
  #linger: NodeJS.Timeout | null = null;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Whether the client reads too slowly. Produce nothing more until `drained`. */
  get congested(): boolean {
    return this.#transport.unsentBytes >= congestedBytes;
  }

  drained(): Promise<void> {
    return this.#transport.drained();
  }

  /**
   * Sends the batch if it is full. Returns false if the producer should await `drained`, because this client reads
   * slowly or because other clients are due a turn.
   */
  sendIfFull(): boolean {
    if (this.writer.length < batchBytes) return true;
    this.#send(2 * batchBytes);
    return !this.congested && ++this.#batchCount % batchesPerTurn !== 0;
  }

  /** Sends a message that was written elsewhere, after those that are here. */
  sendPieces(pieces: readonly Buffer[]): void {
    this.send();
    for (const piece of pieces) this.#transport.write(piece);
  }

  /** Sends what there is. Nothing more is expected soon, so a large buffer is given back. */
  send(): void {
    this.#send(idleCapacityMax);
  }

  /** Sends what there is shortly, unless the replies that follow do so first. */
  sendSoon(): void {
    if (this.writer.length === 0) return;
    if (this.#linger === null) this.#linger = setTimeout(() => this.send(), lingerMs).unref();
    else this.#linger.refresh();
  }

  #send(capacityMax: number): void {
    const { writer } = this;
    if (writer.length === 0) return;
    this.#transport.write(writer.take());
    if (this.#transport.unsentBytes > 0 || writer.capacity > capacityMax) {
      writer.renew(Math.min(writer.capacity, capacityMax));
    }
  }
}
