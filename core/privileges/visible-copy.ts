import { uncheckedForNow } from '../index/index.js';
import {
  differingIds,
  type EntityKind,
  type Graph,
  labelSetOf,
  NODE,
  RELATIONSHIP,
  Tokens,
  type WritableGraph,
} from '../store/index.js';
import { NumberList, type Task } from '../tasks/index.js';
import { IndexedTarget } from '../transaction/index.js';
import type { Rights } from './rights.js';

const entitiesPerStep = 256;
const none: readonly never[] = [];

/** What is visible of the nodes with one set of labels, or of the relationships of one type. */
interface Verdict {
  readonly names: readonly string[];
  readonly isVisible: boolean;
  /** The copy's tokens for `names`, once such an entity has been copied. */
  tokens: readonly number[] | null;
  /** By the whole graph's key: the copy's key, or -1 if the property is hidden. */
  readonly keys: (number | undefined)[];
}

/**
 * Copies what some rights let be read from a database's graph into another graph, under the same ids. The copy has its
 * own tokens, so it does not even know the names of what is hidden.
 */
export class VisibleCopier {
  readonly tokens = new Tokens();
  readonly #rights: Rights;
  /** By `EntityKind`, and then by label set or type. */
  readonly #verdicts: readonly (Verdict | undefined)[][] = [[], []];

  constructor(rights: Rights) {
    this.#rights = rights;
  }

  /** Makes `copy`, which shows `before` or is empty, show `whole`. */
  *update(copy: WritableGraph, before: Graph | null, whole: Graph): Task<void> {
    const target = new IndexedTarget(copy, uncheckedForNow);
    const appeared = new NumberList();
    let steps = 0;
    for (const nodes of differingIds(before, whole, NODE)) {
      for (const node of nodes) {
        const verdict = this.#visibleNode(whole, node);
        if (verdict !== null) {
          if (before?.hasNode(node) === true && !copy.hasNode(node)) appeared.push(node);
          this.#putNode(target, whole, node, verdict);
        } else if (copy.hasNode(node)) {
          for (const relationship of copy.relationshipsOf(node)) {
            target.delete(RELATIONSHIP, relationship);
            if (++steps % entitiesPerStep === 0) yield;
          }
          target.delete(NODE, node);
        }
        if (++steps % entitiesPerStep === 0) yield;
      }
    }
    // A node that was hidden or gone brings relationships that have not changed themselves.
    function* ofAppeared(): Iterable<number[]> {
      for (let at = 0; at < appeared.length; at++) yield whole.relationshipsOf(appeared.get(at));
    }
    for (const lists of [differingIds(before, whole, RELATIONSHIP), ofAppeared()]) {
      for (const relationships of lists) {
        for (const relationship of relationships) {
          this.#putRelationship(target, whole, relationship);
          if (++steps % entitiesPerStep === 0) yield;
        }
      }
    }
  }

  #visibleNode(whole: Graph, node: number): Verdict | null {
    if (!whole.hasNode(node)) return null;
    const set = labelSetOf(whole.nodeTable, node);
    const verdict = (this.#verdicts[NODE][set] ??= this.#judge('node', whole.labelNamesOf(node)));
    return verdict.isVisible ? verdict : null;
  }

  #visibleRelationship(whole: Graph, copy: Graph, id: number): Verdict | null {
    if (!whole.hasRelationship(id) || !copy.hasNode(whole.startOf(id)) || !copy.hasNode(whole.endOf(id))) return null;
    const type = whole.typeOf(id);
    const verdict = (this.#verdicts[RELATIONSHIP][type] ??= this.#judge('relationship', [
      whole.tokens.types.nameOf(type),
    ]));
    return verdict.isVisible ? verdict : null;
  }

  #judge(entity: 'node' | 'relationship', names: readonly string[]): Verdict {
    return { names, isVisible: this.#rights.allowsOn('traverse', entity, names), tokens: null, keys: [] };
  }

  #putNode(target: IndexedTarget, whole: Graph, node: number, verdict: Verdict): void {
    const copy = target.graph;
    const labels = (verdict.tokens ??= verdict.names.map((name) => this.tokens.labels.intern(name)));
    if (copy.hasNode(node)) {
      for (const label of copy.labelsOf(node)) if (!labels.includes(label)) target.removeLabel(node, label);
      for (const label of labels) if (!copy.hasLabel(node, label)) target.addLabel(node, label);
    } else {
      target.createNode(node, labels, none, none);
    }
    this.#putProperties(target, whole, NODE, node, verdict);
  }

  #putRelationship(target: IndexedTarget, whole: Graph, id: number): void {
    const copy = target.graph;
    const verdict = this.#visibleRelationship(whole, copy, id);
    if (verdict === null) {
      if (copy.hasRelationship(id)) target.delete(RELATIONSHIP, id);
      return;
    }
    const [type] = (verdict.tokens ??= [this.tokens.types.intern(verdict.names[0])]);
    const [start, end] = [whole.startOf(id), whole.endOf(id)];
    if (
      copy.hasRelationship(id) &&
      (copy.typeOf(id) !== type || copy.startOf(id) !== start || copy.endOf(id) !== end)
    ) {
      target.delete(RELATIONSHIP, id);
    }
    if (!copy.hasRelationship(id)) target.createRelationship(id, type, start, end, none, none);
    this.#putProperties(target, whole, RELATIONSHIP, id, verdict);
  }

  #putProperties(target: IndexedTarget, whole: Graph, kind: EntityKind, id: number, verdict: Verdict): void {
    const copy = target.graph;
    const stale = copy.propertyKeys(kind, id);
    for (const wholeKey of whole.propertyKeys(kind, id)) {
      const key = (verdict.keys[wholeKey] ??= this.#judgeKey(kind, verdict, whole.tokens.keys.nameOf(wholeKey)));
      if (key < 0) continue;
      const value = whole.property(kind, id, wholeKey);
      const at = stale.indexOf(key);
      if (at >= 0) stale[at] = -1;
      if (at < 0 || copy.property(kind, id, key) !== value) target.setProperty(kind, id, key, value);
    }
    for (const key of stale) if (key >= 0) target.setProperty(kind, id, key, null);
  }

  #judgeKey(kind: EntityKind, { names }: Verdict, key: string): number {
    const isReadable = this.#rights.allowsOn('read', kind === NODE ? 'node' : 'relationship', names, key);
    return isReadable ? this.tokens.keys.intern(key) : -1;
  }
}
