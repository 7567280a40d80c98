/**
 * A member that is new, or so far behind that the stream has been trimmed past it, gets a copy from another. It asks on
 * that member's own subject, first to begin and then for the pieces of each database in turn:
 *
 *   {}                            gives JSON: an `Offer`
 *   {copy, database, piece}       gives [0 if more follow, else 1][bytes], or nothing if the copy has been given up
 *
 * A database's pieces, joined, are its entries, each [key length u16][value length u32][key][value], big-endian.
 */
import { randomUUID } from 'node:crypto';
import type { Msg, NatsConnection, Subscription } from '@nats-io/transport-node';
import { type DatabaseCopy, type DataDirectory, type Entry, nextTurn, renewDatabaseId } from '../../core/index.js';
import { type Membership, type SharedState, type StreamPosition, writeMembership } from '../catalog/index.js';
import { SerialQueue } from '../serial-queue.js';
import type { Status } from './roster.js';

interface Offer {
  readonly copy: string;
  readonly position: StreamPosition;
  readonly shared: SharedState;
}

interface PieceRequest {
  readonly copy?: string;
  readonly database: number;
  readonly piece: number;
}

/** Each database has every commit up to `position`, and perhaps later ones. */
export interface Snapshot extends Omit<Offer, 'copy'> {
  readonly databases: readonly DatabaseCopy[];
}

const lengthsBytes = 6;
const idleMsMax = 30_000;
const requestTimeoutMs = 5000;
const piecesInFlight = 4;

const subjectOf = (clusterName: string, run: string): string => `${clusterName}.copy.${run}`;

async function* piecesOf(entries: AsyncIterable<Entry>, pieceBytes: number): AsyncGenerator<Buffer> {
  let [held, heldBytes]: [Uint8Array[], number] = [[], 0];
  let sliceEnd = performance.now() + 4;
  for await (const [key, value] of entries) {
    const lengths = Buffer.alloc(lengthsBytes);
    lengths.writeUInt16BE(key.length);
    lengths.writeUInt32BE(value.length, 2);
    held.push(lengths, Buffer.from(key), value);
    heldBytes += lengthsBytes + key.length + value.length;
    if (heldBytes >= pieceBytes) {
      let rest = Buffer.concat(held);
      for (; rest.length >= pieceBytes; rest = rest.subarray(pieceBytes)) {
        yield Buffer.concat([Buffer.of(0), rest.subarray(0, pieceBytes)]);
      }
      [held, heldBytes] = [[rest], rest.length];
    }
    if (performance.now() < sliceEnd) continue;
    await nextTurn();
    sliceEnd = performance.now() + 4;
  }
  yield Buffer.concat([Buffer.of(1), ...held]);
}

async function* entriesOf(pieces: AsyncIterable<Uint8Array>): AsyncIterable<Entry> {
  let [held, heldBytes, neededBytes]: [Uint8Array[], number, number] = [[], 0, lengthsBytes];
  for await (const piece of pieces) {
    held.push(piece);
    heldBytes += piece.length;
    if (heldBytes < neededBytes) continue;
    let rest = Buffer.concat(held);
    for (;;) {
      neededBytes = lengthsBytes + (rest.length < lengthsBytes ? 0 : rest.readUInt16BE() + rest.readUInt32BE(2));
      if (rest.length < neededBytes) break;
      const valueStart = lengthsBytes + rest.readUInt16BE();
      yield [rest.toString('latin1', lengthsBytes, valueStart), rest.subarray(valueStart, neededBytes)];
      rest = rest.subarray(neededBytes);
    }
    [held, heldBytes] = [[rest], rest.length];
  }
}

/** One copy that another member is fetching. It keeps its versions pinned until it ends. */
class OutgoingCopy {
  readonly #snapshot: Snapshot;
  readonly #sources: { readonly pieces: AsyncGenerator<Buffer>; next: number }[];
  readonly #turns = new SerialQueue();
  readonly #timer: NodeJS.Timeout;
  readonly #onEnd: () => void;
  #ending: Promise<void> | null = null;

  constructor(snapshot: Snapshot, pieceBytes: number, onEnd: () => void) {
    this.#snapshot = snapshot;
    this.#sources = snapshot.databases.map((copy) => ({ pieces: piecesOf(copy.entries(), pieceBytes), next: 0 }));
    this.#onEnd = onEnd;
    this.#timer = setTimeout(() => void this.end(), idleMsMax).unref();
  }

  piece({ database, piece }: PieceRequest): Promise<Buffer | undefined> {
    this.#timer.refresh();
    return this.#turns.take(async () => {
      const source = this.#sources[database];
      if (this.#ending !== null || source.next++ !== piece) return undefined;
      const bytes = (await source.pieces.next()).value as Buffer | undefined;
      if (bytes?.[0] === 1 && source === this.#sources.at(-1)) void this.end();
      return bytes;
    });
  }

  end(): Promise<void> {
    clearTimeout(this.#timer);
    return (this.#ending ??= this.#turns.take(async () => {
      for (const { pieces } of this.#sources) await pieces.return(undefined).catch(() => undefined);
      for (const copy of this.#snapshot.databases) copy.close();
      this.#onEnd();
    }));
  }
}

/** Gives copies to the members that ask. */
export class Donor {
  readonly #subscription: Subscription;
  readonly #copies = new Map<string, OutgoingCopy>();
  readonly #take: () => Promise<Snapshot>;
  readonly #pieceBytes: number;

  constructor(
    nats: NatsConnection,
    clusterName: string,
    run: string,
    pieceBytes: number,
    take: () => Promise<Snapshot>,
  ) {
    this.#take = take;
    this.#pieceBytes = pieceBytes;
    this.#subscription = nats.subscribe(subjectOf(clusterName, run), {
      callback: (error, message) => void (error === null && this.#answer(message).catch(() => undefined)),
    });
  }

  async close(): Promise<void> {
    this.#subscription.unsubscribe();
    await Promise.all([...this.#copies.values()].map((copy) => copy.end()));
  }

  /** If even this fails, the member that asks times out and begins again. */
  async #answer(message: Msg): Promise<void> {
    const answer = await this.#answerTo(message).catch(() => undefined);
    message.respond(answer);
  }

  async #answerTo(message: Msg): Promise<Uint8Array | undefined> {
    const request = message.json<PieceRequest>();
    if (request.copy !== undefined) return this.#copies.get(request.copy)?.piece(request);
    const [copy, snapshot] = [randomUUID(), await this.#take()];
    this.#copies.set(copy, new OutgoingCopy(snapshot, this.#pieceBytes, () => this.#copies.delete(copy)));
    return Buffer.from(JSON.stringify({ copy, position: snapshot.position, shared: snapshot.shared } satisfies Offer));
  }
}

/** A copy that a donor has begun. */
export class IncomingCopy {
  readonly #ask: (request: object) => Promise<Msg>;
  readonly #offer: Offer;
  readonly #clusterId: string;

  private constructor(ask: (request: object) => Promise<Msg>, offer: Offer, clusterId: string) {
    this.#ask = ask;
    this.#offer = offer;
    this.#clusterId = clusterId;
  }

  static async begin(nats: NatsConnection, clusterName: string, donor: Status): Promise<IncomingCopy> {
    const ask = async (request: object): Promise<Msg> => {
      const options = { timeout: requestTimeoutMs };
      const answer = await nats.request(subjectOf(clusterName, donor.run), JSON.stringify(request), options);
      if (answer.data.length === 0) throw new Error(`${donor.address} has given up its copy`);
      return answer;
    };
    return new IncomingCopy(ask, (await ask({})).json<Offer>(), donor.clusterId);
  }

  /** Replaces all that the folder has. Its databases must be closed. */
  async storeIn(directory: DataDirectory, memberId: string): Promise<Membership> {
    const { position, shared } = this.#offer;
    const membership = { clusterId: this.#clusterId, memberId, position, shared, isAlone: false };
    await writeMembership(directory, { ...membership, standing: 'copying' });
    for (const name of directory.databaseNames()) await directory.dropDatabase(name);
    for (const [at, { name, id }] of shared.databases.entries()) {
      await directory.createFromCopy(name, entriesOf(this.#pieces(at)));
      await renewDatabaseId(directory, name, id);
    }
    await writeMembership(directory, { ...membership, standing: 'member' });
    return { ...membership, standing: 'member' };
  }

  /** The donor makes the next pieces while this member stores the last. */
  async *#pieces(database: number): AsyncIterable<Uint8Array> {
    const asked: Promise<Msg>[] = [];
    for (let piece = 0; ;) {
      while (asked.length < piecesInFlight) {
        asked.push(this.#ask({ copy: this.#offer.copy, database, piece: piece++ }));
        asked.at(-1)!.catch(() => undefined);
      }
      const { data } = await asked.shift()!;
      yield data.subarray(1);
      if (data[0] === 1) return;
    }
  }
}
