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
import type { Entry } from './disk.js';
import { corruptError } from './errors.js';
import {
  addChecksum,
  checkFormatVersion,
  decodeJson,
  encodeJson,
  FORMAT_VERSION,
  restoreTokens,
  type StoredTokens,
  tokensSince,
  verifyChecksum,
} from './format.js';

const HEADER = 'header';

interface Header {
  readonly format: number;
  readonly tokens: StoredTokens;
  readonly schema: unknown;
}

/** The caller keeps the graph pinned. Each entry takes about a millisecond to make, and is at most about 1 MB. */
export function* encodeGraph(graph: Graph): Generator<Entry> {
  const header: Header = { format: FORMAT_VERSION, tokens: tokensSince(graph.tokens), schema: graph.schema };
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

/** A new database's first version, sealed and pinned once. `place` names the source in errors. */
export async function decodeGraph(
  entries: Iterable<Entry> | AsyncIterable<Entry>,
  place: string = 'The backup',
): Promise<Graph> {
  const builder = new GraphBuilder();
  try {
    let count = -1;
    for await (const [key, value] of entries) {
      const part = /^part\/([01])\/(\d+)\/(\d+)$/.exec(key);
      if (count < 0 && key === HEADER) {
        const header = decodeJson<Header>(key, value, place);
        checkFormatVersion(header.format, place);
        restoreTokens(builder.tokens, header.tokens, place);
        builder.setSchema(header.schema);
      } else if (part !== null && Number(part[3]) === count) {
        decodeChunkPart(builder, Number(part[1]) as EntityKind, Number(part[2]), verifyChecksum(key, value, place));
      } else if (count >= 0 && key === `end/${count}`) {
        verifyChecksum(key, value, place);
        return builder.finish();
      } else {
        throw corruptError(place, 'a part is missing or out of place');
      }
      count++;
    }
    throw corruptError(place, 'it is cut short');
  } catch (error) {
    builder.abandon();
    throw error;
  }
}
