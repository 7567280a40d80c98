/**
 * One version as a self-contained series of checksummed entries, for backups:
 * "header", then "part/" + kind + "/" + chunk + "/" + a running number for each part, then "end/" + their count.
 */
import {
  chunkCount,
  decodeChunkPart,
  encodeChunk,
  type EntityKind,
  type Graph,
  GraphBuilder,
  NODE,
  RELATIONSHIP,
} from '../store/index.js';
import type { LogPosition } from './commit-record.js';
import type { Entry } from './disk.js';
import { corruptError } from './errors.js';
import {
  addChecksum,
  checkFormatVersion,
  decodeJson,
  encodeJson,
  firstTokens,
  FORMAT_VERSION,
  restoreTokens,
  type StoredTokens,
  tokensSince,
  verifyChecksum,
} from './format.js';

const HEADER = 'header';

/** The log that a version belongs to, and its place there. */
export interface GraphOrigin {
  readonly databaseId: string;
  readonly position: LogPosition;
}

export interface Header {
  readonly format: number;
  readonly tokens: StoredTokens;
  readonly schema: unknown;
  /** Absent in format 1, and for a database that is not stored. */
  readonly origin?: GraphOrigin;
}

/** Reads it from the first entry. */
export function originOf([key, value]: Entry, place: string): GraphOrigin | undefined {
  return decodeJson<Header>(key, value, place).origin;
}

/** The caller keeps the graph pinned. Each entry takes about a millisecond to make, and is at most about 1 MB. */
export function* encodeGraph(graph: Graph, origin?: GraphOrigin): Generator<Entry> {
  // A name that the log lacks so far may get another id there, so a copy that the log is to continue must not have it.
  const all = tokensSince(graph.tokens);
  const tokens = origin === undefined ? all : firstTokens(all, origin.position.nameCounts);
  const header: Header = { format: FORMAT_VERSION, tokens, schema: graph.schema, origin };
  yield [HEADER, encodeJson(HEADER, header)];
  let count = 0;
  for (const kind of [NODE, RELATIONSHIP] as const) {
    for (let chunk = 0; chunk < chunkCount(graph, kind); chunk++) {
      for (const part of encodeChunk(graph, kind, chunk)) {
        const key = `part/${kind}/${chunk}/${count++}`;
        yield [key, addChecksum(key, part)];
      }
    }
  }
  yield [`end/${count}`, addChecksum(`end/${count}`)];
}

export interface GraphPart {
  readonly kind: EntityKind;
  readonly chunk: number;
  readonly bytes: Uint8Array;
}

/** The header and then the parts, each verified. It throws unless the series is whole. */
export async function* readGraphStream(
  entries: Iterable<Entry> | AsyncIterable<Entry>,
  place: string,
): AsyncGenerator<Header | GraphPart> {
  let count = -1;
  for await (const [key, value] of entries) {
    const part = /^part\/([01])\/(\d+)\/(\d+)$/.exec(key);
    if (count < 0 && key === HEADER) {
      const header = decodeJson<Header>(key, value, place);
      checkFormatVersion(header.format, place);
      yield header;
    } else if (part !== null && Number(part[3]) === count) {
      yield { kind: Number(part[1]) as EntityKind, chunk: Number(part[2]), bytes: verifyChecksum(key, value, place) };
    } else if (count >= 0 && key === `end/${count}`) {
      return void verifyChecksum(key, value, place);
    } else {
      throw corruptError(place, 'a part is missing or out of place');
    }
    count++;
  }
  throw corruptError(place, 'it is cut short');
}

/** A new database's first version, sealed and pinned once. `place` names the source in errors. */
export async function decodeGraph(
  entries: Iterable<Entry> | AsyncIterable<Entry>,
  place: string = 'The backup',
): Promise<Graph> {
  const builder = new GraphBuilder();
  try {
    for await (const item of readGraphStream(entries, place)) {
      if ('bytes' in item) {
        decodeChunkPart(builder, item.kind, item.chunk, item.bytes);
      } else {
        restoreTokens(builder.tokens, item.tokens, place);
        builder.setSchema(item.schema);
      }
    }
    return (await builder.finishDraftInParallel()).seal();
  } catch (error) {
    builder.abandon();
    throw error;
  }
}
