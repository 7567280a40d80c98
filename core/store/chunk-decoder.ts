import { assert } from '../errors/index.js';
import { cellArena, cellFloats } from './arena.js';
import { copyBlob, freeBlob } from './blobs.js';
import { Tag } from './cells.js';
import { ChunkReader, Section, StoredTag } from './chunk-format.js';
import { addLeaf, ownCell } from './columns.js';
import type { GraphBuilder } from './graph-builder.js';
import { cellAt, leafAt } from './kernels.js';
import { CHUNK_IDS, type EntityKind, LEAF_SHIFT, RECORD_WORDS, Root } from './layout.js';
import type { WritableGraph } from './writable-graph.js';

const memory = cellArena.words;
const doubles = cellFloats;
const ids = new Int32Array(CHUNK_IDS);
const cells = new Int32Array(CHUNK_IDS);
/** A section's shared strings: each a dictionary code, or minus a blob to copy. */
const shared = new Int32Array(CHUNK_IDS);
const records = new Int32Array(CHUNK_IDS * RECORD_WORDS);

/** Loads one part of a chunk. The builder has the tokens already; parts come in order, and all nodes first. */
export function decodeChunkPart(builder: GraphBuilder, kind: EntityKind, chunk: number, part: Uint8Array): void {
  const input = new ChunkReader(part);
  const firstId = chunk * CHUNK_IDS;
  while (!input.done) {
    const section = input.unsigned();
    if (section === Section.nodes) {
      readNodes(input, builder, input.ids(ids, firstId));
    } else if (section === Section.relationships) {
      readRelationships(input, builder, input.ids(ids, firstId));
    } else {
      const key = input.unsigned();
      assert(section === Section.properties && key < builder.tokens.keys.size, 'a stored section is a known one');
      const count = input.ids(ids, firstId);
      makeCells(builder.draft, kind, key, count);
      readValues(input, builder.draft, key, count);
    }
  }
}

function readNodes(input: ChunkReader, builder: GraphBuilder, count: number): void {
  const sets = Array.from({ length: input.unsigned() }, () =>
    builder.tokens.labelSets.intern(Array.from({ length: input.unsigned() }, () => input.unsigned())),
  );
  for (let at = 0; at < count; at++) records[at] = sets[input.unsigned()];
  builder.putNodes(ids, records, count);
}

function readRelationships(input: ChunkReader, builder: GraphBuilder, count: number): void {
  for (let at = 0, start = 0, end = 0; at < count * 3; at += 3) {
    records[at] = input.unsigned();
    records[at + 1] = start += input.signed();
    records[at + 2] = end += input.signed();
  }
  builder.putRelationships(ids, records, count);
}

/** Leaves the address of each id's cell in `cells`. */
function makeCells(graph: WritableGraph, kind: EntityKind, key: number, count: number): void {
  let column = graph.column(kind, key);
  // A section that was split for size continues in the leaf where the previous one stopped.
  const continuedLeaf = leafAt(column, ids[0] >> LEAF_SHIFT) === 0 ? -1 : ids[0] >> LEAF_SHIFT;
  for (let at = 0, previousLeaf = -1; at < count; at++) {
    const leaf = ids[at] >> LEAF_SHIFT;
    if (leaf === continuedLeaf) {
      column = ownCell(graph.pages, cellArena, column, ids[at]);
    } else if (leaf !== previousLeaf) {
      column = addLeaf(graph.pages, cellArena, column, ids, at, count);
      graph.listKey(kind, leaf, key, true);
    }
    previousLeaf = leaf;
  }
  graph.setIn(Root.columns + kind, key, column);
  for (let at = 0; at < count; at++) cells[at] = cellAt(column, ids[at]);
}

function readValues(input: ChunkReader, graph: WritableGraph, key: number, count: number): void {
  const pages = graph.pages;
  const admission = graph.admission(key);
  const sharedCount = input.unsigned();
  for (let index = 0; index < sharedCount; index++) {
    const uses = input.unsigned();
    const blob = input.blob(pages);
    const code = admission.codeOfBlob(blob, uses);
    if (code >= 0) freeBlob(pages, blob);
    shared[index] = code >= 0 ? code : -blob;
  }
  for (let at = 0, previous = 0; at < count; at++) {
    const cell = cells[at];
    const stored = input.unsigned();
    if (stored === StoredTag.double) {
      doubles[cell >> 1] = input.double();
    } else if (stored === StoredTag.int32) {
      memory[cell] = previous = (previous + input.signed()) | 0;
      memory[cell + 1] = Tag.int32;
    } else if (stored === StoredTag.shared) {
      const code = shared[input.unsigned()];
      memory[cell] = code >= 0 ? code : copyBlob(pages, -code);
      memory[cell + 1] = code >= 0 ? Tag.code : Tag.string;
    } else if (stored === StoredTag.string || stored === StoredTag.encoded) {
      memory[cell] = input.blob(pages);
      memory[cell + 1] = stored === StoredTag.string ? Tag.string : Tag.encoded;
    } else if (stored === StoredTag.wholeFloat) {
      memory[cell] = input.signed();
      memory[cell + 1] = Tag.wholeFloat;
    } else {
      assert(stored === StoredTag.true || stored === StoredTag.false, 'a stored value has a known tag');
      memory[cell] = stored === StoredTag.true ? 1 : 0;
      memory[cell + 1] = Tag.boolean;
    }
  }
  for (let index = 0; index < sharedCount; index++) if (shared[index] < 0) freeBlob(pages, -shared[index]);
}
