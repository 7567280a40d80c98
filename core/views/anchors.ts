import { areIdentical, type GraphChange, type TokenFilter, type Watch } from '../index/index.js';
import type { PatternPosition } from '../planner/index.js';
import { type Graph, NODE, RELATIONSHIP, type TokenTable } from '../store/index.js';
import { NodeRef, RelationshipRef, type Value } from '../values/index.js';

/** A position of a view's pattern with its names resolved. It finds the entities that a change makes anchors there. */
export class AnchorFinder {
  readonly position: PatternPosition;
  readonly #kind: typeof NODE | typeof RELATIONSHIP;
  readonly #names: readonly number[];
  readonly #labels: TokenFilter;
  readonly #keys: TokenFilter;

  /** To follow changes, it must make the tokens that the graph lacks, so that they are the same when entities get them. */
  constructor(position: PatternPosition, { tokens }: Graph, makesTokens: boolean) {
    const intern = (table: TokenTable, names: readonly string[] | 'any'): TokenFilter =>
      names === 'any' ? names : names.map((name) => (makesTokens ? table.intern(name) : table.idOf(name)));
    this.position = position;
    this.#kind = position.entity === 'node' ? NODE : RELATIONSHIP;
    this.#names = intern(position.entity === 'node' ? tokens.labels : tokens.types, position.names) as number[];
    this.#labels = intern(tokens.labels, position.labels);
    this.#keys = intern(tokens.keys, position.keys);
  }

  /** The changes that concern any of these positions. */
  static watchOf(id: number, finders: readonly AnchorFinder[]): Watch {
    const union = (filters: readonly TokenFilter[]): TokenFilter =>
      filters.includes('any') ? 'any' : [...new Set(filters.flat() as number[])];
    const nodes = finders.filter((finder) => finder.#kind === NODE);
    const relationships = finders.filter((finder) => finder.#kind === RELATIONSHIP);
    const namesOf = (finder: AnchorFinder): TokenFilter => (finder.#names.length === 0 ? 'any' : finder.#names);
    const lone = nodes.filter(({ position }) => position.byLifetime);
    return {
      id,
      labels: union([...nodes.map((finder) => finder.#labels), ...lone.map(namesOf)]),
      nodeLifetimes: lone.length > 0,
      nodeKeys: union(nodes.map((finder) => finder.#keys)),
      types: union(relationships.map(namesOf)),
      relationshipKeys: union(relationships.map((finder) => finder.#keys)),
    };
  }

  /** Each as a row of one value. */
  anchorsOf({ before, after, touched }: GraphChange): Value[][] {
    const anchors: Value[][] = [];
    for (const id of this.#kind === NODE ? touched.nodes : touched.relationships) {
      const [fitted, fits] = [this.fits(before, id), this.fits(after, id)];
      if (!fitted && !fits) continue;
      const isAnchor =
        this.#exists(before, id) && this.#exists(after, id)
          ? this.#differs(before, after, id)
          : this.position.byLifetime;
      if (isAnchor) anchors.push(this.rowOf(id));
    }
    return anchors;
  }

  rowOf(id: number): Value[] {
    return [this.#kind === NODE ? new NodeRef(id) : new RelationshipRef(id)];
  }

  /** Whether the entity is there, with the labels or one of the types that the position asks for. */
  fits(graph: Graph, id: number): boolean {
    if (!this.#exists(graph, id)) return false;
    if (this.#kind === RELATIONSHIP) return this.#names.length === 0 || this.#names.includes(graph.typeOf(id));
    for (const label of this.#names) if (!graph.hasLabel(id, label)) return false;
    return true;
  }

  idLimit(graph: Graph): number {
    return this.#kind === NODE ? graph.nodeIdLimit : graph.relationshipIdLimit;
  }

  /** At most how many entities fit. */
  population(graph: Graph): number {
    if (this.#kind === NODE) return Math.min(graph.nodeCount, ...this.#names.map((label) => graph.labelCount(label)));
    return this.#names.length === 0
      ? graph.relationshipCount
      : this.#names.reduce((sum, type) => sum + graph.typeCount(type), 0);
  }

  #exists(graph: Graph, id: number): boolean {
    return this.#kind === NODE ? graph.hasNode(id) : graph.hasRelationship(id);
  }

  #differs(before: Graph, after: Graph, id: number): boolean {
    const kind = this.#kind;
    const labels = this.#labels === 'any' ? [...before.labelsOf(id), ...after.labelsOf(id)] : this.#labels;
    if (labels.some((label) => before.hasLabel(id, label) !== after.hasLabel(id, label))) return true;
    const keys =
      this.#keys === 'any' ? [...before.propertyKeys(kind, id), ...after.propertyKeys(kind, id)] : this.#keys;
    return keys.some((key) => !areIdentical([before.property(kind, id, key)], [after.property(kind, id, key)]));
  }
}

export function isAnchorIn(graph: Graph, anchor: readonly Value[]): boolean {
  return anchor.every((entity) =>
    entity instanceof NodeRef
      ? graph.hasNode(entity.nodeId)
      : graph.hasRelationship((entity as RelationshipRef).relationshipId),
  );
}
