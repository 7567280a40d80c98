import { type EntityKind, type Graph, labelSetOf, NODE, RELATIONSHIP } from '../store/index.js';
import type { Value } from '../values/index.js';
import type { EntityReader } from './api.js';

/** A database has one reader, whose `graph` is set to the statement's version before each row. */
export class GraphEntityReader implements EntityReader {
  graph: Graph;
  readonly nodeIdPrefix: string;
  readonly relationshipIdPrefix: string;
  readonly #labelsBySet: (readonly string[] | undefined)[] = [];

  constructor(graph: Graph, databaseId: string) {
    this.graph = graph;
    this.nodeIdPrefix = `4:${databaseId}:`;
    this.relationshipIdPrefix = `5:${databaseId}:`;
  }

  hasNode(node: number): boolean {
    return this.graph.hasNode(node);
  }

  hasRelationship(relationship: number): boolean {
    return this.graph.hasRelationship(relationship);
  }

  labels(node: number): readonly string[] {
    return (this.#labelsBySet[labelSetOf(this.graph.nodeTable, node)] ??= this.graph.labelNamesOf(node));
  }

  nodeProperties(node: number, into: Value[]): number {
    return this.#properties(NODE, node, into);
  }

  relationshipProperties(relationship: number, into: Value[]): number {
    return this.#properties(RELATIONSHIP, relationship, into);
  }

  type(relationship: number): string {
    return this.graph.tokens.types.nameOf(this.graph.typeOf(relationship));
  }

  start(relationship: number): number {
    return this.graph.startOf(relationship);
  }

  end(relationship: number): number {
    return this.graph.endOf(relationship);
  }

  #properties(kind: EntityKind, id: number, into: Value[]): number {
    const graph = this.graph;
    const keys = graph.propertyKeys(kind, id);
    for (let i = 0; i < keys.length; i++) {
      into[2 * i] = graph.tokens.keys.nameOf(keys[i]);
      into[2 * i + 1] = graph.property(kind, id, keys[i]);
    }
    return keys.length;
  }
}
