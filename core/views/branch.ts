import { type ChangeCost, failedValue, type GraphChange, type RowConsumer } from '../index/index.js';
import { anchoredQuery, type BranchUpkeep, millisPerUnit, viewAnchorCost } from '../planner/index.js';
import type { RowSink } from '../runtime/index.js';
import type { Graph } from '../store/index.js';
import { equivalent, NodeRef, type RelationshipRef, type Value } from '../values/index.js';
import { AnchorFinder, isAnchorIn } from './anchors.js';
import { UpkeepQuery, type UpkeepSetting } from './upkeep-query.js';

interface CompiledDependency {
  readonly probes: readonly { readonly finder: AnchorFinder; readonly query: UpkeepQuery }[];
  readonly test: UpkeepQuery | null;
}

const onlyFailedValue: readonly Value[] = [failedValue];

/** Follows changes through one branch of a view. `planner/views/delta.ts` explains how. */
export class CompiledBranch {
  readonly finders: readonly AnchorFinder[];
  readonly #upkeep: BranchUpkeep;
  readonly #setting: UpkeepSetting;
  readonly #dependencies: readonly CompiledDependency[];
  /** Two for each kind of anchor: one that finds all matches through it, and one that leaves out those with an earlier one. */
  readonly #queries: UpkeepQuery[] = [];

  constructor(upkeep: BranchUpkeep, setting: UpkeepSetting, graph: Graph, makesTokens: boolean) {
    this.#upkeep = upkeep;
    this.#setting = setting;
    this.finders = upkeep.positions.map((position) => new AnchorFinder(position, graph, makesTokens));
    this.#dependencies = upkeep.dependencies.map(({ probes, test }) => ({
      probes: probes.map(({ position, query }) => ({
        finder: new AnchorFinder(position, graph, makesTokens),
        query: new UpkeepQuery(query, setting, false),
      })),
      test: test && new UpkeepQuery(test, setting, false),
    }));
  }

  /** Those of its subqueries too. */
  get allFinders(): AnchorFinder[] {
    return [...this.finders, ...this.#dependencies.flatMap(({ probes }) => probes.map(({ finder }) => finder))];
  }

  /** Gives the consumer the rows of all matches through some entities at one position. */
  feedFrom(position: number, anchors: readonly Value[][], graph: Graph, consumer: RowConsumer): Generator<void, void> {
    return this.#queryOf(position, false).feed(graph, anchors, onlyFailedValue, consumer, 1);
  }

  *delta(change: GraphChange, consumer: RowConsumer): Generator<void, void> {
    const anchorsByKind: Value[][][] = [];
    const isLarge = change.touched.nodes.size + change.touched.relationships.size > 1000;
    for (const finder of this.finders) {
      anchorsByKind.push(finder.anchorsOf(change));
      if (isLarge) yield;
    }
    for (const dependency of this.#dependencies) anchorsByKind.push(yield* this.#anchorsOf(dependency, change));
    let literals: Value[] | null = null;
    for (const [kind, anchors] of anchorsByKind.entries()) {
      if (anchors.length === 0) continue;
      const isFirstOnly = this.#mayHaveEarlierAnchor(kind, anchorsByKind);
      literals ??= [failedValue, ...anchorsByKind.map((rows) => rows.map((row) => (row.length === 1 ? row[0] : row)))];
      for (const [graph, sign] of [
        [change.before, -1],
        [change.after, 1],
      ] as const) {
        const present = anchors.filter((anchor) => isAnchorIn(graph, anchor));
        if (present.length > 0) yield* this.#queryOf(kind, isFirstOnly).feed(graph, present, literals, consumer, sign);
      }
    }
  }

  changeCosts(graph: Graph): ChangeCost[] {
    const costOf = (finder: AnchorFinder, queries: readonly UpkeepQuery[], findsRows: boolean): ChangeCost => {
      const cost = queries.reduce((sum, query) => sum + viewAnchorCost + query.planOn(graph).estimatedCost, 0);
      const { entity, names, byLifetime, labels, keys } = finder.position;
      return {
        entity,
        names,
        byLifetime,
        labels,
        keys,
        population: finder.population(graph),
        searchMillis: cost * millisPerUnit,
        findsRows,
      };
    };
    const ofSubqueries = this.#dependencies.flatMap(({ probes, test }, at) => {
      // A test spares most of the searches, and the others run in both versions.
      const after = test ?? this.#queryOf(this.finders.length + at, false);
      return probes.map(({ finder, query }) => costOf(finder, [query, after, after], test === null));
    });
    return [...this.finders.map((finder, at) => costOf(finder, [this.#queryOf(at, false)], true)), ...ofSubqueries];
  }

  #queryOf(kind: number, isFirstOnly: boolean): UpkeepQuery {
    return (this.#queries[2 * kind + Number(isFirstOnly)] ??= new UpkeepQuery(
      anchoredQuery(this.#upkeep, kind, isFirstOnly),
      this.#setting,
      true,
    ));
  }

  /**
   * One relationship cannot stand at two positions of a MATCH. So if it is all that changed, the search need not look at the
   * other positions, and may count a hub's relationships without reading them.
   */
  #mayHaveEarlierAnchor(kind: number, anchorsByKind: readonly Value[][][]): boolean {
    const { positions } = this.#upkeep;
    const [own, match] = [anchorsByKind[kind], positions[kind]?.match ?? null];
    const isTheSameOne = (anchors: readonly Value[][], at: number): boolean =>
      match !== null &&
      positions[at].match === match &&
      own.length === 1 &&
      anchors.length === 1 &&
      equivalent(own[0], anchors[0]);
    return anchorsByKind.some((anchors, at) => at < kind && anchors.length > 0 && !isTheSameOne(anchors, at));
  }

  /** The ties for which a subquery may give something else than it did. */
  *#anchorsOf({ probes, test }: CompiledDependency, change: GraphChange): Generator<void, Value[][]> {
    const { before, after } = change;
    const found = new Map<string, Value[]>();
    const note: RowSink = (ties) =>
      found.set(
        ties.map((tie) => (tie instanceof NodeRef ? tie.nodeId : (tie as RelationshipRef).relationshipId)).join(),
        ties,
      ).size > 0;
    for (const { finder, query } of probes) {
      const changed = finder.anchorsOf(change);
      for (const graph of changed.length === 0 ? [] : [before, after]) {
        const present = changed.filter((anchor) => isAnchorIn(graph, anchor));
        if (present.length > 0) yield* query.run(graph, present, onlyFailedValue, note);
      }
    }
    // A tie that came or went is in no match without an anchor of another kind.
    const lasting = [...found.values()].filter((ties) => isAnchorIn(before, ties) && isAnchorIn(after, ties));
    if (test === null || lasting.length === 0) return lasting;
    const [held, holds]: Value[][] = [[], []];
    yield* test.run(before, lasting, onlyFailedValue, ([value]) => held.push(value) > 0);
    yield* test.run(after, lasting, onlyFailedValue, ([value]) => holds.push(value) > 0);
    return lasting.filter((_, at) => held[at] !== holds[at]);
  }
}
