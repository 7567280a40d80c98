import { DatabaseError, unsupportedError } from '../../errors/index.js';
import { type Graph, bytesFreeIn, indexArena, type WritableGraph } from '../../store/index.js';
import { bytesText, isOutOfRoom, OverBudget, type PathIndexBudget } from '../budget.js';
import type { IndexEntry } from '../catalog.js';
import type { IndexedPattern, PathIndexDefinition } from '../definitions.js';
import type { CommitFeed } from '../feed.js';
import {
  IndexFailure,
  type IndexMeasures,
  type IndexPlugin,
  type IndexResources,
  type IndexRows,
  type Verification,
} from '../plugin.js';
import { addWatch, catalogOf } from '../state.js';
import { freeTree, treeSize } from '../tree/index.js';
import { timeUpkeep } from '../usage.js';
import type { GraphChange, TokenFilter, Watch } from '../watch.js';
import type { CompiledCondition, ConditionCompiler } from './conditions.js';
import { designPathIndex, type PathDesign } from './design.js';
import { bytesOfTrees, failPathIndex, pathIndexById, putPathIndex, removePathIndex } from './install.js';
import { type PathIndex, type TreePair, treesOf } from './layout.js';
import { verifyTree } from './listing.js';
import { observerOf, pathRows } from './live-rows.js';
import { Matcher } from './matcher.js';
import { type PathResources, Population } from './population.js';
import { type ResolvedPattern, resolvedPatternText, resolvePattern } from './resolved-pattern.js';
import { ReviewSchedule } from './review.js';
import { type PairRoots, Translator } from './translator.js';
import { WalkCounts } from './walk-counts.js';

/** Opening waits for indexes of up to this many rows, which take about a second. Larger ones follow in the background. */
const openingRowsMax = 8_000_000;
/**
 * In a larger graph a new index is built in the background: counting its paths again at commit would hold up others.
 */
const inlineRelationshipsMax = 50_000;

type Entry = IndexEntry<PathIndexDefinition>;

/** Path indexes on chains, which self-maintaining translation keeps exact. */
export class PathPlugin implements IndexPlugin<PathIndexDefinition>, PathResources {
  readonly #resources: IndexResources;
  readonly matcher = new Matcher();
  readonly budget: PathIndexBudget;
  readonly #compileConditions: ConditionCompiler | undefined;
  readonly #inlineRowsMax: number;
  readonly #translator: Translator;
  readonly #reviews = new ReviewSchedule();
  /** By index id, its last population. */
  readonly #populations = new Map<number, Population>();
  /**
   * The last definition that fitted the budget. If its commit replays the change, the paths need not be counted again.
   */
  #lastAdmitted = '';
  #tipIndexes: readonly PathIndex[] = [];

  constructor(resources: IndexResources, compileConditions?: ConditionCompiler, inlineRowsMax: number = 20_000) {
    this.#resources = resources;
    this.budget = resources.budget;
    this.#compileConditions = compileConditions;
    this.#inlineRowsMax = inlineRowsMax;
    this.#translator = new Translator(this.matcher, this.budget);
  }

  bytesLeft(graph: Graph): number {
    return this.#resources.bytesLeft(graph);
  }

  /** Whether each of a chain's conditions reads just one node or relationship, and nothing else. */
  canTranslate(pattern: IndexedPattern): boolean {
    try {
      return this.#conditionsOf({ pattern }) !== null;
    } catch (error) {
      if (error instanceof DatabaseError) return false;
      throw error;
    }
  }

  budgetedBytes(graph: Graph): number {
    return bytesOfTrees(graph, catalogOf(graph).paths.trees);
  }

  /** Refuses an index that would not fit. */
  *create(graph: WritableGraph, { id, definition }: Entry): Generator<void, void> {
    const index = this.#register(graph, id, definition, this.#conditionsOf(definition));
    const isSmallGraph = graph.relationshipCount <= inlineRelationshipsMax;
    const wasAdmitted = this.#lastAdmitted === JSON.stringify(definition);
    if (wasAdmitted && !isSmallGraph) return;
    const walkCounts = new WalkCounts(graph, this.matcher);
    const design = yield* designPathIndex(walkCounts, index.pattern, index.maintenance);
    const refusal = this.#refusal(graph, index, design);
    if (refusal !== null) throw new DatabaseError('Neo.ClientError.Schema.IndexLimitReached', refusal);
    this.#lastAdmitted = JSON.stringify(definition);
    if (isSmallGraph && design.missingRows <= this.#inlineRowsMax)
      yield* this.#buildNow(graph, index, walkCounts, design);
  }

  /** An index that no longer fits or compiles is kept as failed. */
  *restore(graph: WritableGraph, { id, definition }: Entry): Generator<void, void> {
    let conditions: readonly CompiledCondition[];
    try {
      conditions = this.#conditionsOf(definition);
    } catch (error) {
      this.#register(graph, id, definition, []);
      return failPathIndex(graph, id, (error as Error).message);
    }
    const index = this.#register(graph, id, definition, conditions);
    const walkCounts = new WalkCounts(graph, this.matcher);
    const design = yield* designPathIndex(walkCounts, index.pattern, index.maintenance);
    const refusal = this.#refusal(graph, index, design);
    if (refusal !== null) return failPathIndex(graph, id, refusal);
    // A full store would fail the whole opening, but in the background it fails only the index.
    if (design.missingRows <= openingRowsMax && 2 * design.missingBytes <= bytesFreeIn(indexArena))
      yield* this.#buildNow(graph, index, walkCounts, design);
  }

  inherit(graph: Graph, { id, definition }: Entry): void {
    if (pathIndexById(graph, id).state === 'FAILED') return;
    for (const { key, test } of this.#conditionsOf(definition)) this.matcher.learn(key, test);
  }

  drop(graph: WritableGraph, { id }: Entry): void {
    removePathIndex(graph, id);
  }

  *commit(change: GraphChange, graph: WritableGraph, feed: CommitFeed): Generator<void, void> {
    const { pairs, indexes } = catalogOf(graph).paths;
    for (const pair of pairs) {
      if (!pair.users.some((id) => change.touched.watches.has(id))) continue;
      const workBefore = this.#translator.work;
      const users = indexes.filter(({ id }) => pair.users.includes(id));
      const usages = users.map(({ usage }) => usage);
      const roots = { ...this.#rootsOf(graph, pair), observe: observerOf(pair, users, feed) };
      try {
        yield* timeUpkeep(usages, this.#translator.translate(pair, change, roots));
      } catch (error) {
        throw isOutOfRoom(error) ? new IndexFailure(pair.users, error.message) : error;
      }
      this.#reviews.charge(pair.users, this.#translator.work - workBefore);
    }
  }

  fail(graph: WritableGraph, indexId: number, { message }: IndexFailure): void {
    failPathIndex(graph, indexId, message);
  }

  /**
   * Starts the background builds that the new tip needs: new indexes, and those due to choose their sub-indexes again.
   */
  committed(graph: Graph): void {
    const { populator } = this.#resources;
    const { indexes } = catalogOf(graph).paths;
    if (indexes !== this.#tipIndexes) this.#forgetAllBut(indexes);
    for (const index of indexes) {
      if (index.state === 'FAILED' || populator.isBuilding(index.id)) continue;
      if (index.state === 'ONLINE' && !this.#reviews.takeIfDue(graph, index)) continue;
      const population = new Population(index, this);
      this.#populations.set(index.id, population);
      populator.start(population);
    }
  }

  measure(graph: Graph, { id }: Entry): IndexMeasures {
    const index = pathIndexById(graph, id);
    const { state, failure, ends } = index;
    const percent = state === 'POPULATING' ? (this.#populations.get(id)?.percent ?? 0) : 0;
    return {
      state,
      populationPercent: state === 'ONLINE' ? 100 : percent,
      failure,
      entries: ends.length === 0 ? 0 : treeSize(graph.slot(ends[0].slot)),
      bytes: bytesOfTrees(graph, treesOf(index)),
      subIndexBytes: bytesOfTrees(graph, index.subIndexes),
      subIndexes: index.subIndexes.map(({ pattern }) => resolvedPatternText(graph, pattern)).sort(),
    };
  }

  /** Faults are summed over both directions and all sub-indexes. */
  *verify(graph: Graph, { id }: Entry): Generator<void, Verification> {
    const index = pathIndexById(graph, id);
    const walkCounts = new WalkCounts(graph, this.matcher);
    const total = { entries: treeSize(graph.slot(index.ends[0]!.slot)), missing: 0, extra: 0 };
    for (const { pattern, slot } of treesOf(index)) {
      const { missing, extra } = yield* verifyTree(walkCounts, this.matcher, pattern, graph.slot(slot));
      total.missing += missing;
      total.extra += extra;
    }
    return total;
  }

  rows(graph: Graph, { id, definition }: Entry): IndexRows {
    return pathRows(definition.pattern, graph.slot(pathIndexById(graph, id).ends[0]!.slot));
  }

  #forgetAllBut(indexes: readonly PathIndex[]): void {
    this.#tipIndexes = indexes;
    this.#lastAdmitted = '';
    this.#reviews.keepOnly(indexes);
    for (const id of this.#populations.keys()) {
      if (!indexes.some((index) => index.id === id && index.state === 'POPULATING')) this.#populations.delete(id);
    }
  }

  #conditionsOf({ pattern }: Pick<PathIndexDefinition, 'pattern'>): readonly CompiledCondition[] {
    if (pattern.where === null) return [];
    if (this.#compileConditions !== undefined) return this.#compileConditions(pattern);
    throw unsupportedError('This database cannot evaluate the WHERE of a path index.');
  }

  #register(
    graph: WritableGraph,
    id: number,
    { name, pattern: written, maintenance }: PathIndexDefinition,
    conditions: readonly CompiledCondition[],
  ): PathIndex {
    for (const { key, test } of conditions) this.matcher.learn(key, test);
    const pattern = resolvePattern(graph, written, conditions);
    const { usage } = catalogOf(graph).indexes.find((index) => index.id === id)!;
    const unbuilt = { state: 'POPULATING', failure: null, ends: [], subIndexes: [] } as const;
    const plain = conditions.map(({ position, expression }) => ({ position, expression }));
    const index = { id, name, maintenance, pattern, conditions: plain, usage, ...unbuilt };
    putPathIndex(graph, index);
    addWatch(graph, watchPattern(graph, id, pattern, conditions));
    return index;
  }

  #refusal(graph: Graph, { name }: PathIndex, { paths, missingBytes }: PathDesign): string | null {
    const left = Math.max(0, this.bytesLeft(graph));
    if (missingBytes <= left) return null;
    const size = `an estimated ${bytesText(missingBytes)} for ${Math.round(paths).toLocaleString('en-US')} paths`;
    const room = `${bytesText(left)} of the ${bytesText(this.budget.limitBytes)} that --path-index-memory allows`;
    return `The path index '${name}' would take ${size}, but only ${room} are left.`;
  }

  *#buildNow(
    graph: WritableGraph,
    index: PathIndex,
    walkCounts: WalkCounts,
    design: PathDesign,
  ): Generator<void, void> {
    const population = new Population(index, this);
    try {
      yield* population.buildTrees(walkCounts, design, graph.pages);
      population.install(graph);
    } catch (error) {
      if (!(error instanceof OverBudget)) throw error;
      for (const root of population.roots) freeTree(graph.pages, root);
      population.fail(graph, error);
    }
  }

  #rootsOf(graph: WritableGraph, { trees }: TreePair): PairRoots {
    return {
      count: trees.length,
      pages: graph.pages,
      get: (tree) => graph.slot(trees[tree].slot),
      set: (tree, root) => {
        graph.setSlot(trees[tree].slot, root);
        if (this.bytesLeft(graph) < 0) throw new OverBudget(this.budget);
      },
    };
  }
}

function watchPattern(
  graph: Graph,
  id: number,
  { nodes, steps }: ResolvedPattern,
  conditions: readonly CompiledCondition[],
): Watch {
  const [onNodes, onSteps] = [0, 1].map((parity) => conditions.filter(({ position }) => position % 2 === parity));
  const keysOf = (some: readonly CompiledCondition[]): TokenFilter =>
    some.some(({ properties }) => properties === null)
      ? 'any'
      : some.flatMap(({ properties }) => properties!.map((key) => graph.tokens.keys.intern(key)));
  return {
    id,
    // A condition may test labels.
    labels: onNodes.length > 0 ? 'any' : nodes.flatMap(({ labels }) => labels),
    nodeLifetimes: false,
    nodeKeys: keysOf(onNodes),
    types: steps.some(({ types }) => types.length === 0) ? 'any' : steps.flatMap(({ types }) => types),
    relationshipKeys: keysOf(onSteps),
  };
}
