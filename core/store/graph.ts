import type { Value } from '../values/index.js';
import { recordArena, words } from './arena.js';
import { type DictionaryHandle, shareDictionary } from './dictionary.js';
import * as kernel from './kernels.js';
import {
  BOTH,
  type Direction,
  type EntityKind,
  INCOMING,
  LEAF_SHIFT,
  NODE,
  OUTGOING,
  RELATIONSHIP,
  Root,
} from './layout.js';
import { arrayValues, vectorAt } from './tables.js';
import type { Tokens } from './tokens.js';
import type { DetachedPages } from './version.js';
import type { WritableGraph } from './writable-graph.js';

const { arrayAt, findGroup, isMember, nextMember, nextType } = kernel;

/** A version as plain data, for `attachGraph` in a worker. Its sender keeps the version pinned meanwhile. */
export interface GraphHandle {
  readonly roots: readonly number[];
  readonly tokens: string;
  readonly dictionary: DictionaryHandle;
  readonly schema: unknown;
  readonly derived: unknown;
}

export type RelationshipVisitor = (relationship: number, neighbour: number, type: number) => void;

/**
 * One version of a database's graph. It never changes once sealed, and is valid while it is pinned. Ids and tokens
 * count from 0, and every read treats -1 as absent. A draft is a version that is not sealed yet; any change to it may
 * move its roots and cells.
 */
export abstract class Graph {
  readonly tokens: Tokens;
  /** For use inside the store only. `Root` names the positions. */
  readonly roots: number[];
  protected schemaData: unknown;
  protected derivedData: unknown;

  protected constructor(tokens: Tokens, roots: number[], schema: unknown, derived: unknown) {
    this.tokens = tokens;
    this.roots = roots;
    this.schemaData = schema;
    this.derivedData = derived;
  }

  /** False in a draft, whose roots and contents may still change. */
  abstract get isSealed(): boolean;
  /** A private version to change, pinned once. Releasing it undoes its changes. */
  abstract fork(): WritableGraph;
  /**
   * The same as the first version of another database, which adds names of its own. Neither database's versions are then
   * the other's descendants, so `afterOlderVersions` waits until one of them is gone.
   */
  abstract branch(): WritableGraph;
  abstract pin(): this;
  /** Releasing a database's last version frees all its memory. */
  abstract release(): void;
  /** Calls back when only this version and its descendants are left. If those are all released first, it never does. */
  abstract afterOlderVersions(callback: () => void): void;
  /** Pages for a build in the background. They keep this version pinned until they are adopted or released. */
  abstract detachedPages(): DetachedPages;
  /**
   * Lets this version, and those forked from it from now on, go a little past the store's limit. That is for work that
   * only removes data, and for opening, so that a full store is no dead end.
   */
  abstract useReserve(isAllowed: boolean): void;
  /** What all live versions of the database take together. */
  abstract get memory(): { readonly blocks: number; readonly bytes: number };

  share(): GraphHandle {
    const { roots, schema, derived } = this;
    return { roots, tokens: this.tokens.serialize(), dictionary: shareDictionary(), schema, derived };
  }

  /** Index and constraint definitions, as immutable JSON data that checkpoints store. Null at first. */
  get schema(): unknown {
    return this.schemaData;
  }

  /** Immutable, structured-cloneable data that is not stored. Null at first. */
  get derived(): unknown {
    return this.derivedData;
  }

  /** A 32-bit number, such as a tree's root, that is not stored. 0 at first. */
  slot(index: number): number {
    return arrayAt(this.roots[Root.slots], index);
  }

  // Roots for the kernels.

  get nodeTable(): number {
    return this.roots[Root.table + NODE];
  }

  get relationshipTable(): number {
    return this.roots[Root.table + RELATIONSHIP];
  }

  get nodeSet(): number {
    return this.roots[Root.members + NODE];
  }

  get relationshipSet(): number {
    return this.roots[Root.members + RELATIONSHIP];
  }

  labelMembers(label: number): number {
    return arrayAt(this.roots[Root.membersByToken + NODE], label);
  }

  typeMembers(type: number): number {
    return arrayAt(this.roots[Root.membersByToken + RELATIONSHIP], type);
  }

  column(kind: EntityKind, key: number): number {
    return arrayAt(this.roots[Root.columns + kind], key);
  }

  nodeColumn(key: number): number {
    return this.column(NODE, key);
  }

  relationshipColumn(key: number): number {
    return this.column(RELATIONSHIP, key);
  }

  adjacency(type: number, direction: Direction): number {
    return arrayAt(this.roots[Root.adjacency], type * 2 + direction);
  }

  // Counts, all exact.

  get nodeCount(): number {
    return this.roots[Root.count + NODE];
  }

  get relationshipCount(): number {
    return this.roots[Root.count + RELATIONSHIP];
  }

  /** Every node's id is below this. */
  get nodeIdLimit(): number {
    return this.roots[Root.idLimit + NODE];
  }

  get relationshipIdLimit(): number {
    return this.roots[Root.idLimit + RELATIONSHIP];
  }

  labelCount(label: number): number {
    return arrayAt(this.roots[Root.countByToken + NODE], label);
  }

  typeCount(type: number): number {
    return arrayAt(this.roots[Root.countByToken + RELATIONSHIP], type);
  }

  /** How many relationships of the type leave (OUTGOING) or reach (INCOMING) a node with the label. */
  stepCount(label: number, type: number, direction: Direction): number {
    return arrayAt(arrayAt(this.roots[Root.stepCounts], type), label * 2 + direction);
  }

  /** Each combination of labels that some node has, with the number of nodes that have just those. */
  labelSetCounts(): { labels: readonly number[]; count: number }[] {
    return arrayValues(this.roots[Root.labelSetCounts])
      .map((count, set) => ({ labels: this.tokens.labelSets.labelsOf(set), count }))
      .filter(({ count }) => count > 0);
  }

  // Nodes.

  hasNode(node: number): boolean {
    return isMember(this.nodeSet, node);
  }

  /** The first node from this id on, or -1. */
  nextNode(from: number): number {
    return nextMember(this.nodeSet, from);
  }

  /** In ascending order. The array is shared. */
  labelsOf(node: number): readonly number[] {
    return this.tokens.labelSets.labelsOf(kernel.labelSetOf(this.nodeTable, node));
  }

  labelNamesOf(node: number): string[] {
    return this.labelsOf(node).map((label) => this.tokens.labels.nameOf(label));
  }

  hasLabel(node: number, label: number): boolean {
    return isMember(this.labelMembers(label), node);
  }

  // Relationships. The type and ends of a deleted one stay readable until its id is used again.

  hasRelationship(relationship: number): boolean {
    return isMember(this.relationshipSet, relationship);
  }

  nextRelationship(from: number): number {
    return nextMember(this.relationshipSet, from);
  }

  typeOf(relationship: number): number {
    return kernel.relationshipType(this.relationshipTable, relationship);
  }

  startOf(relationship: number): number {
    return kernel.relationshipStart(this.relationshipTable, relationship);
  }

  endOf(relationship: number): number {
    return kernel.relationshipEnd(this.relationshipTable, relationship);
  }

  /** Also answers for a deleted node, whose relationships stay until they are deleted too. */
  hasRelationships(node: number): boolean {
    const record = kernel.recordAt(this.nodeTable, node);
    return recordArena.words[record + 1 + OUTGOING] !== 0 || recordArena.words[record + 1 + INCOMING] !== 0;
  }

  /** Counts relationships of all types if no type is given. With BOTH, a self-loop counts once. */
  degree(node: number, direction: Direction | typeof BOTH, type?: number): number {
    if (type !== undefined) {
      if (direction !== BOTH) return kernel.groupDegree(findGroup(this.adjacency(type, direction), node));
      const loops = kernel.countNeighbour(findGroup(this.adjacency(type, OUTGOING), node), node);
      return this.degree(node, OUTGOING, type) + this.degree(node, INCOMING, type) - loops;
    }
    let degree = 0;
    this.#forEachGroup(node, direction, undefined, (group, _type, skipsLoops) => {
      degree += kernel.groupDegree(group) - (skipsLoops ? kernel.countNeighbour(group, node) : 0);
    });
    return degree;
  }

  /** With BOTH, a self-loop is visited once. The visitor must not change this version. */
  forEachRelationship(
    node: number,
    direction: Direction | typeof BOTH,
    type: number | undefined,
    visit: RelationshipVisitor,
  ): void {
    this.#forEachGroup(node, direction, type, (group, groupType, skipsLoops) => {
      for (let segment = kernel.firstSegment(group); segment < kernel.segmentLimit(group); segment += 2) {
        for (let pair = kernel.pairsStart(segment), end = kernel.pairsEnd(segment); pair < end; pair += 2) {
          if (!skipsLoops || words[pair] !== node) visit(words[pair + 1], words[pair], groupType);
        }
      }
    });
  }

  relationshipsOf(node: number, direction: Direction | typeof BOTH = BOTH, type?: number): number[] {
    const relationships: number[] = [];
    this.forEachRelationship(node, direction, type, (relationship) => relationships.push(relationship));
    return relationships;
  }

  #forEachGroup(
    node: number,
    direction: Direction | typeof BOTH,
    type: number | undefined,
    visit: (group: number, type: number, skipsLoops: boolean) => void,
  ): void {
    for (let side = OUTGOING; side <= INCOMING; side++) {
      if (direction !== BOTH && direction !== side) continue;
      let next = type ?? nextType(this.nodeTable, node, side, 0);
      while (next >= 0) {
        visit(findGroup(this.adjacency(next, side as Direction), node), next, direction === BOTH && side === INCOMING);
        next = type === undefined ? nextType(this.nodeTable, node, side, next + 1) : -1;
      }
    }
  }

  // Properties. An absent one is null.

  property(kind: EntityKind, id: number, key: number): Value {
    return kernel.readProperty(this.column(kind, key), id);
  }

  /** In ascending order. */
  propertyKeys(kind: EntityKind, id: number): number[] {
    const nearby = vectorAt(this.roots[Root.keysByLeaf + kind], id >> LEAF_SHIFT);
    const keys: number[] = [];
    for (let at = nearby + 1; at <= nearby + words[nearby]; at++) {
      if (kernel.hasProperty(this.column(kind, words[at]), id)) keys.push(words[at]);
    }
    return keys;
  }

  properties(kind: EntityKind, id: number): Map<string, Value> {
    const properties = new Map<string, Value>();
    for (const key of this.propertyKeys(kind, id)) {
      properties.set(this.tokens.keys.nameOf(key), this.property(kind, id, key));
    }
    return properties;
  }

  nodeProperty(node: number, key: number): Value {
    return this.property(NODE, node, key);
  }

  nodePropertyKeys(node: number): number[] {
    return this.propertyKeys(NODE, node);
  }

  nodeProperties(node: number): Map<string, Value> {
    return this.properties(NODE, node);
  }

  relationshipProperty(relationship: number, key: number): Value {
    return this.property(RELATIONSHIP, relationship, key);
  }

  relationshipPropertyKeys(relationship: number): number[] {
    return this.propertyKeys(RELATIONSHIP, relationship);
  }

  relationshipProperties(relationship: number): Map<string, Value> {
    return this.properties(RELATIONSHIP, relationship);
  }

  /** Between live versions of one database, an equal stamp means that the chunk's entities are the same. */
  chunkStamp(kind: EntityKind, chunk: number): number {
    return vectorAt(this.roots[Root.stamps + kind], chunk);
  }
}
