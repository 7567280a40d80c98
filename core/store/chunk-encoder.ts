import { cellArena, cellFloats } from './arena.js';
import { blobHeader } from './blobs.js';
import { blobOfCell, isDouble, Tag } from './cells.js';
import { ChunkWriter, Section, StoredTag } from './chunk-format.js';
import { forEachCell } from './columns.js';
import { dictionaryBlob } from './dictionary.js';
import type { Graph } from './graph.js';
import { labelSetOf, nextMember } from './kernels.js';
import { CHUNK_IDS, type EntityKind, LEAF_SHIFT, NODE, Root } from './layout.js';
import { arrayValues, vectorAt } from './tables.js';

const words = cellArena.words;

const PART_BYTES = 1 << 20;

/** How many chunks of that kind may hold anything. */
export function chunkCount(graph: Graph, kind: EntityKind): number {
  return Math.ceil(graph.roots[Root.idLimit + kind] / CHUNK_IDS);
}

/** The parts of a chunk, in the format of `chunk-format.ts`. An empty chunk has none. */
export function* encodeChunk(graph: Graph, kind: EntityKind, chunk: number): Generator<Uint8Array> {
  const firstId = chunk * CHUNK_IDS;
  const members = graph.roots[Root.members + kind];
  const ids: number[] = [];
  for (let id = nextMember(members, firstId); id >= 0 && id < firstId + CHUNK_IDS; id = nextMember(members, id + 1)) {
    ids.push(id);
  }
  if (ids.length === 0) return;
  const out = new ChunkWriter();
  (kind === NODE ? writeNodes : writeRelationships)(out, graph, ids, firstId);

  for (const [key, leaves] of leavesByKey(graph, kind, firstId)) {
    const ids: number[] = [];
    const cells: number[] = [];
    for (const leaf of leaves) {
      forEachCell(cellArena, graph.column(kind, key), leaf, (id, cell) => {
        ids.push(id);
        cells.push(cell);
      });
    }
    for (let from = 0, to = 0; from < cells.length; from = to) {
      if (out.length >= PART_BYTES) yield out.take();
      for (let bytes = out.length; to < cells.length && bytes < PART_BYTES; to++) {
        bytes += blobHeader(blobOfCell(cells[to])) >>> 1;
      }
      out.unsigned(Section.properties);
      out.unsigned(key);
      out.ids(ids.slice(from, to), firstId);
      writeValues(out, cells.slice(from, to));
    }
  }
  yield out.take();
}

function writeNodes(out: ChunkWriter, graph: Graph, ids: number[], firstId: number): void {
  const sets = ids.map((id) => labelSetOf(graph.nodeTable, id));
  const indexOfSet = new Map([...new Set(sets)].map((set, index) => [set, index]));
  out.unsigned(Section.nodes);
  out.ids(ids, firstId);
  out.unsigned(indexOfSet.size);
  for (const set of indexOfSet.keys()) {
    const labels = graph.tokens.labelSets.labelsOf(set);
    out.unsigned(labels.length);
    for (const label of labels) out.unsigned(label);
  }
  for (const set of sets) out.unsigned(indexOfSet.get(set)!);
}

function writeRelationships(out: ChunkWriter, graph: Graph, ids: number[], firstId: number): void {
  out.unsigned(Section.relationships);
  out.ids(ids, firstId);
  let start = 0;
  let end = 0;
  for (const id of ids) {
    out.unsigned(graph.typeOf(id));
    out.signed(graph.startOf(id) - start);
    out.signed(graph.endOf(id) - end);
    start = graph.startOf(id);
    end = graph.endOf(id);
  }
}

function leavesByKey(graph: Graph, kind: EntityKind, firstId: number): Map<number, number[]> {
  const leaves = new Map<number, number[]>();
  for (let leaf = firstId >> LEAF_SHIFT; leaf < (firstId + CHUNK_IDS) >> LEAF_SHIFT; leaf++) {
    for (const key of arrayValues(vectorAt(graph.roots[Root.keysByLeaf + kind], leaf))) {
      if (leaves.get(key)?.push(leaf) === undefined) leaves.set(key, [leaf]);
    }
  }
  return leaves;
}

/** Writes the section's shared strings, and returns the index of each by its dictionary code. */
function writeSharedStrings(out: ChunkWriter, cells: number[]): Map<number, number> {
  const indexOfCode = new Map<number, number>();
  const uses: number[] = [];
  for (const cell of cells) {
    if (words[cell + 1] !== Tag.code) continue;
    const index = indexOfCode.get(words[cell]);
    if (index === undefined) indexOfCode.set(words[cell], uses.push(1) - 1);
    else uses[index]++;
  }
  out.unsigned(uses.length);
  for (const [code, index] of indexOfCode) {
    out.unsigned(uses[index]);
    out.blob(dictionaryBlob(code));
  }
  return indexOfCode;
}

function writeValues(out: ChunkWriter, cells: number[]): void {
  const indexOfCode = writeSharedStrings(out, cells);
  let previous = 0;
  for (const cell of cells) {
    const payload = words[cell];
    const tag = words[cell + 1];
    if (isDouble(tag)) {
      out.unsigned(StoredTag.double);
      out.double(cellFloats[cell >> 1]);
    } else if (tag === Tag.int32) {
      out.unsigned(StoredTag.int32);
      out.signed((payload - previous) | 0);
      previous = payload;
    } else if (tag === Tag.code) {
      out.unsigned(StoredTag.shared);
      out.unsigned(indexOfCode.get(payload)!);
    } else if (tag === Tag.boolean) {
      out.unsigned(payload === 0 ? StoredTag.false : StoredTag.true);
    } else if (tag === Tag.wholeFloat) {
      out.unsigned(StoredTag.wholeFloat);
      out.signed(payload);
    } else {
      out.unsigned(tag === Tag.string ? StoredTag.string : StoredTag.encoded);
      out.blob(payload);
    }
  }
}
