import {
  jetstream,
  JetStreamApiError,
  type JetStreamClient,
  type JetStreamManager,
  jetstreamManager,
  type StreamConfig,
} from '@nats-io/jetstream';
import { type NatsConnection, RequestError } from '@nats-io/transport-node';
import { LaunchRefusal } from './errors.js';

/**
 * - `stored`: a majority has synced it at that sequence.
 * - `refused`: the stream does not end just before that sequence. An earlier attempt may be the reason.
 * - `unsent`: no server has taken it.
 * - `unknown`: it may have been stored, or may still be.
 */
export type AppendOutcome = 'stored' | 'refused' | 'unsent' | 'unknown';

export interface StreamState {
  readonly first: number;
  readonly last: number;
  readonly bytes: number;
}

/** All that Magpie needs of a replicated log. A call that cannot be answered throws within a few seconds. */
export interface Stream {
  readonly messageBytesMax: number;
  /** The server that gave the last `state`, for the log. */
  readonly lastLeader: string;
  /** Stores the message if, and only if, it gets this sequence. */
  append(sequence: number, message: Uint8Array): Promise<AppendOutcome>;
  state(): Promise<StreamState>;
  /** From the stream's leader. Null if that lacks it. */
  get(sequence: number): Promise<Uint8Array | null>;
  /** Some messages from this sequence on, from any replica. There may be none, or gaps. */
  read(sequence: number): Promise<Uint8Array[]>;
  /** Passes on messages as they are stored, and may miss any. Returns a function that ends it. */
  listen(receive: (message: Uint8Array) => void): () => void;
  /** Drops the messages before this sequence. */
  trim(sequence: number): Promise<void>;
  /** Asks the replica that leads the stream to let another do so. */
  changeLeader(): Promise<void>;
}

const requestTimeoutMs = 1000;
const streamNotFound = 10059;
/** The second is given while another message for that place is still being stored. */
const wrongLastSequence = [10071, 10164];

const codeOf = (error: unknown): number => (error instanceof JetStreamApiError ? error.code : 0);

/** What is wrong with a stream that somebody has made or changed by hand: the settings that it should have. */
export function streamProblems(config: Partial<StreamConfig>): string[] {
  const isLimit = (value: number | undefined): boolean => (value ?? 0) > 0;
  const checks: [isWrong: boolean, remedy: string][] = [
    [(config.num_replicas ?? 1) < 3, 'num_replicas: 3'],
    [config.storage !== 'file', 'storage: file'],
    [config.retention !== 'limits', 'retention: limits'],
    [config.persist_mode === 'async', 'persist_mode: default'],
    [isLimit(config.max_age), 'max_age: 0'],
    [isLimit(config.max_msgs), 'max_msgs: -1'],
    [isLimit(config.max_bytes), 'max_bytes: -1'],
    [isLimit(config.max_msgs_per_subject), 'max_msgs_per_subject: -1'],
  ];
  return checks.filter(([isWrong]) => isWrong).map(([, remedy]) => remedy);
}

/**
 * One JetStream stream. It has no consumers, so there is no state to recover after a failure: JetStream republishes each
 * message that it has stored, and what a member misses it gets by sequence.
 */
export class NatsStream implements Stream {
  /** Why the last `append` was not answered, for the log. */
  lastFault = '';
  lastLeader = '';
  readonly #nats: NatsConnection;
  readonly #client: JetStreamClient;
  readonly #manager: JetStreamManager;
  readonly #name: string;
  #payloadBytes: number;

  private constructor(nats: NatsConnection, manager: JetStreamManager, name: string) {
    this.#nats = nats;
    this.#client = jetstream(nats, { timeout: requestTimeoutMs });
    this.#manager = manager;
    this.#name = name;
    this.#payloadBytes = nats.info!.max_payload;
  }

  static async open(nats: NatsConnection, name: string): Promise<NatsStream> {
    return new NatsStream(nats, await jetstreamManager(nats, { timeout: requestTimeoutMs, checkAPI: false }), name);
  }

  /** It leaves room for NATS's headers and ours. */
  get messageBytesMax(): number {
    this.#payloadBytes = Math.min(this.#payloadBytes, this.#nats.info?.max_payload ?? Infinity, 1 << 20);
    return this.#payloadBytes - 1024;
  }

  /** Whether the stream exists. It throws a `LaunchRefusal` if its settings can lose messages. */
  async check(): Promise<boolean> {
    try {
      const problems = streamProblems((await this.#manager.streams.info(this.#name)).config);
      if (problems.length === 0) return true;
      throw new LaunchRefusal(
        `The stream '${this.#name}' can lose writes. Change its settings to ${problems.join(', ')}`,
      );
    } catch (error) {
      if (codeOf(error) === streamNotFound) return false;
      throw error;
    }
  }

  async create(): Promise<void> {
    const subject = `${this.#name}.log`;
    await this.#manager.streams.add({
      name: this.#name,
      description: 'The log of a Magpie cluster',
      subjects: [subject],
      storage: 'file',
      retention: 'limits',
      num_replicas: 3,
      deny_delete: true,
      allow_direct: true,
      republish: { src: subject, dest: `${this.#name}.stored` },
    });
  }

  async append(sequence: number, message: Uint8Array): Promise<AppendOutcome> {
    try {
      // Never expect a message id as well: one mismatch of those stops the stream on all its servers.
      const options = { expect: { lastSequence: sequence - 1 }, retries: 1 };
      const { seq } = await this.#client.publish(`${this.#name}.log`, message, options);
      return seq === sequence ? 'stored' : 'refused';
    } catch (error) {
      if (wrongLastSequence.includes(codeOf(error))) return 'refused';
      const { cause, message: reason } = error as Error;
      const isUnsent = cause instanceof RequestError && cause.isNoResponders();
      this.lastFault = isUnsent ? 'the stream has no leader' : reason;
      return isUnsent ? 'unsent' : 'unknown';
    }
  }

  async state(): Promise<StreamState> {
    const { state, cluster } = await this.#manager.streams.info(this.#name);
    // A replica answers by itself when there is no leader, and may be behind.
    if (!cluster?.leader) throw new Error('the stream has no leader');
    this.lastLeader = cluster.leader;
    return { first: state.first_seq, last: state.last_seq, bytes: state.bytes };
  }

  async get(sequence: number): Promise<Uint8Array | null> {
    return (await this.#manager.streams.getMessage(this.#name, { seq: sequence }))?.data ?? null;
  }

  /** The client's own `getBatch` would wait for ever if the server went away in the middle. */
  async read(sequence: number): Promise<Uint8Array[]> {
    const request = JSON.stringify({ seq: sequence, batch: 2000, max_bytes: 8 << 20 });
    const options = { strategy: 'sentinel', maxWait: requestTimeoutMs } as const;
    const messages: Uint8Array[] = [];
    for await (const { data } of await this.#nats.requestMany(`$JS.API.DIRECT.GET.${this.#name}`, request, options)) {
      if (data.length > 0) messages.push(data);
    }
    return messages;
  }

  listen(receive: (message: Uint8Array) => void): () => void {
    const subscription = this.#nats.subscribe(`${this.#name}.stored`, {
      callback: (error, message) => void (error === null && receive(message.data)),
    });
    return () => subscription.unsubscribe();
  }

  async trim(sequence: number): Promise<void> {
    await this.#manager.streams.purge(this.#name, { seq: sequence });
  }

  async changeLeader(): Promise<void> {
    await this.#nats.request(`$JS.API.STREAM.LEADER.STEPDOWN.${this.#name}`, '', { timeout: requestTimeoutMs });
  }
}
