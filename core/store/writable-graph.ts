import { assert } from '../errors/index.js';
import type { Value } from '../values/index.js';
import { cellArena, mainArena, recordArena } from './arena.js';
import { freeCell, writeCell } from './cells.js';
import { ownCell, removeCell } from './columns.js';
import { Admission, attachDictionary, releaseDictionary, retainDictionary } from './dictionary.js';
import { Graph, type GraphHandle } from './graph.js';
import { addPair, removePair } from './groups.js';
import {
  arrayAt,
  cellAt,
  findGroup,
  groupDegree,
  hasProperty,
  labelSetOf,
  leafAt,
  nextType,
  recordAt,
} from './kernels.js';
import {
  CHUNK_SHIFT,
  type Direction,
  type EntityKind,
  INCOMING,
  LEAF_IDS,
  LEAF_SHIFT,
  NODE,
  OUTGOING,
  RECORD_WORDS,
  RELATIONSHIP,
  Root,
  ROOT_COUNT,
} from './layout.js';
import {
  addInArray,
  addMember,
  insertSorted,
  ownLeaf,
  removeMember,
  removeSorted,
  setInArray,
  setInVector,
  vectorAt,
} from './tables.js';
import { Tokens } from './tokens.js';
import { withoutType, withType } from './type-sets.js';
import { type DetachedPages, type Pages, Version } from './version.js';

const records = recordArena.words;

/** What all versions of one database share, on the thread that writes. */
interface Lineage {
  lastSerial: number;
  readonly admissions: Admission[];
}

/**
 * A version that may be changed until it is sealed. It keeps the structures and counts in step with each other, and
 * knows nothing of locks, indexes or constraints. After a change has thrown, all that is left to do is to release it.
 */
export class WritableGraph extends Graph {
  /** Null in a worker. */
  readonly #ownVersion: Version | null;
  readonly #lineage: Lineage;
  #serial = 0;

  constructor(source: GraphSource, version: Version | null, lineage: Lineage) {
    super(source.tokens, source.roots.slice(), source.schema, source.derived);
    this.#ownVersion = version;
    this.#lineage = lineage;
    this.renewSerial();
  }

  get #version(): Version {
    assert(this.#ownVersion !== null, 'a worker only reads');
    return this.#ownVersion;
  }

  get isSealed(): boolean {
    return this.#ownVersion?.sealed ?? true;
  }

  get pages(): Pages {
    return this.#version;
  }

  get memory(): { readonly blocks: number; readonly bytes: number } {
    const { heaps } = this.#version;
    return {
      blocks: heaps.reduce((sum, heap) => sum + heap.blockCount, 0),
      bytes: heaps.reduce((sum, heap) => sum + heap.wordCount * 4, 0),
    };
  }

  /** Ends the changes. The result is this same object, with the same pins. */
  seal(): Graph {
    this.#version.seal();
    return this;
  }

  fork(): WritableGraph {
    return new WritableGraph(this, this.#version.fork(), this.#lineage);
  }

  branch(): WritableGraph {
    const { roots, schema, derived } = this;
    const source = { tokens: Tokens.deserialize(this.tokens.serialize()), roots, schema, derived };
    const lineage = { lastSerial: this.#lineage.lastSerial, admissions: [] };
    return new WritableGraph(source, this.#version.fork(), lineage);
  }

  pin(): this {
    this.#version.pin();
    return this;
  }

  release(): void {
    this.#version.release();
  }

  afterOlderVersions(callback: () => void): void {
    this.#version.afterOlderVersions(callback);
  }

  useReserve(isAllowed: boolean): void {
    this.#version.usesReserve = isAllowed;
  }

  detachedPages(): DetachedPages {
    return this.#version.fork();
  }

  setSchema(schema: unknown): void {
    assert(!this.#version.sealed, 'a sealed version is not changed');
    this.schemaData = schema;
  }

  setDerived(derived: unknown): void {
    assert(!this.#version.sealed, 'a sealed version is not changed');
    this.derivedData = derived;
  }

  setSlot(index: number, value: number): void {
    this.setIn(Root.slots, index, value);
  }

  createNode(node: number, labels: readonly number[]): void {
    this.#addEntity(NODE, node);
    this.#relabel(node, this.tokens.labelSets.intern(labels));
  }

  /** Removes the node with its labels and properties. Its relationships stay, for the caller to delete. */
  deleteNode(node: number): void {
    assert(this.hasNode(node), 'a deleted node exists');
    this.#removeEntity(NODE, node);
    this.#relabel(node, 0);
  }

  /** Whether the label was new to the node. */
  addLabel(node: number, label: number): boolean {
    assert(this.hasNode(node), 'a labelled node exists');
    if (this.hasLabel(node, label)) return false;
    this.#relabel(node, this.tokens.labelSets.with(labelSetOf(this.nodeTable, node), label));
    return true;
  }

  /** Whether the node had the label. */
  removeLabel(node: number, label: number): boolean {
    if (!this.hasLabel(node, label)) return false;
    this.#relabel(node, this.tokens.labelSets.without(labelSetOf(this.nodeTable, node), label));
    return true;
  }

  createRelationship(relationship: number, type: number, start: number, end: number): void {
    assert(type >= 0 && this.hasNode(start) && this.hasNode(end), 'a new relationship has a type and both ends');
    this.#addEntity(RELATIONSHIP, relationship);
    const record = this.ownRecord(RELATIONSHIP, relationship);
    records[record] = type;
    records[record + 1] = start;
    records[record + 2] = end;
    this.#classify(RELATIONSHIP, relationship, type, 1);
    this.#link(start, type, OUTGOING, end, relationship, 1);
    this.#link(end, type, INCOMING, start, relationship, 1);
  }

  /** Removes the relationship with its properties. */
  deleteRelationship(relationship: number): void {
    assert(this.hasRelationship(relationship), 'a deleted relationship exists');
    const type = this.typeOf(relationship);
    const start = this.startOf(relationship);
    const end = this.endOf(relationship);
    this.#removeEntity(RELATIONSHIP, relationship);
    this.#classify(RELATIONSHIP, relationship, type, -1);
    this.#link(start, type, OUTGOING, end, relationship, -1);
    this.#link(end, type, INCOMING, start, relationship, -1);
  }

  setNodeProperty(node: number, key: number, value: Value): void {
    this.setProperty(NODE, node, key, value);
  }

  setRelationshipProperty(relationship: number, key: number, value: Value): void {
    this.setProperty(RELATIONSHIP, relationship, key, value);
  }

  /** Null removes the property. The caller has checked that the entity exists and that the value is storable. */
  setProperty(kind: EntityKind, id: number, key: number, value: Value): void {
    const pages = this.#version;
    let column = this.column(kind, key);
    if (value === null && !hasProperty(column, id)) return;
    assert(key >= 0, 'a stored property has a key');
    this.stamp(kind, id);
    const leafIndex = id >> LEAF_SHIFT;
    if (leafAt(column, leafIndex) === 0) this.listKey(kind, leafIndex, key, true);
    column = ownCell(pages, cellArena, column, id);
    const cell = cellAt(column, id);
    freeCell(pages, cell);
    if (value !== null) {
      writeCell(pages, cell, value, typeof value === 'string' ? this.admission(key) : undefined);
    } else {
      column = removeCell(pages, cellArena, column, id);
      if (leafAt(column, leafIndex) === 0) this.listKey(kind, leafIndex, key, false);
    }
    this.setIn(Root.columns + kind, key, column);
  }

  // The steps that bulk loading shares. Nothing outside the store calls them.

  setIn(root: number, index: number, value: number): void {
    this.roots[root] = setInArray(this.#version, this.roots[root], index, value);
  }

  addIn(root: number, index: number, amount: number): void {
    this.roots[root] = addInArray(this.#version, this.roots[root], index, amount);
  }

  addSteps(label: number, type: number, direction: number, amount: number): void {
    const counts = arrayAt(this.roots[Root.stepCounts], type);
    this.setIn(Root.stepCounts, type, addInArray(this.#version, counts, label * 2 + direction, amount));
  }

  ownRecord(kind: EntityKind, id: number): number {
    const root = Root.table + kind;
    this.roots[root] = ownLeaf(this.#version, recordArena, this.roots[root], id >> LEAF_SHIFT, LEAF_IDS * RECORD_WORDS);
    return recordAt(this.roots[root], id);
  }

  listKey(kind: EntityKind, leafIndex: number, key: number, listed: boolean): void {
    const root = Root.keysByLeaf + kind;
    const keys = (listed ? insertSorted : removeSorted)(this.#version, vectorAt(this.roots[root], leafIndex), key);
    this.roots[root] = setInVector(this.#version, this.roots[root], leafIndex, keys);
  }

  admission(key: number): Admission {
    return (this.#lineage.admissions[key] ??= new Admission());
  }

  /** Changes from now on leave a stamp that no earlier one has. */
  renewSerial(): void {
    this.#serial = this.#lineage.lastSerial = (this.#lineage.lastSerial + 1) | 0;
  }

  stamp(kind: EntityKind, id: number): void {
    const root = Root.stamps + kind;
    this.roots[root] = setInVector(this.#version, this.roots[root], id >> CHUNK_SHIFT, this.#serial);
  }

  #addEntity(kind: EntityKind, id: number): void {
    assert(id >= 0 && !(kind === NODE ? this.hasNode(id) : this.hasRelationship(id)), 'a new entity has a free id');
    const roots = this.roots;
    roots[Root.members + kind] = addMember(this.#version, roots[Root.members + kind], id);
    roots[Root.count + kind]++;
    roots[Root.idLimit + kind] = Math.max(roots[Root.idLimit + kind], id + 1);
    this.stamp(kind, id);
  }

  #removeEntity(kind: EntityKind, id: number): void {
    for (const key of this.propertyKeys(kind, id)) this.setProperty(kind, id, key, null);
    this.roots[Root.members + kind] = removeMember(this.#version, this.roots[Root.members + kind], id);
    this.roots[Root.count + kind]--;
    this.stamp(kind, id);
  }

  /** Adds the entity to those of a label or type (`change` is 1), or removes it (-1). */
  #classify(kind: EntityKind, id: number, token: number, change: number): void {
    const root = Root.membersByToken + kind;
    const members = arrayAt(this.roots[root], token);
    this.setIn(root, token, (change > 0 ? addMember : removeMember)(this.#version, members, id));
    this.addIn(Root.countByToken + kind, token, change);
  }

  #relabel(node: number, set: number): void {
    const record = this.ownRecord(NODE, node);
    const oldSet = records[record];
    records[record] = set;
    this.stamp(NODE, node);
    if (oldSet !== 0) this.addIn(Root.labelSetCounts, oldSet, -1);
    if (set !== 0) this.addIn(Root.labelSetCounts, set, 1);
    const oldLabels = this.tokens.labelSets.labelsOf(oldSet);
    const labels = this.tokens.labelSets.labelsOf(set);
    for (const label of oldLabels) if (!labels.includes(label)) this.#changeLabel(node, label, -1);
    for (const label of labels) if (!oldLabels.includes(label)) this.#changeLabel(node, label, 1);
  }

  #changeLabel(node: number, label: number, change: number): void {
    assert(label >= 0, 'a stored label is a token');
    this.#classify(NODE, node, label, change);
    const table = this.nodeTable;
    for (let side = OUTGOING; side <= INCOMING; side++) {
      for (let type = nextType(table, node, side, 0); type >= 0; type = nextType(table, node, side, type + 1)) {
        this.addSteps(label, type, side, change * this.degree(node, side as Direction, type));
      }
    }
  }

  /** Adds the relationship to one end's group (`change` is 1), or removes it (-1). */
  #link(node: number, type: number, side: Direction, neighbour: number, relationship: number, change: number): void {
    const pages = this.#version;
    let column = ownCell(pages, mainArena, this.adjacency(type, side), node);
    const group = findGroup(column, node);
    const oldDegree = groupDegree(group);
    (change > 0 ? addPair : removePair)(pages, group, neighbour, relationship);
    if (oldDegree === 0 || oldDegree + change === 0) {
      const types = this.ownRecord(NODE, node) + 1 + side;
      records[types] = (change > 0 ? withType : withoutType)(pages, records[types], type);
      if (change < 0) column = removeCell(pages, mainArena, column, node);
    }
    this.setIn(Root.adjacency, type * 2 + side, column);
    for (const label of this.labelsOf(node)) this.addSteps(label, type, side, change);
  }
}

type GraphSource = Pick<GraphHandle, 'roots' | 'schema' | 'derived'> & { readonly tokens: Tokens };

/** The first, empty version of a new database, pinned once. */
export function createGraph(tokens: Tokens = new Tokens()): WritableGraph {
  retainDictionary();
  const roots = new Array<number>(ROOT_COUNT).fill(0);
  const source = { tokens, roots, schema: null, derived: null };
  return new WritableGraph(source, Version.root(releaseDictionary), { lastSerial: 0, admissions: [] });
}

let lastAttached = { text: '', tokens: new Tokens() };

/** Reads a version that another thread shared. It cannot be pinned or forked here. */
export function attachGraph(handle: GraphHandle): Graph {
  attachDictionary(handle.dictionary);
  if (lastAttached.text !== handle.tokens) {
    lastAttached = { text: handle.tokens, tokens: Tokens.deserialize(handle.tokens) };
  }
  return new WritableGraph({ ...handle, tokens: lastAttached.tokens }, null, { lastSerial: 0, admissions: [] });
}
