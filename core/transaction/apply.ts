import { type CommitRecord, type LoggedGraph, positionAfter, restoreTokens } from '../durability/index.js';
import { assert } from '../errors/index.js';
import * as index from '../index/index.js';
import { type EntityKind, NODE, RELATIONSHIP, type WritableGraph } from '../store/index.js';
import type { Task } from '../tasks/index.js';
import type { Value } from '../values/index.js';
import { ChangeReader, type ChangeTarget } from './change-list.js';

const changesPerStep = 256;

/** Applies changes to the store alone. */
class StoreTarget implements ChangeTarget {
  constructor(readonly graph: WritableGraph) {}

  createNode(node: number, labels: readonly number[], keys: readonly number[], values: readonly Value[]): void {
    this.graph.createNode(node, labels);
    for (let i = 0; i < keys.length; i++) this.graph.setProperty(NODE, node, keys[i], values[i]);
  }

  createRelationship(
    relationship: number,
    type: number,
    start: number,
    end: number,
    keys: readonly number[],
    values: readonly Value[],
  ): void {
    this.graph.createRelationship(relationship, type, start, end);
    for (let i = 0; i < keys.length; i++) this.graph.setProperty(RELATIONSHIP, relationship, keys[i], values[i]);
  }

  setProperty(kind: EntityKind, id: number, key: number, value: Value): void {
    this.graph.setProperty(kind, id, key, value);
  }

  addLabel(node: number, label: number): void {
    this.graph.addLabel(node, label);
  }

  removeLabel(node: number, label: number): void {
    this.graph.removeLabel(node, label);
  }

  delete(kind: EntityKind, id: number): void {
    if (kind === NODE) this.graph.deleteNode(id);
    else this.graph.deleteRelationship(id);
  }
}

/** Applies changes to the store and its indexes, which throw if a constraint is broken. */
export class IndexedTarget extends StoreTarget {
  readonly #guard: index.UniquenessGuard | null;

  constructor(graph: WritableGraph, guard: index.UniquenessGuard | null) {
    super(graph);
    this.#guard = guard;
  }

  override createNode(
    node: number,
    labels: readonly number[],
    keys: readonly number[],
    values: readonly Value[],
  ): void {
    super.createNode(node, labels, keys, values);
    index.entityCreated(this.graph, 'node', node, this.#guard);
  }

  override createRelationship(
    relationship: number,
    type: number,
    start: number,
    end: number,
    keys: readonly number[],
    values: readonly Value[],
  ): void {
    super.createRelationship(relationship, type, start, end, keys, values);
    index.entityCreated(this.graph, 'relationship', relationship, this.#guard);
  }

  override setProperty(kind: EntityKind, id: number, key: number, value: Value): void {
    const old = this.graph.property(kind, id, key);
    super.setProperty(kind, id, key, value);
    index.propertyChanged(this.graph, kind === NODE ? 'node' : 'relationship', id, key, old, this.#guard);
  }

  override addLabel(node: number, label: number): void {
    super.addLabel(node, label);
    index.labelAdded(this.graph, node, label, this.#guard);
  }

  override removeLabel(node: number, label: number): void {
    index.removingLabel(this.graph, node, label);
    super.removeLabel(node, label);
  }

  override delete(kind: EntityKind, id: number): void {
    index.deletingEntity(this.graph, kind === NODE ? 'node' : 'relationship', id);
    super.delete(kind, id);
  }
}

/** Applies a change list to a version other than the one that it was made on. Locks ensure that it still fits. */
export function* replay(draft: WritableGraph, changes: Uint8Array, indexes: index.IndexManager): Task<void> {
  const target = new IndexedTarget(draft, null);
  for (const reader = new ChangeReader(changes); ; yield) {
    const change = reader.applyTo(target, changesPerStep);
    if (change !== null) yield* indexes.applySchemaChange(draft, change);
    if (reader.done) return;
  }
}

/** Applies a record of the commit log while a database opens, before its indexes are built. */
export function recoverCommit(draft: WritableGraph, record: Uint8Array): void {
  const target = new StoreTarget(draft);
  for (const reader = new ChangeReader(record); !reader.done;) {
    const change = reader.applyTo(target, Infinity);
    if (change !== null) draft.setSchema(index.foldSchemaChange(draft.schema as index.StoredSchema | null, change));
  }
}

/** Applies the records that follow a version without indexes, such as a backup's. It takes over that version's pin. */
export async function rollForward(from: LoggedGraph, records: AsyncIterable<CommitRecord>): Promise<LoggedGraph> {
  const draft = from.graph.fork();
  from.graph.release();
  let { position } = from;
  try {
    for await (const record of records) {
      assert(record.number === position.number + 1, 'records are applied without a gap');
      if (record.names !== null) restoreTokens(draft.tokens, record.names, `Commit ${record.number}`);
      recoverCommit(draft, record.changes);
      position = positionAfter(position, record);
    }
  } catch (error) {
    draft.release();
    throw error;
  }
  return { graph: draft.seal(), position };
}

/** How many entities a change list creates and deletes, and how many other changes it has. */
export function countChanges(changes: Uint8Array): Record<'created' | 'updated' | 'deleted' | 'schema', number> {
  const counts = { created: 0, updated: 0, deleted: 0, schema: 0 };
  const [create, update] = [(): void => void counts.created++, (): void => void counts.updated++];
  const target: ChangeTarget = {
    createNode: create,
    createRelationship: create,
    setProperty: update,
    addLabel: update,
    removeLabel: update,
    delete: () => void counts.deleted++,
  };
  for (const reader = new ChangeReader(changes); !reader.done;) if (reader.applyTo(target, Infinity)) counts.schema++;
  return counts;
}
