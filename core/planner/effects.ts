import type { Clause, CreateElement, Expression, LabelTest, Name, PathPattern, SetItem } from '../binder/index.js';
import { queriesOf, visitClause } from './walk.js';

type Facet = 'label' | 'type' | 'key';
const facets: readonly Facet[] = ['label', 'type', 'key'];

/** A part of the graph, by the labels, types and keys that touch it. */
class Footprint {
  /** A null name stands for every name. */
  readonly #names: Record<Facet, Set<string | null>> = { label: new Set(), type: new Set(), key: new Set() };

  add(facet: Facet, name: Name | null): void {
    this.#names[facet].add(typeof name === 'string' ? name : null);
  }

  addEverything(): void {
    for (const facet of facets) this.add(facet, null);
  }

  include(other: Footprint): void {
    for (const facet of facets) for (const name of other.#names[facet]) this.add(facet, name);
  }

  overlaps(other: Footprint): boolean {
    return facets.some((facet) => {
      const [mine, theirs] = [this.#names[facet], other.#names[facet]];
      if (mine.size === 0 || theirs.size === 0) return false;
      return mine.has(null) || theirs.has(null) || [...theirs].some((name) => mine.has(name));
    });
  }
}

/** No label has this name. Every new node writes it, so that a scan of all nodes sees the conflict. */
const nodeExistence = '';

/**
 * What clauses may read and write. Cypher finishes each clause before the next begins; clauses may still take their
 * rows one at a time together, as long as neither writes what the other reads.
 */
export class Effects {
  readonly #reads = new Footprint();
  readonly #writes = new Footprint();

  static of(clause: Clause): Effects {
    const effects = new Effects();
    visitClause(clause, {
      clause: (part) => effects.#addClause(part),
      expression: (part) => effects.#addExpression(part),
    });
    return effects;
  }

  include(other: Effects): void {
    this.#reads.include(other.#reads);
    this.#writes.include(other.#writes);
  }

  conflictsWith(other: Effects): boolean {
    return this.#writes.overlaps(other.#reads) || this.#reads.overlaps(other.#writes);
  }

  #addClause(clause: Clause): void {
    if (clause.kind === 'match') for (const path of clause.paths) this.#addPath(path);
    if (clause.kind === 'create' || clause.kind === 'merge') for (const part of clause.elements) this.#addElement(part);
    if (clause.kind === 'set') for (const item of clause.items) this.#addSetItem(item);
    if (clause.kind === 'merge') {
      this.#addPath(clause.pattern);
      for (const item of [...clause.onCreate, ...clause.onMatch]) this.#addSetItem(item);
    }
    if (clause.kind === 'delete' || clause.kind === 'procedure') {
      this.#reads.addEverything();
      if (clause.kind === 'delete' || clause.writes) this.#writes.addEverything();
    }
  }

  #addPath(path: PathPattern): void {
    for (const link of path.links) {
      for (const { types } of link.kind === 'repeat' ? link.relationships : [link]) {
        if (types.length === 0) this.#reads.add('type', null);
        for (const type of types) this.#reads.add('type', type);
      }
    }
    // A new node gets into a match through a new relationship, through its label, or through a scan of all nodes.
    const isLabelled = path.predicates.some(
      (part) =>
        part.kind === 'hasLabels' &&
        part.subject.kind === 'variable' &&
        part.subject.variable === path.nodes[0] &&
        requiresLabel(part.test),
    );
    if (!isLabelled && path.links.every((link) => link.kind === 'repeat')) this.#reads.add('label', nodeExistence);
  }

  #addElement(element: CreateElement): void {
    if (element.kind === 'relationship') return this.#writes.add('type', element.type);
    for (const label of [nodeExistence, ...element.labels]) this.#writes.add('label', label);
    // Its properties are copied from whatever the expression gives, which may be an entity.
    if ('kind' in element.properties) this.#reads.add('key', null);
  }

  /** A SET counts as a read too, because the order of two writes to the same place affects the result. */
  #addSetItem(item: SetItem): void {
    for (const footprint of [this.#reads, this.#writes]) {
      if ('labels' in item) for (const label of item.labels) footprint.add('label', label);
      else footprint.add('key', item.kind === 'property' ? item.key : null);
    }
  }

  #addExpression(expression: Expression): void {
    if (expression.kind === 'property') this.#reads.add('key', expression.key);
    if (expression.kind === 'hasLabels') this.#addLabelTest(expression.test);
    if (expression.kind === 'subscript' || expression.kind === 'mapProjection') this.#reads.add('key', null);
    if (expression.kind !== 'call') return;
    const name = expression.name.toLowerCase();
    if (name === 'labels') this.#reads.add('label', null);
    else if (['keys', 'properties', 'point', 'property_exists'].includes(name)) this.#reads.add('key', null);
    // A function in a namespace may be a plug-in's, which can read anything.
    else if (name.includes('.')) this.#reads.addEverything();
  }

  #addLabelTest(test: LabelTest): void {
    if (test.kind === 'not') this.#addLabelTest(test.operand);
    else if ('operands' in test) for (const operand of test.operands) this.#addLabelTest(operand);
    else this.#reads.add('label', test.kind === 'name' ? test.name : null);
  }
}

function requiresLabel(test: LabelTest): boolean {
  return test.kind === 'name' || (test.kind === 'and' && test.operands.some(requiresLabel));
}

export function clauseWrites(clause: Clause): boolean {
  if (clause.kind === 'procedure') return clause.writes;
  if (clause.kind === 'subquery' && clause.batching !== null) return true;
  if (['create', 'merge', 'set', 'delete'].includes(clause.kind)) return true;
  return queriesOf(clause).some((query) => query.clauses.some(clauseWrites));
}
