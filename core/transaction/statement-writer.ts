import { assert, DatabaseError, entityNotFoundError, outOfMemoryError } from '../errors/index.js';
import { catalogOf, type SchemaChange } from '../index/index.js';
import * as store from '../store/index.js';
import { type EntityKind, NODE, RELATIONSHIP, type TokenTable, type WritableGraph } from '../store/index.js';
import { heapBytes, mebibytes, type Task } from '../tasks/index.js';
import { type MapValue, toStorable, type Value } from '../values/index.js';
import { IndexedTarget } from './apply.js';
import { Counters } from './counters.js';
import type { GraphWriter } from './graph-writer.js';
import type { Commit } from './history.js';
import * as lockKeys from './lock-keys.js';
import type { IdRecycler } from './id-recycler.js';
import type { LockOwner } from './lock-manager.js';
import type { TransactionManager } from './transaction-manager.js';
import type { WriteSet } from './write-set.js';

/** What a writer needs of the transaction that it writes for. */
export interface WriterOwner {
  readonly manager: TransactionManager;
  readonly ids: IdRecycler;
  readonly owner: LockOwner;
  readonly writeSet: WriteSet;
  /** The writer of the running attempt. */
  readonly writer: GraphWriter | null;
  readonly conflicted: boolean;
}

const detachedPerCall = 64;
const tokenLengthMax = 16_383;
const tokenBytesMax = heapBytes / 16;

/** Writes for one attempt of a statement. */
export class StatementWriter implements GraphWriter {
  readonly graph: WritableGraph;
  /** The newest commit that `graph` has. What is not in it was created by this transaction, and needs no lock. */
  readonly snapshot: Commit;
  readonly counters: Counters;
  readonly showsAllWrites = true;
  /**
   * Set once a procedure has begun a transaction of its own. The attempt cannot be retried then, as that would run
   * twice.
   */
  isIrrevocable = false;
  readonly #writeTransaction: WriterOwner;
  readonly #writeSet: WriteSet;
  readonly #target: IndexedTarget;
  readonly #mayCreateTokens: boolean;
  /** The change list's length when the attempt began. The counters tell how many ids the write set has gained since. */
  readonly #firstByte: number;
  readonly #firstDangling: number;
  readonly #firstSchemaChange: number;
  /** The output of `#gather`. */
  #keys: readonly number[] = [];
  #values: readonly Value[] = [];

  constructor(
    writeTransaction: WriterOwner,
    snapshot: Commit,
    graph: WritableGraph,
    mayCreateTokens: boolean,
    counters: Counters,
  ) {
    this.counters = counters;
    this.graph = graph;
    this.snapshot = snapshot;
    this.#writeTransaction = writeTransaction;
    this.#writeSet = writeTransaction.writeSet;
    graph.useReserve(this.#writeSet.onlyRemoves);
    this.#target = new IndexedTarget(graph, this);
    this.#mayCreateTokens = mayCreateTokens;
    this.#firstByte = this.#writeSet.changes.byteLength;
    this.#firstDangling = this.#writeSet.danglingNodes.length;
    this.#firstSchemaChange = this.#writeSet.schemaChanges;
  }

  get changed(): boolean {
    return this.#writeSet.changes.byteLength > this.#firstByte;
  }

  get transactionBytes(): number {
    return this.#writeSet.changes.byteLength;
  }

  /** Whether the transaction has added nothing so far. */
  get onlyRemoves(): boolean {
    return this.#writeSet.onlyRemoves;
  }

  get conflicted(): boolean {
    return this.#writeTransaction.conflicted;
  }

  changesFrom(byte: number): Uint8Array {
    return this.#writeSet.changes.bytes.subarray(byte);
  }

  countOverwritten(assignments: number): void {
    this.counters.propertiesSet += assignments;
  }

  *undoWriteSet(): Task<void> {
    const { changes, created, deleted, danglingNodes } = this.#writeSet;
    const { counters } = this;
    const ids = this.#writeTransaction.ids.allocators;
    changes.truncate(this.#firstByte);
    danglingNodes.truncate(this.#firstDangling);
    this.#writeSet.schemaChanges = this.#firstSchemaChange;
    yield* created[NODE].truncate(created[NODE].size - counters.nodesCreated, ids[NODE]);
    yield* created[RELATIONSHIP].truncate(
      created[RELATIONSHIP].size - counters.relationshipsCreated,
      ids[RELATIONSHIP],
    );
    yield* deleted[NODE].truncate(deleted[NODE].size - counters.nodesDeleted, null);
    yield* deleted[RELATIONSHIP].truncate(deleted[RELATIONSHIP].size - counters.relationshipsDeleted, null);
  }

  labelToken(name: string): number {
    return this.#token(this.graph.tokens.labels, name, 'label');
  }

  typeToken(name: string): number {
    return this.#token(this.graph.tokens.types, name, 'relationship type');
  }

  keyToken(name: string): number {
    return this.#token(this.graph.tokens.keys, name, 'property key');
  }

  createNode(labels: readonly number[], keys: readonly number[], values: readonly Value[]): number {
    this.#gather(keys, values);
    const node = this.#newId(NODE);
    this.counters.nodesCreated++;
    this.#writeSet.changes.createNode(node, labels, this.#keys, this.#values);
    const { size } = this.graph.tokens.labelSets;
    this.#target.createNode(node, labels, this.#keys, this.#values);
    if (this.graph.tokens.labelSets.size > size) this.#checkTokenBytes();
    this.counters.labelsAdded += labels.length < 2 ? labels.length : this.graph.labelsOf(node).length;
    return node;
  }

  createRelationship(
    type: number,
    start: number,
    end: number,
    keys: readonly number[],
    values: readonly Value[],
  ): number {
    this.#guardNode(start);
    this.#guardNode(end);
    this.#gather(keys, values);
    const relationship = this.#newId(RELATIONSHIP);
    this.counters.relationshipsCreated++;
    this.#writeSet.changes.createRelationship(relationship, type, start, end, this.#keys, this.#values);
    this.#target.createRelationship(relationship, type, start, end, this.#keys, this.#values);
    return relationship;
  }

  setNodeProperty(node: number, key: number, value: Value): void {
    this.lockNode(node);
    this.#set(NODE, node, key, value);
  }

  setRelationshipProperty(relationship: number, key: number, value: Value): void {
    this.lockRelationship(relationship);
    this.#set(RELATIONSHIP, relationship, key, value);
  }

  setNodeProperties(node: number, properties: MapValue, replace: boolean): void {
    this.lockNode(node);
    this.#setMap(NODE, node, properties, replace);
  }

  setRelationshipProperties(relationship: number, properties: MapValue, replace: boolean): void {
    this.lockRelationship(relationship);
    this.#setMap(RELATIONSHIP, relationship, properties, replace);
  }

  setNodePropertyList(node: number, keys: readonly number[], values: readonly Value[]): void {
    this.lockNode(node);
    this.#setList(NODE, node, keys, values);
  }

  setRelationshipPropertyList(relationship: number, keys: readonly number[], values: readonly Value[]): void {
    this.lockRelationship(relationship);
    this.#setList(RELATIONSHIP, relationship, keys, values);
  }

  addLabel(node: number, label: number): void {
    this.#requireNode(node);
    this.lockNode(node);
    if (this.graph.hasLabel(node, label)) return;
    this.#noteAddition();
    this.counters.labelsAdded++;
    this.#writeSet.changes.addLabel(node, label);
    const { size } = this.graph.tokens.labelSets;
    this.#target.addLabel(node, label);
    if (this.graph.tokens.labelSets.size > size) this.#checkTokenBytes();
  }

  removeLabel(node: number, label: number): void {
    this.#requireNode(node);
    this.lockNode(node);
    if (!this.graph.hasLabel(node, label)) return;
    this.counters.labelsRemoved++;
    this.#writeSet.changes.removeLabel(node, label);
    this.#target.removeLabel(node, label);
  }

  deleteNode(node: number): void {
    if (!this.graph.hasNode(node)) return;
    this.#lockForDeletion(node);
    if (this.graph.hasRelationships(node)) this.#writeSet.danglingNodes.push(node);
    this.counters.nodesDeleted++;
    this.#delete(NODE, node);
  }

  deleteRelationship(relationship: number): void {
    if (!this.graph.hasRelationship(relationship)) return;
    this.lockRelationship(relationship);
    this.counters.relationshipsDeleted++;
    this.#delete(RELATIONSHIP, relationship);
  }

  detachDeleteNode(node: number): boolean {
    if (node < 0) return true;
    if (this.graph.hasRelationships(node)) {
      this.#lockForDeletion(node);
      for (let count = 0; this.graph.hasRelationships(node); count++) {
        if (count === detachedPerCall) return false;
        this.deleteRelationship(this.#lastRelationshipOf(node));
      }
    }
    this.deleteNode(node);
    return true;
  }

  lockNode(node: number): void {
    if (this.snapshot.graph.hasNode(node)) this.#lock(lockKeys.nodeKey(node), false);
  }

  lockRelationship(relationship: number): void {
    if (this.snapshot.graph.hasRelationship(relationship)) this.#lock(lockKeys.relationshipKey(relationship), false);
  }

  lockNodeMerge(labels: readonly number[], keys: readonly number[], values: readonly Value[], anchor: number): void {
    // Nobody else can merge around a node that only this transaction sees.
    if (anchor >= 0 && !this.snapshot.graph.hasNode(anchor)) return;
    this.#lock(lockKeys.nodeMergeKey(labels, keys, values, anchor), false);
  }

  lockRelationshipMerge(type: number, oneEnd: number, otherEnd: number): void {
    if (!this.snapshot.graph.hasNode(oneEnd) || !this.snapshot.graph.hasNode(otherEnd)) return;
    this.#lock(lockKeys.relationshipMergeKey(type, oneEnd, otherEnd), false);
  }

  lockUniqueKey(indexId: number, values: readonly Value[]): void {
    this.#lock(lockKeys.uniqueKey(indexId, values), false);
  }

  /** Serializes schema commands, so that the schema cannot change between a command's checks and its commit. */
  lockSchema(): void {
    this.#lock(lockKeys.schemaKey, false);
  }

  *changeSchema(change: SchemaChange): Task<void> {
    this.lockSchema();
    if (this.#writeTransaction.conflicted) return;
    if (!change.kind.startsWith('drop')) this.#noteAddition();
    this.#writeSet.schemaChanges++;
    this.#writeSet.changes.changeSchema(change);
    yield* this.#writeTransaction.manager.indexes.applySchemaChange(this.graph, change);
    if (change.kind === 'createIndex') this.counters.indexesAdded++;
    else if (change.kind === 'createConstraint') this.counters.constraintsAdded++;
    else if (change.kind === 'dropIndex') this.counters.indexesRemoved++;
    else if (change.kind === 'dropConstraint') this.counters.constraintsRemoved++;
  }

  #noteAddition(): void {
    if (this.#writeSet.onlyRemoves) this.graph.useReserve((this.#writeSet.onlyRemoves = false));
  }

  /** Names and sets of labels stay on the heap for good, so they get a fixed share of it. */
  #checkTokenBytes(): void {
    if (this.graph.tokens.bytes <= tokenBytesMax) return;
    throw outOfMemoryError(
      `The database's labels, sets of labels, types and property keys take more than their limit of ${mebibytes(tokenBytesMax)}, a sixteenth of the heap.`,
    );
  }

  #lock(key: number, shared: boolean): void {
    assert(this.#writeTransaction.writer === this, 'a writer is not used after its attempt');
    this.#writeTransaction.manager.locks.lock(this.#writeTransaction.owner, key, shared);
  }

  #lockForDeletion(node: number): void {
    if (!this.snapshot.graph.hasNode(node)) return;
    this.#lock(lockKeys.nodeKey(node), false);
    this.#lock(lockKeys.nodeExistenceKey(node), false);
  }

  #guardNode(node: number): void {
    this.#requireNode(node);
    if (this.snapshot.graph.hasNode(node)) this.#lock(lockKeys.nodeExistenceKey(node), true);
  }

  #requireNode(node: number): void {
    if (!this.graph.hasNode(node))
      throw entityNotFoundError(`Node with id ${node} has been deleted in this transaction`);
  }

  #token(table: TokenTable, name: string, noun: string): number {
    const token = table.idOf(name);
    if (token >= 0) return token;
    if (name.length === 0 || name.length > tokenLengthMax || name.includes('\0')) {
      throw new DatabaseError(
        name.length > tokenLengthMax
          ? 'Neo.ClientError.Schema.TokenLengthError'
          : 'Neo.ClientError.Schema.TokenNameError',
        `'${name.slice(0, 100)}' is not a valid ${noun}: a name has 1 to ${tokenLengthMax} characters, and no null byte.`,
      );
    }
    this.#checkTokenBytes();
    if (this.#mayCreateTokens) return table.intern(name);
    throw new DatabaseError(
      'Neo.ClientError.Security.Forbidden',
      `Creating the new ${noun} '${name}' is not allowed for this user. It needs the role publisher or above.`,
      { gqlStatus: '42NFF' },
    );
  }

  #newId(kind: EntityKind): number {
    assert(this.#writeTransaction.writer === this, 'a writer is not used after its attempt');
    this.#noteAddition();
    const id = this.#writeTransaction.ids.allocators[kind].allocate();
    this.#writeSet.created[kind].add(id);
    return id;
  }

  /** Checks a new entity's properties, and leaves out those that are null. */
  #gather(keys: readonly number[], values: readonly Value[]): void {
    this.#keys = keys;
    this.#values = values;
    for (let i = 0; i < keys.length; i++) {
      if (values[i] !== null && toStorable(values[i]) === values[i]) continue;
      this.#keys = keys.filter((_, at) => values[at] !== null);
      this.#values = values.filter((value, at) => value !== null && at < keys.length).map(toStorable);
      break;
    }
    this.counters.propertiesSet += this.#keys.length;
  }

  #exists(kind: EntityKind, id: number): boolean {
    return kind === NODE ? this.graph.hasNode(id) : this.graph.hasRelationship(id);
  }

  /** As in Neo4j, setting a property of a deleted entity counts, and does nothing. */
  #set(kind: EntityKind, id: number, key: number, given: Value): void {
    const value = toStorable(given);
    const old = this.graph.property(kind, id, key);
    if (value !== null || old !== null) this.counters.propertiesSet++;
    if (value !== old && this.#exists(kind, id)) this.#store(kind, id, key, value);
  }

  #store(kind: EntityKind, id: number, key: number, value: Value): void {
    if (value !== null) this.#noteAddition();
    this.#writeSet.changes.setProperty(kind, id, key, value);
    this.#target.setProperty(kind, id, key, value);
  }

  #setMap(kind: EntityKind, id: number, properties: MapValue, replace: boolean): void {
    const keys: number[] = [];
    const values: Value[] = [];
    const names = this.graph.tokens.keys;
    if (replace) {
      for (const key of this.graph.propertyKeys(kind, id)) {
        if (!properties.has(names.nameOf(key))) this.#set(kind, id, key, null);
      }
    }
    for (const [name, value] of properties) {
      keys.push(value === null ? names.idOf(name) : this.keyToken(name));
      values.push(value);
    }
    this.#setList(kind, id, keys, values, true);
  }

  #setList(
    kind: EntityKind,
    id: number,
    keys: readonly number[],
    values: readonly Value[],
    countsAll = keys.length > 1,
  ): void {
    if (keys.length > 1 && this.#hasCompositeUniqueness()) {
      // Remove the old values first. Otherwise a mix of old and new values might equal another entity's composite key.
      for (let i = 0; i < keys.length; i++) {
        const old = this.graph.property(kind, id, keys[i]);
        if (old === null || old === values[i]) continue;
        this.#store(kind, id, keys[i], null);
      }
    }
    const { propertiesSet } = this.counters;
    for (let i = 0; i < keys.length; i++) this.#set(kind, id, keys[i], values[i]);
    // Where several properties are set at once, Neo4j counts each key that the database knows, even if nothing is removed.
    if (countsAll) this.counters.propertiesSet = keys.reduce((count, key) => count + Number(key >= 0), propertiesSet);
  }

  #hasCompositeUniqueness(): boolean {
    return catalogOf(this.graph).constraints.some(({ definition }) => definition.properties.length > 1);
  }

  #delete(kind: EntityKind, id: number): void {
    this.#writeSet.deleted[kind].add(id);
    this.#writeSet.changes.delete(kind, id);
    this.#target.delete(kind, id);
  }

  /** The last relationship in one of the node's adjacency groups, because removing it shifts no others. */
  #lastRelationshipOf(node: number): number {
    const outgoing = store.nextType(this.graph.nodeTable, node, store.OUTGOING, 0);
    const direction = outgoing >= 0 ? store.OUTGOING : store.INCOMING;
    const type = outgoing >= 0 ? outgoing : store.nextType(this.graph.nodeTable, node, direction, 0);
    const group = store.findGroup(this.graph.adjacency(type, direction), node);
    return store.words[store.pairsEnd(store.segmentLimit(group) - 2) - 1];
  }
}
