import {
  type Cursor,
  endOfRelationship,
  type Entity,
  type FunctionEnvironment,
  idOf,
  startOfRelationship,
} from '../../callables/index.js';
import type { Task } from '../../tasks/index.js';
import { isList, isMap, NodeRef, pathElements, PathRef, RelationshipRef, type Value } from '../../values/index.js';

/** Gathers distinct nodes and relationships, virtual ones too, in the order in which they come. */
export class Subgraph {
  readonly nodes: NodeRef[] = [];
  readonly relationships: RelationshipRef[] = [];
  readonly #nodeIds = new Set<number>();
  readonly #relationshipIds = new Set<number>();

  /** With `addsEnds`, a relationship brings its two nodes along. */
  constructor(
    readonly environment: FunctionEnvironment,
    readonly addsEnds: boolean = true,
  ) {}

  hasNode({ nodeId }: NodeRef): boolean {
    return this.#nodeIds.has(nodeId);
  }

  /** Looks into paths, lists and maps. Gives whether it found any. */
  add(value: Value): boolean {
    if (value instanceof NodeRef) return this.#addOnce(value, this.#nodeIds, this.nodes);
    if (value instanceof RelationshipRef) {
      if (this.addsEnds)
        this.add([startOfRelationship(this.environment, value), endOfRelationship(this.environment, value)]);
      return this.#addOnce(value, this.#relationshipIds, this.relationships);
    }
    const parts =
      value instanceof PathRef ? pathElements(value) : isMap(value) ? value.values() : isList(value) ? value : [];
    let hasAny = false;
    for (const part of parts) hasAny = this.add(part) || hasAny;
    return hasAny;
  }

  *addRows(cursor: Cursor): Task<void> {
    for (let row = yield* cursor.next(); row !== null; row = yield* cursor.next()) this.add(row);
  }

  #addOnce<T extends Entity>(entity: T, ids: Set<number>, list: T[]): true {
    if (ids.has(idOf(entity))) return true;
    this.environment.memory.charge(80);
    ids.add(idOf(entity));
    list.push(entity);
    return true;
  }
}
