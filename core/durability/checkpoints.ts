/**
 * A database as of one commit, in chunks of which only the changed ones are written again.
 *
 *   "manifest"                                                  JSON: see `Manifest`
 *   "part/" + kind + "/" + chunk + "/" + generation + "/" + n   a part, as `store/chunk-format.ts` describes it
 *
 * New parts go beside the old under a new generation. They are synced before the manifest that names them, and the old
 * ones are deleted only after it, so one whole checkpoint is there at every moment.
 */
import {
  CHUNK_IDS,
  chunkCount,
  decodeChunkPart,
  encodeChunk,
  type EntityKind,
  type Graph,
  type GraphBuilder,
  NODE,
  prefaultRelationships,
  RELATIONSHIP,
} from '../store/index.js';
import { drive, type Task } from '../tasks/index.js';
import type { LogPosition } from './commit-record.js';
import type { Entry, KeyValueStore } from './disk.js';
import { corruptError } from './errors.js';
import {
  addChecksum,
  decodeJson,
  encodeJson,
  firstTokens,
  hex,
  restoreTokens,
  type StoredTokens,
  tokensSince,
  verifyChecksum,
} from './format.js';
import { type Header, readGraphStream } from './graph-stream.js';

const MANIFEST = 'manifest';
const PARTS_START = 'part/';
const PARTS_END = 'part0';
const BATCH_BYTES = 1 << 21;
const kinds: EntityKind[] = [NODE, RELATIONSHIP];

type StoredChunk = readonly [generation: number, parts: number, bytes: number];

interface Manifest {
  /** The last commit that it includes. */
  readonly sequence: number;
  /** The rest of that commit's `LogPosition`. Format 1 has neither. */
  readonly timeMillis?: number;
  readonly nameCounts?: readonly number[];
  readonly generation: number;
  readonly tokens: StoredTokens;
  readonly schema: unknown;
  /** For nodes and for relationships, by chunk. */
  readonly chunks: readonly (readonly StoredChunk[])[];
}

function partKey(kind: EntityKind, chunk: number, generation: number, part: number): string {
  return `${PARTS_START}${kind}/${hex(chunk, 6)}/${hex(generation, 10)}/${hex(part, 6)}`;
}

function partKeys(kind: EntityKind, chunk: number, [generation, parts]: StoredChunk): string[] {
  return Array.from({ length: parts }, (_, part) => partKey(kind, chunk, generation, part));
}

/** About how many entities are stored. Each takes a few bytes, so a short chunk cannot be full. */
function roughCount({ chunks }: Manifest, kind: EntityKind): number {
  return chunks[kind].reduce((sum, [, , bytes]) => sum + Math.min(CHUNK_IDS, Math.floor(bytes / 3)), 0);
}

function stampsOf(graph: Graph): number[][] {
  return kinds.map((kind) => Array.from({ length: chunkCount(graph, kind) }, (_, at) => graph.chunkStamp(kind, at)));
}

export class Checkpoints {
  /** The store is open only while it is used, since LevelDB keeps whatever it has read mapped into memory. */
  readonly #openStore: (create: boolean) => Promise<KeyValueStore>;
  readonly #place: string;
  #manifest: Manifest | undefined;
  /** What each chunk's stamp was when it was stored. */
  #stamps: number[][] = [[], []];
  #garbageBytes = 0;

  constructor(openStore: (create: boolean) => Promise<KeyValueStore>, place: string) {
    this.#openStore = openStore;
    this.#place = place;
  }

  /** The last commit that the stored checkpoint includes. */
  get position(): LogPosition {
    const { sequence, timeMillis = 0, tokens, nameCounts = tokens.map(([, names]) => names.length) } = this.#manifest!;
    return { number: sequence, timeMillis, nameCounts };
  }

  /**
   * Fills the builder, and returns the keys that an interrupted checkpoint left behind. With `onlyLoggedNames`, the names that no
   * commit has named are left out, since the log may go on to give their ids to others.
   */
  load(builder: GraphBuilder, onlyLoggedNames: boolean = false): Promise<string[]> {
    return this.#withStore(false, async (store) => {
      const stored = await store.get(MANIFEST);
      if (stored === undefined) throw corruptError(this.#place, 'its checkpoint has no manifest');
      const manifest = (this.#manifest = decodeJson<Manifest>(MANIFEST, stored, this.#place));
      const tokens = onlyLoggedNames ? firstTokens(manifest.tokens, this.position.nameCounts) : manifest.tokens;
      restoreTokens(builder.tokens, tokens, this.#place);
      builder.setSchema(manifest.schema);
      prefaultRelationships(roughCount(manifest, NODE), roughCount(manifest, RELATIONSHIP));
      const wanted = kinds.flatMap((kind) =>
        manifest.chunks[kind].flatMap((stored, chunk) =>
          partKeys(kind, chunk, stored).map((key) => ({ key, kind, chunk })),
        ),
      );
      const leftovers: string[] = [];
      let next = 0;
      for await (const [key, value] of store.entries(PARTS_START, PARTS_END)) {
        if (key === wanted[next]?.key) {
          const { kind, chunk } = wanted[next++];
          decodeChunkPart(builder, kind, chunk, verifyChecksum(key, value, this.#place));
        } else {
          leftovers.push(key);
        }
      }
      if (next < wanted.length) throw corruptError(this.#place, `its checkpoint lacks ${wanted[next].key}`);
      this.#stamps = stampsOf(builder.draft);
      return leftovers;
    });
  }

  async remove(leftovers: readonly string[]): Promise<void> {
    if (leftovers.length > 0) await this.#withStore(false, (store) => store.delete(leftovers));
  }

  /** Stores a pinned version as of a commit, giving way to other work. Returns the bytes written. */
  write(graph: Graph, { number: sequence, timeMillis, nameCounts }: LogPosition): Promise<number> {
    const old = this.#manifest;
    return this.#withStore(old === undefined, async (store) => {
      const generation = (old?.generation ?? 0) + 1;
      const stamps = stampsOf(graph);
      const writer = new PartWriter(store);
      const chunks: StoredChunk[][] = [[], []];
      const replaced: string[] = [];
      for (const kind of kinds) {
        for (let chunk = 0; chunk < stamps[kind].length; chunk++) {
          const stored = old?.chunks[kind][chunk];
          const unchanged = stored !== undefined && stamps[kind][chunk] === this.#stamps[kind][chunk];
          chunks[kind].push(
            unchanged ? stored : await drive(writer.writeChunk(graph, kind, chunk, generation), null, 'background'),
          );
          if (unchanged || stored === undefined) continue;
          for (const key of partKeys(kind, chunk, stored)) replaced.push(key);
          this.#garbageBytes += stored[2];
        }
      }
      await writer.flush();
      const tokens = tokensSince(graph.tokens);
      const manifest = { sequence, timeMillis, nameCounts, generation, tokens, schema: graph.schema, chunks };
      await store.put([[MANIFEST, encodeJson(MANIFEST, manifest)]]);
      this.#manifest = manifest;
      this.#stamps = stamps;
      await store.delete(replaced);
      await this.#compactIfWorthwhile(store, manifest);
      return writer.totalBytes;
    });
  }

  /** Stores a first checkpoint from what `encodeGraph` gave with an origin. The parts are the same, so none is decoded. */
  import(entries: AsyncIterable<Entry>): Promise<void> {
    return this.#withStore(true, async (store) => {
      const generation = 1;
      const writer = new PartWriter(store);
      const chunks: StoredChunk[][] = [[], []];
      let header: Header | undefined;
      for await (const item of readGraphStream(entries, this.#place)) {
        if (!('bytes' in item)) {
          header = item;
          continue;
        }
        const { kind, chunk, bytes } = item;
        while (chunks[kind].length <= chunk) chunks[kind].push([generation, 0, 0]);
        const [, parts, bytesSoFar] = chunks[kind][chunk];
        chunks[kind][chunk] = [generation, parts + 1, bytesSoFar + bytes.length];
        await writer.add(partKey(kind, chunk, generation, parts), bytes);
      }
      await writer.flush();
      const { tokens, schema, origin } = header!;
      const { number: sequence, timeMillis, nameCounts } = origin!.position;
      this.#manifest = { sequence, timeMillis, nameCounts, generation, tokens, schema, chunks };
      await store.put([[MANIFEST, encodeJson(MANIFEST, this.#manifest)]]);
    });
  }

  async #compactIfWorthwhile(store: KeyValueStore, manifest: Manifest): Promise<void> {
    const liveBytes = manifest.chunks.flat().reduce((sum, [, , bytes]) => sum + bytes, 0);
    if (this.#garbageBytes <= liveBytes) return;
    await store.compact(MANIFEST, PARTS_END);
    this.#garbageBytes = 0;
  }

  async #withStore<T>(create: boolean, work: (store: KeyValueStore) => Promise<T>): Promise<T> {
    const store = await this.#openStore(create);
    let result: T;
    try {
      result = await work(store);
    } catch (error) {
      // The first fault is the one to report.
      await store.close().catch(() => undefined);
      throw error;
    }
    await store.close();
    return result;
  }
}

class PartWriter {
  readonly #store: KeyValueStore;
  #batch: Entry[] = [];
  #batchBytes = 0;
  totalBytes = 0;

  constructor(store: KeyValueStore) {
    this.#store = store;
  }

  *writeChunk(graph: Graph, kind: EntityKind, chunk: number, generation: number): Task<StoredChunk> {
    const bytesBefore = this.totalBytes;
    let parts = 0;
    for (const part of encodeChunk(graph, kind, chunk)) yield this.add(partKey(kind, chunk, generation, parts++), part);
    return [generation, parts, this.totalBytes - bytesBefore];
  }

  /** Gives a promise when it has a full batch to write. */
  add(key: string, part: Uint8Array): Promise<void> | undefined {
    this.#batch.push([key, addChecksum(key, part)]);
    this.#batchBytes += part.length;
    this.totalBytes += part.length;
    return this.#batchBytes >= BATCH_BYTES ? this.flush() : undefined;
  }

  async flush(): Promise<void> {
    if (this.#batch.length > 0) await this.#store.put(this.#batch);
    this.#batch = [];
    this.#batchBytes = 0;
  }
}
