import type { SchemaChange } from '../index/index.js';
import type { Graph } from '../store/index.js';
import type { Task } from '../tasks/index.js';
import type { MapValue, Value } from '../values/index.js';

/**
 * All that a statement can change. Labels, types and keys are token ids. The writer locks, checks values and
 * constraints, keeps indexes current, counts as Neo4j does and records the changes for the log.
 *
 * No method waits or throws for a lock. A statement that meets a conflict runs on to its end, to collect all the locks
 * that it needs; it is then undone and run again once it has them.
 */
export interface GraphWriter {
  /** The private version. It stays the same object throughout a statement. */
  readonly graph: Graph;
  /** False if `graph` may hide what is written. */
  readonly showsAllWrites: boolean;
  /** The size of the whole transaction's change list. */
  readonly transactionBytes: number;

  /** The change list from an earlier size on. It is valid until the next change. Its tokens need not be those of `graph`. */
  changesFrom(byte: number): Uint8Array;
  /** Counts assignments whose values were replaced before they were stored. */
  countOverwritten(assignments: number): void;

  /** These find or make a token, and refuse a name that is empty or a user who may not make one. */
  labelToken(name: string): number;
  typeToken(name: string): number;
  keyToken(name: string): number;

  /** `values[i]` belongs to `keys[i]`, and null is left out. Keys are distinct. The arrays are not kept. */
  createNode(labels: readonly number[], keys: readonly number[], values: readonly Value[]): number;
  createRelationship(
    type: number,
    start: number,
    end: number,
    keys: readonly number[],
    values: readonly Value[],
  ): number;

  /** A null value removes the property. */
  setNodeProperty(node: number, key: number, value: Value): void;
  setRelationshipProperty(relationship: number, key: number, value: Value): void;
  /** `SET n = map` with `replace`, and `SET n += map` without. */
  setNodeProperties(node: number, properties: MapValue, replace: boolean): void;
  setRelationshipProperties(relationship: number, properties: MapValue, replace: boolean): void;
  /** `SET n.a = 1, n.b = 2`. Uniqueness is checked only once all are set. */
  setNodePropertyList(node: number, keys: readonly number[], values: readonly Value[]): void;
  setRelationshipPropertyList(relationship: number, keys: readonly number[], values: readonly Value[]): void;

  addLabel(node: number, label: number): void;
  removeLabel(node: number, label: number): void;

  /** Deleting twice does nothing. A deleted node may keep relationships until the commit, which then fails. */
  deleteNode(node: number): void;
  deleteRelationship(relationship: number): void;
  /** Deletes a bounded number of relationships per call. Call it until it returns true, and allow pauses in between. */
  detachDeleteNode(node: number): boolean;

  /** Only for a statement that changes no data. */
  changeSchema(change: SchemaChange): Task<void>;

  lockNode(node: number): void;
  lockRelationship(relationship: number): void;
  /**
   * A MERGE that found nothing calls this for each node that it is about to create. `anchor` is a bound node of the
   * same pattern, or -1.
   */
  lockNodeMerge(labels: readonly number[], keys: readonly number[], values: readonly Value[], anchor: number): void;
  /** A MERGE that found nothing calls this for each relationship between two bound nodes, given in either order. */
  lockRelationshipMerge(type: number, oneEnd: number, otherEnd: number): void;
}
