import type { Graph } from '../../store/index.js';
import { heapBytes } from '../../tasks/index.js';
import { OverBudget, type PathIndexBudget } from '../budget.js';
import { insertSorted, type PageSource, removeSorted, RowBuffer, sortRows } from '../tree/index.js';
import type { GraphChange, Touched } from '../watch.js';
import type { Route, TreePair } from './layout.js';
import type { Matcher } from './matcher.js';
import { type ResolvedPattern, widthOf } from './resolved-pattern.js';
import { holdsRelationship, joinRows, Walker } from './walker.js';

/*
 * Translation turns a change of the graph into changes of paths.
 *
 * A path is in one version and not in the other exactly if, at some position, its node or relationship fits the pattern
 * in the one and not in the other. Such an element is an anchor. The paths through it are each half that leads up to it
 * joined with each half that leads on from it, in the version where it fits. A path with several anchors is made only
 * at its first. Removals are found in the old version and additions in the new, where shorter trees are translated
 * first, so every half that is read from a sub-index is right for the version that it is read in.
 */

/** The roots of a tree pair, wherever they are kept. Tree 1, if any, is the reverse of tree 0. */
export interface PairRoots {
  readonly count: number;
  readonly pages: PageSource;
  get(tree: number): number;
  /** May throw OverBudget. */
  set(tree: number, root: number): void;
  /** Hears of the paths that a tree is about to gain or lose. */
  observe?(tree: number, rows: RowBuffer, isAddition: boolean): void;
}

type Routes = Pick<TreePair, 'forward' | 'backward'>;
type Anchors = (Set<number> | undefined)[];

const workPerSlice = 16_384;
/** Changed paths are sorted and merged in whenever there are this many, which bounds a commit's working memory. */
const batchRowsMax = 1 << 19;
/** The nodes whose halves are remembered. Each takes about 100 bytes of the heap. */
const spansMax = heapBytes / 64 / 100;

/** The paths that lead from nodes to one end of the pattern. Each node's are fetched once. */
class Halves {
  readonly walker: Walker;
  readonly rows = new RowBuffer(1, 64);
  /** The rows of the node last asked for. */
  from = 0;
  to = 0;
  readonly #budget: PathIndexBudget;
  readonly #spans = new Map<number, readonly [number, number]>();

  constructor(matcher: Matcher, budget: PathIndexBudget) {
    this.walker = new Walker(matcher);
    this.#budget = budget;
  }

  aim(graph: Graph, route: Route, firstNode: number): void {
    this.walker.aim(graph, route, firstNode);
    this.forget(widthOf(route.pattern) - 2 * firstNode);
  }

  /** Sets `from` and `to` around the node's halves, and returns whether it has any. */
  *fetch(node: number): Generator<void, boolean> {
    const { rows, walker } = this;
    let span = this.#spans.get(node);
    if (span === undefined) {
      if (rows.count + this.#spans.size > batchRowsMax || this.#spans.size > spansMax) this.forget(rows.width);
      const from = rows.count;
      for (walker.start(node, rows); !walker.advance(rows); yield) {
        if (rows.count * rows.width > Math.max(this.#budget.limitBytes / 4, 1 << 24))
          throw new OverBudget(this.#budget);
      }
      this.#spans.set(node, (span = [from, rows.count]));
    }
    this.from = span[0];
    this.to = span[1];
    return this.from < this.to;
  }

  forget(width: number = 1): void {
    this.rows.reset(width);
    if (this.#spans.size > 0) this.#spans.clear();
  }
}

/** Translates for one tree pair at a time. */
export class Translator {
  readonly #matcher: Matcher;
  readonly #left: Halves;
  readonly #right: Halves;
  readonly #head = new Int32Array(32);
  readonly #changed = new RowBuffer(1, 64);
  #rowWork = 0;
  #workAtPause = 0;

  constructor(matcher: Matcher, budget: PathIndexBudget) {
    this.#matcher = matcher;
    this.#left = new Halves(matcher, budget);
    this.#right = new Halves(matcher, budget);
  }

  /** A running count of the relationships and rows that translation has handled. */
  get work(): number {
    return this.#left.walker.work + this.#right.walker.work + this.#rowWork;
  }

  *translate(routes: Routes, { before, after, touched }: GraphChange, roots: PairRoots): Generator<void, void> {
    const { pattern } = routes.forward;
    const lost: Anchors = [];
    const gained: Anchors = [];
    yield* this.#findAnchors(pattern, before, after, touched, lost, gained);
    try {
      if (lost.length > 0) yield* this.#rewrite(routes, before, lost, roots, false);
      if (gained.length > 0) yield* this.#rewrite(routes, after, gained, roots, true);
    } finally {
      this.#left.forget();
      this.#right.forget();
    }
  }

  #isDue(): boolean {
    if (this.work - this.#workAtPause < workPerSlice) return false;
    this.#workAtPause = this.work;
    return true;
  }

  *#findAnchors(
    { nodes, steps }: ResolvedPattern,
    before: Graph,
    after: Graph,
    touched: Touched,
    lost: Anchors,
    gained: Anchors,
  ): Generator<void, void> {
    const matcher = this.#matcher;
    for (const relationship of touched.relationships) {
      for (let step = 0; step < steps.length; step++) {
        const fitted = matcher.fitsStep(before, steps[step], relationship);
        if (fitted === matcher.fitsStep(after, steps[step], relationship)) continue;
        ((fitted ? lost : gained)[2 * step + 1] ??= new Set()).add(relationship);
      }
      this.#rowWork++;
      if (this.#isDue()) yield;
    }
    for (const node of touched.nodes) {
      // A node that was created or deleted needs no anchor: all its relationships are anchors already.
      if (!before.hasNode(node) || !after.hasNode(node)) continue;
      for (let position = 0; position < nodes.length; position++) {
        const fitted = matcher.fitsNode(before, nodes[position], node);
        if (fitted === matcher.fitsNode(after, nodes[position], node)) continue;
        ((fitted ? lost : gained)[2 * position] ??= new Set()).add(node);
      }
      this.#rowWork++;
      if (this.#isDue()) yield;
    }
  }

  /** Adds or removes all paths of `graph` through the anchors. */
  *#rewrite(
    routes: Routes,
    graph: Graph,
    anchors: Anchors,
    roots: PairRoots,
    isAddition: boolean,
  ): Generator<void, void> {
    const { pattern } = routes.forward;
    const [left, right] = [this.#left, this.#right];
    this.#changed.reset(widthOf(pattern));
    for (let position = 0; position < anchors.length; position++) {
      if (anchors[position] === undefined) continue;
      const [leftNode, rightNode] = [position >> 1, (position + 1) >> 1];
      left.aim(graph, routes.backward, pattern.steps.length - leftNode);
      right.aim(graph, routes.forward, rightNode);
      const isLeftShorter = left.rows.width <= right.rows.width;
      const placements = this.#placements(graph, pattern, position, anchors[position]!);
      for (let at = 0; at < placements.length; at += 3) {
        const [a, relationship, b] = [placements[at], placements[at + 1], placements[at + 2]];
        const hasBoth = isLeftShorter
          ? (yield* left.fetch(a)) && (yield* right.fetch(b))
          : (yield* right.fetch(b)) && (yield* left.fetch(a));
        for (let half = left.from; hasBoth && half < left.to; half++) {
          if (!this.#setHead(half, position, relationship, anchors)) continue;
          for (let from = right.from; from < right.to; from += workPerSlice) {
            const to = Math.min(right.to, from + workPerSlice);
            joinRows(this.#head, 2 * rightNode, right.rows.data, from, to, routes.forward.mayRepeat, this.#changed);
            this.#rowWork += to - from;
            if (this.#changed.count >= batchRowsMax) yield* this.#write(roots, isAddition);
            if (this.#isDue()) yield;
          }
        }
        if (this.#isDue()) yield;
      }
    }
    if (this.#changed.count > 0) yield* this.#write(roots, isAddition);
  }

  /** Where the anchors fit, as triples [left node, relationship, right node]. A node anchor is [node, -1, node]. */
  #placements(graph: Graph, { nodes, steps }: ResolvedPattern, position: number, anchors: Set<number>): number[] {
    const placements: number[] = [];
    const step = position >> 1;
    const place = (a: number, relationship: number, b: number): void => {
      if (!this.#matcher.fitsNode(graph, nodes[step], a) || !this.#matcher.fitsNode(graph, nodes[step + 1], b)) return;
      placements.push(a, relationship, b);
    };
    for (const id of anchors) {
      if (position % 2 === 0) {
        placements.push(id, -1, id);
        continue;
      }
      const [start, end] = [graph.startOf(id), graph.endOf(id)];
      const { direction } = steps[step];
      if (direction !== 'in') place(start, id, end);
      if (direction === 'in' || (direction === 'both' && start !== end)) place(end, id, start);
    }
    return placements;
  }

  /**
   * Writes a left half, reversed, and then the anchor into `#head`. Returns false if the half already has the anchor's
   * relationship, or has an anchor at an earlier position.
   */
  #setHead(half: number, position: number, relationship: number, anchors: Anchors): boolean {
    const { data, width } = this.#left.rows;
    const head = this.#head;
    for (let at = 0; at < position; at++) {
      head[at] = data[(half + 1) * width - 1 - at];
      if (at < anchors.length && anchors[at]?.has(head[at])) return false;
    }
    head[position] = relationship;
    return !holdsRelationship(head, 0, position, relationship);
  }

  *#write(roots: PairRoots, isAddition: boolean): Generator<void, void> {
    const rows = this.#changed;
    for (let tree = 0; tree < roots.count; tree++) {
      if (tree > 0) reverseEachRow(rows);
      roots.observe?.(tree, rows, isAddition);
      yield* sortRows(rows);
      roots.set(tree, yield* (isAddition ? insertSorted : removeSorted)(roots.pages, roots.get(tree), rows));
    }
    rows.count = 0;
  }
}

function reverseEachRow({ data, width, count }: RowBuffer): void {
  for (let row = 0; row < count * width; row += width) {
    for (let low = row, high = row + width - 1; low < high; low++, high--) {
      const id = data[low];
      data[low] = data[high];
      data[high] = id;
    }
  }
}
