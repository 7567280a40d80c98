import type { Graph, WritableGraph } from '../../store/index.js';
import { OverBudget, type PathIndexBudget } from '../budget.js';
import type { BackgroundBuild } from '../populator.js';
import { type PageSource, TreeBuilder, treeBytes } from '../tree/index.js';
import type { GraphChange } from '../watch.js';
import { designPathIndex, type PathDesign } from './design.js';
import { type DetachedTree, failPathIndex, installPathIndex } from './install.js';
import { pairUp, type PathIndex, routeOf } from './layout.js';
import { listPaths } from './listing.js';
import type { Matcher } from './matcher.js';
import { keyOf, reversePattern } from './resolved-pattern.js';
import { Translator } from './translator.js';
import { WalkCounts } from './walk-counts.js';

/** What a population needs from the database's other path indexes. */
export interface PathResources {
  readonly matcher: Matcher;
  readonly budget: PathIndexBudget;
  /** What the budget leaves beside the trees of this version. */
  bytesLeft(graph: Graph): number;
}

/** Builds the trees that a path index lacks: all of them for a new one, or other sub-indexes for one that is online. */
export class Population implements BackgroundBuild {
  readonly indexId: number;
  readonly #index: PathIndex;
  readonly #resources: PathResources;
  #design: PathDesign | null = null;
  readonly #trees: DetachedTree[] = [];
  #rowsBuilt = 0;

  constructor(index: PathIndex, resources: PathResources) {
    this.indexId = index.id;
    this.#index = index;
    this.#resources = resources;
  }

  /** Stays below 100, because the build must still catch up with later commits. */
  get percent(): number {
    return Math.min(99, (100 * this.#rowsBuilt) / (this.#design?.missingRows || 1));
  }

  *build(graph: Graph, pages: PageSource): Generator<void, void> {
    const walkCounts = new WalkCounts(graph, this.#resources.matcher);
    yield* this.buildTrees(
      walkCounts,
      yield* designPathIndex(walkCounts, this.#index.pattern, this.#index.maintenance),
      pages,
    );
  }

  *buildTrees(walkCounts: WalkCounts, design: PathDesign, pages: PageSource): Generator<void, void> {
    this.#design = design;
    this.#trees.length = this.#rowsBuilt = 0;
    for (const pattern of design.missing) {
      const builder = new TreeBuilder(pages);
      const tree = { key: keyOf(pattern), pattern, root: 0 };
      this.#trees.push(tree);
      try {
        yield* listPaths(walkCounts, this.#resources.matcher, pattern, (rows) => {
          this.#ensureFits(walkCounts.graph, builder.bytes);
          this.#rowsBuilt += rows.count;
          return builder.append(rows);
        });
      } finally {
        tree.root = builder.finish();
      }
      this.#ensureFits(walkCounts.graph, 0);
    }
  }

  /** Translates by traversal, since the new sub-indexes are in neither version yet. */
  *catchUp(change: GraphChange, pages: PageSource): Generator<void, void> {
    const translator = new Translator(this.#resources.matcher, this.#resources.budget);
    for (const pair of pairUp(this.#trees)) {
      const [{ pattern }] = pair;
      const routes = { forward: routeOf(pattern, []), backward: routeOf(reversePattern(pattern), []) };
      const set = (tree: number, root: number): void => {
        pair[tree].root = root;
        this.#ensureFits(change.after, 0);
      };
      yield* translator.translate(routes, change, { count: pair.length, pages, get: (tree) => pair[tree].root, set });
    }
  }

  install(graph: WritableGraph): boolean {
    return installPathIndex(graph, this.indexId, this.#design!.subIndexes, this.#trees);
  }

  /** An index that is online stays so with the sub-indexes that it has. */
  fail(graph: WritableGraph, error: Error): void {
    if (this.#index.state === 'POPULATING') failPathIndex(graph, this.indexId, error.message);
  }

  /** The roots built so far, for the caller to free when a build in a version's own pages fails. */
  get roots(): number[] {
    return this.#trees.map(({ root }) => root);
  }

  #ensureFits(graph: Graph, unfinishedBytes: number): void {
    const bytes = this.#trees.reduce((sum, { root }) => sum + treeBytes(root), unfinishedBytes);
    if (bytes > 0 && bytes > this.#resources.bytesLeft(graph)) throw new OverBudget(this.#resources.budget);
  }
}
