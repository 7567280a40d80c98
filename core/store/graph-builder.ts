import { assert } from '../errors/index.js';
import type { Value } from '../values/index.js';
import { cellArena, mainArena, recordArena, words } from './arena.js';
import { AdjacencyBuild, sortingThreadsFor } from './bulk-adjacency.js';
import { writeCell } from './cells.js';
import type { Graph } from './graph.js';
import { arrayAt, isMember, leafAt, recordAt } from './kernels.js';
import {
  BITMAP_SHIFT,
  BITMAP_WORDS,
  type EntityKind,
  LEAF_IDS,
  LEAF_SHIFT,
  NODE,
  RELATIONSHIP,
  Root,
} from './layout.js';
import { ownLeaf } from './tables.js';
import type { Tokens } from './tokens.js';
import { createGraph, type WritableGraph } from './writable-graph.js';

const memory = words;
const recordWords = recordArena.words;
const cellWords = cellArena.words;

/**
 * Builds a new database's first version much faster than single changes would: it fills the tables as it goes, and
 * derives the adjacency at the end. Nodes come before their relationships. End with `finish` or `abandon`.
 */
export class GraphBuilder {
  /** Until `finish`, it has labels, relationship records and properties, but no adjacency. */
  readonly draft: WritableGraph = createGraph();

  get tokens(): Tokens {
    return this.draft.tokens;
  }

  get nodeCount(): number {
    return this.draft.nodeCount;
  }

  get relationshipCount(): number {
    return this.draft.relationshipCount;
  }

  addNode(labels: readonly number[]): number {
    const node = this.draft.nodeIdLimit;
    this.#putNodes(node, 1, this.tokens.labelSets.intern(labels));
    return node;
  }

  addRelationship(type: number, start: number, end: number): number {
    const { nodeSet, relationshipIdLimit: relationship } = this.draft;
    assert(type >= 0 && isMember(nodeSet, start) && isMember(nodeSet, end), 'a relationship has a type and both ends');
    const record = this.#put(RELATIONSHIP, relationship, 1);
    recordWords[record] = type;
    recordWords[record + 1] = start;
    recordWords[record + 2] = end;
    this.#classify(RELATIONSHIP, relationship, 1, type);
    return relationship;
  }

  /** Adds nodes with given label sets and ids, which must ascend from above all so far. */
  putNodes(ids: Int32Array, labelSets: Int32Array, count: number): void {
    for (let at = 0, length; at < count; at += length) {
      length = runLength(ids, labelSets, 1, at, count);
      this.#putNodes(ids[at], length, labelSets[at]);
    }
  }

  /** Adds relationships with given [type][start][end] records and ids, which must ascend from above all so far. */
  putRelationships(ids: Int32Array, records: Int32Array, count: number): void {
    for (let at = 0, length; at < count; at += length) {
      length = runLength(ids, records, 3, at, count);
      const first = this.#put(RELATIONSHIP, ids[at], length);
      for (let word = 0; word < length * 3; word++) recordWords[first + word] = records[at * 3 + word];
      this.#classify(RELATIONSHIP, ids[at], length, records[at * 3]);
    }
  }

  setNodeProperty(node: number, key: number, value: Value): void {
    this.#setProperty(NODE, node, key, value);
  }

  setRelationshipProperty(relationship: number, key: number, value: Value): void {
    this.#setProperty(RELATIONSHIP, relationship, key, value);
  }

  setSchema(schema: unknown): void {
    this.draft.setSchema(schema);
  }

  /** The graph, sealed and pinned once. */
  finish(): Graph {
    new AdjacencyBuild(this.draft).run();
    this.draft.renewSerial();
    return this.draft.seal();
  }

  /**
   * The graph, still open to ordinary changes. They are cheapest now, since nothing has to be copied. Other threads help
   * if it is large.
   */
  async finishDraftInParallel(): Promise<WritableGraph> {
    await new AdjacencyBuild(this.draft).runWithThreads(sortingThreadsFor(this.draft));
    this.draft.renewSerial();
    return this.draft;
  }

  abandon(): void {
    this.draft.release();
  }

  // The first version owns every block, so the methods below skip copy-on-write. Each takes a run of consecutive ids.

  #putNodes(first: number, length: number, labelSet: number): void {
    const record = this.#put(NODE, first, length);
    for (let at = 0; at < length; at++) recordWords[record + at * 3] = labelSet;
    this.#count(Root.labelSetCounts, labelSet, length);
    for (const label of this.tokens.labelSets.labelsOf(labelSet)) this.#classify(NODE, first, length, label);
  }

  #setProperty(kind: EntityKind, id: number, key: number, value: Value): void {
    const { draft } = this;
    const leaf = leafAt(draft.column(kind, key), id >> LEAF_SHIFT);
    const cell = leaf + ((id & (LEAF_IDS - 1)) << 1);
    // An empty cell of a dense leaf is written directly: the bookkeeping was done for the leaf's first value.
    if (leaf <= 0 || (cellWords[cell] | cellWords[cell + 1]) !== 0) draft.setProperty(kind, id, key, value);
    else writeCell(draft.pages, cell, value, typeof value === 'string' ? draft.admission(key) : undefined);
  }

  /** Adds a run of ids, and returns the address of the first one's record. */
  #put(kind: EntityKind, first: number, length: number): number {
    const roots = this.draft.roots;
    assert(first >= roots[Root.idLimit + kind], 'ids ascend');
    roots[Root.idLimit + kind] = first + length;
    roots[Root.count + kind] += length;
    roots[Root.members + kind] = this.#addMembers(roots[Root.members + kind], first, length);
    if (leafAt(roots[Root.table + kind], first >> LEAF_SHIFT) !== 0) return recordAt(roots[Root.table + kind], first);
    this.draft.stamp(kind, first);
    return this.draft.ownRecord(kind, first);
  }

  #addMembers(set: number, first: number, length: number): number {
    let leaf = leafAt(set, first >> BITMAP_SHIFT);
    if (leaf === 0) {
      set = ownLeaf(this.draft.pages, mainArena, set, first >> BITMAP_SHIFT, BITMAP_WORDS);
      leaf = leafAt(set, first >> BITMAP_SHIFT);
    }
    memory[leaf + ((first >> 5) & (BITMAP_WORDS - 1))] |= (-1 >>> (32 - length)) << first;
    return set;
  }

  #classify(kind: EntityKind, first: number, length: number, token: number): void {
    const old = arrayAt(this.draft.roots[Root.membersByToken + kind], token);
    const members = this.#addMembers(old, first, length);
    if (members !== old) this.draft.setIn(Root.membersByToken + kind, token, members);
    this.#count(Root.countByToken + kind, token, length);
  }

  #count(root: number, index: number, amount: number): void {
    const counts = this.draft.roots[root];
    if (index < memory[counts]) memory[counts + 1 + index] += amount;
    else this.draft.addIn(root, index, amount);
  }
}

/** A run is consecutive ids within one word of a bitmap, whose records, `stride` apart, start with the same word. */
function runLength(ids: Int32Array, records: Int32Array, stride: number, from: number, count: number): number {
  const limit = Math.min(count, from + 32 - (ids[from] & 31));
  let to = from + 1;
  while (to < limit && ids[to] === ids[to - 1] + 1 && records[to * stride] === records[from * stride]) to++;
  return to - from;
}
