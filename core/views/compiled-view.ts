import type { CypherVersion, FunctionTable } from '../callables/index.js';
import {
  type ChangeCost,
  failedValue,
  type GraphChange,
  type RowConsumer,
  type TableLayout,
  type ViewProgram,
  type Watch,
} from '../index/index.js';
import { millisPerUnit, tableLayoutOf, upkeepOf, type ViewOutline, type ViewUpkeep } from '../planner/index.js';
import type { Graph } from '../store/index.js';
import type { Value } from '../values/index.js';
import { AnchorFinder } from './anchors.js';
import { CompiledBranch } from './branch.js';
import { UpkeepQuery, type UpkeepSetting } from './upkeep-query.js';

/** Each slice of a sample is larger than the one before by this share of all before it. */
const sliceGrowth = 1 / 8;
const firstSliceAnchors = 8;
const idsPerStep = 1 << 16;

/** A view's definition as the code that finds its rows. */
export class CompiledView implements ViewProgram {
  readonly tables: readonly TableLayout[];
  readonly columns: ViewProgram['columns'];
  readonly outline: ViewOutline;
  readonly #upkeep: ViewUpkeep;
  readonly #setting: UpkeepSetting;
  readonly #scan: UpkeepQuery;
  readonly #derivations: readonly (UpkeepQuery | null)[];
  #branches: readonly CompiledBranch[] | null = null;

  /** Throws, with the reason, if the view cannot be kept exact. */
  constructor(
    outline: ViewOutline,
    readonly names: ViewProgram['names'],
    functions: FunctionTable,
    language: CypherVersion,
  ) {
    this.outline = outline;
    this.tables = outline.tables.map(tableLayoutOf);
    this.columns = outline.columns;
    this.#upkeep = upkeepOf(outline);
    const setting = (this.#setting = { variableNames: this.#upkeep.variableNames, functions, language });
    this.#scan = new UpkeepQuery(this.#upkeep.scan, setting, true);
    this.#derivations = this.#upkeep.derivations.map((query) => query && new UpkeepQuery(query, setting, false));
  }

  watch(graph: Graph, id: number): Watch {
    this.#branches = this.#upkeep.branches.map((branch) => new CompiledBranch(branch, this.#setting, graph, true));
    return AnchorFinder.watchOf(
      id,
      this.#branchesOn(graph).flatMap((branch) => branch.allFinders),
    );
  }

  scan(graph: Graph, consumer: RowConsumer): Generator<void, void> {
    return this.#scan.feed(graph, [[]], [failedValue], consumer, 1);
  }

  *sample(graph: Graph, consumer: RowConsumer): Generator<number, void> {
    // The position that most entities fit gives the finest sample.
    const walks = this.#branchesOn(graph).map((branch) => {
      const sizes = branch.finders.map((finder) => (finder.position.byLifetime ? finder.population(graph) : -1));
      const at = sizes.indexOf(Math.max(...sizes));
      return { branch, at, size: sizes[at], walk: new IdWalk(branch.finders[at].idLimit(graph)) };
    });
    const firstShare = firstSliceAnchors / Math.max(1, ...walks.map(({ size }) => size));
    for (let done = 0; done < 1;) {
      const end = Math.min(1, done + Math.max(firstShare, done * sliceGrowth));
      for (const { branch, at, walk } of walks) {
        const finder = branch.finders[at];
        for (let ids = walk.take(end, idsPerStep); ids.length > 0; ids = walk.take(end, idsPerStep)) {
          const anchors = ids.filter((id) => finder.fits(graph, id)).map((id) => finder.rowOf(id));
          for (const _ of branch.feedFrom(at, anchors, graph, consumer)) yield (done + end) / 2;
          if (ids.length === idsPerStep) yield (done + end) / 2;
        }
      }
      if ((done = end) < 1) yield done;
    }
  }

  *delta(change: GraphChange, consumer: RowConsumer): Generator<void, void> {
    for (const branch of this.#branchesOn(change.after)) yield* branch.delta(change, consumer);
  }

  derive(graph: Graph, table: number, rows: readonly Value[][], consumer: RowConsumer): Generator<void, void> {
    return this.#derivations[table]!.feed(graph, rows, [failedValue], consumer, 1);
  }

  scanMillis(graph: Graph): number {
    return this.#scan.planOn(graph).estimatedCost * millisPerUnit;
  }

  changeCosts(graph: Graph): ChangeCost[] {
    return this.#branchesOn(graph).flatMap((branch) => branch.changeCosts(graph));
  }

  /** A view that is only estimated has no watch, and leaves the graph's tokens alone. */
  #branchesOn(graph: Graph): readonly CompiledBranch[] {
    return (this.#branches ??= this.#upkeep.branches.map(
      (branch) => new CompiledBranch(branch, this.#setting, graph, false),
    ));
  }
}

/** Visits every id below a limit once, in an order that is spread evenly at any time. */
class IdWalk {
  readonly #limit: number;
  readonly #stride: number;
  #taken = 0;
  #next = 0;

  constructor(limit: number) {
    const divisorOf = (a: number, b: number): number => (b === 0 ? a : divisorOf(b, a % b));
    let stride = Math.round(limit * 0.6180339887);
    while (limit > 1 && divisorOf(limit, stride) !== 1) stride++;
    this.#limit = limit;
    this.#stride = stride;
  }

  /** At most `countMax` further ids, until this share of all has been visited. */
  take(share: number, countMax: number): number[] {
    const ids: number[] = [];
    for (; this.#taken < share * this.#limit && ids.length < countMax; this.#taken++) {
      ids.push(this.#next);
      this.#next = (this.#next + this.#stride) % this.#limit;
    }
    return ids;
  }
}
