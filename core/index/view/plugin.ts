import { DatabaseError, unsupportedError } from '../../errors/index.js';
import type { Graph, WritableGraph } from '../../store/index.js';
import type { Value } from '../../values/index.js';
import { isOutOfRoom, OverBudget } from '../budget.js';
import type { Catalog, IndexEntry } from '../catalog.js';
import { isViewDefinition, type PatternIndexDefinition, type ViewDefinition } from '../definitions.js';
import type { CommitFeed, RowRecorder } from '../feed.js';
import {
  IndexFailure,
  type IndexMeasures,
  type IndexPlugin,
  type IndexResources,
  type IndexRows,
  type Verification,
} from '../plugin.js';
import { addWatch, catalogOf, setPluginState } from '../state.js';
import { timeUpkeep } from '../usage.js';
import type { GraphChange } from '../watch.js';
import { bytesOfView, entriesOf, rowsOf, ViewEditor } from './editor.js';
import { budgetCheck, emptyOut, failView, ViewPopulation } from './population.js';
import type { ViewCompiler, ViewProgram } from './program.js';
import { putView, viewById, type ViewState } from './state.js';
import { InexactView, type RowListener } from './table.js';
import { verifyView } from './verify.js';

type Definition = ViewDefinition | PatternIndexDefinition;
type Entry = IndexEntry<Definition>;

/** In a graph of up to this many nodes and relationships, a view's statement tries to build it, for so many steps. */
const [inlineEntitiesMax, inlineStepsMax] = [50_000, 1000];
/**
 * A commit spends up to this many steps on one view, which is a few seconds, or twice as many as its build took. Past
 * that the commit goes ahead, and the view is built again in the background.
 */
const commitStepsMin = 10_000;

/** Views, and the path indexes that are not plain chains. Plans that the planner makes for each change keep them exact. */
export class ViewPlugin implements IndexPlugin<Definition> {
  readonly #resources: IndexResources;
  readonly #compile: ViewCompiler | undefined;
  readonly #programs = new WeakMap<Definition, ViewProgram>();
  /** By definition, its last build. */
  readonly #populations = new WeakMap<Definition, ViewPopulation>();
  #checkedCatalog: Catalog | null = null;

  constructor(resources: IndexResources, compile: ViewCompiler | undefined) {
    this.#resources = resources;
    this.#compile = compile;
  }

  /** Throws if the definition cannot be kept exact. */
  programOf(definition: Definition): ViewProgram {
    if (this.#compile === undefined) throw unsupportedError('This database cannot evaluate the query of a view.');
    if (!this.#programs.has(definition)) this.#programs.set(definition, this.#compile(definition));
    return this.#programs.get(definition)!;
  }

  *create(graph: WritableGraph, index: Entry): Generator<void, void> {
    this.#register(graph, index, this.programOf(index.definition));
    try {
      yield* this.#tryInline(graph, index);
    } catch (error) {
      if (!(error instanceof OverBudget)) throw error;
      throw new DatabaseError('Neo.ClientError.Schema.IndexLimitReached', error.message);
    }
  }

  /** A view that no longer fits or compiles is kept as failed. */
  *restore(graph: WritableGraph, index: Entry): Generator<void, void> {
    this.#register(graph, index, null);
    try {
      this.#register(graph, index, this.programOf(index.definition));
      yield* this.#tryInline(graph, index);
    } catch (error) {
      if (!isFaultOfView(error)) throw error;
      failView(graph, index.id, error.message);
    }
  }

  /** The catalog has the watch already, but making it is what binds a program to the graph's tokens. */
  inherit(graph: Graph, { id, definition }: Entry): void {
    if (viewById(graph, id).state !== 'FAILED') this.programOf(definition).watch(graph, id);
  }

  drop(graph: WritableGraph, { id }: Entry): void {
    emptyOut(graph, id);
    setPluginState(graph, id, undefined);
  }

  *commit(change: GraphChange, graph: WritableGraph, feed: CommitFeed): Generator<void, void> {
    for (const { id, definition, usage } of catalogOf(graph).indexes) {
      if (!isViewDefinition(definition) || !change.touched.watches.has(id)) continue;
      const view = viewById(graph, id);
      if (view.contents === null) continue;
      try {
        yield* timeUpkeep([usage], this.#update(view, definition, change, graph, feed.recorderOf(id)));
      } catch (error) {
        throw isFaultOfView(error) ? new IndexFailure([id], error.message) : error;
      }
    }
  }

  fail(graph: WritableGraph, indexId: number, { message, isPassing }: IndexFailure): void {
    if (isPassing) emptyOut(graph, indexId);
    else failView(graph, indexId, message);
  }

  committed(graph: Graph): void {
    const catalog = catalogOf(graph);
    if (catalog === this.#checkedCatalog) return;
    this.#checkedCatalog = catalog;
    for (const { id, definition } of catalog.indexes) {
      if (!isViewDefinition(definition) || viewById(graph, id).state !== 'POPULATING') continue;
      if (this.#resources.populator.isBuilding(id)) this.#checkedCatalog = null;
      else this.#resources.populator.start(this.#newPopulation(id, definition));
    }
  }

  budgetedBytes(graph: Graph, exceptIndexId: number): number {
    let bytes = 0;
    for (const { id, definition } of catalogOf(graph).indexes) {
      const view = isViewDefinition(definition) && id !== exceptIndexId ? viewById(graph, id) : undefined;
      if (view?.contents) bytes += bytesOfView(view.contents);
    }
    return bytes;
  }

  measure(graph: Graph, { id, definition }: Entry): IndexMeasures {
    const { state, failure, contents } = viewById(graph, id);
    if (contents !== null) return { entries: entriesOf(contents), bytes: bytesOfView(contents) };
    const populationPercent = state === 'POPULATING' ? (this.#populations.get(definition)?.percent ?? 0) : 0;
    return { state, failure, populationPercent, entries: 0, bytes: 0 };
  }

  verify(graph: Graph, { id, definition }: Entry): Generator<void, Verification> {
    return verifyView(this.programOf(definition), graph, viewById(graph, id).contents!);
  }

  rows(graph: Graph, { id, definition }: Entry): IndexRows {
    const program = this.programOf(definition);
    function* rows(): IndexRows['rows'] {
      const last = viewById(graph, id).contents!.tables.at(-1)!;
      for (const [row, count] of rowsOf(program.tables.at(-1)!, last)) yield [columnsOf(program, row), count];
    }
    return { columns: program.columns.map(({ name }) => name), rows: rows() };
  }

  #register(graph: WritableGraph, { id, definition, usage }: Entry, program: ViewProgram | null): void {
    const { tables = [], outline = null } = program ?? {};
    const [{ name }, isPathIndex] = [definition, definition.kind === 'pattern'];
    putView(graph, {
      id,
      name,
      isPathIndex,
      tables,
      outline,
      usage,
      state: 'POPULATING',
      failure: null,
      contents: null,
    });
    if (program !== null) addWatch(graph, program.watch(graph, id));
  }

  #newPopulation(id: number, definition: Definition): ViewPopulation {
    const population = new ViewPopulation(id, this.programOf(definition), this.#resources);
    this.#populations.set(definition, population);
    return population;
  }

  /** Leaves the view to a background build unless it is quickly made. */
  *#tryInline(graph: WritableGraph, { id, definition }: Entry): Generator<void, void> {
    if (graph.nodeCount + graph.relationshipCount > inlineEntitiesMax) return;
    const population = this.#newPopulation(id, definition);
    try {
      for (const _ of population.fill(graph, graph.pages)) {
        if (population.steps > inlineStepsMax) return population.abandon();
        yield;
      }
    } catch (error) {
      // A full store may have stopped a tree in the middle of a change, so that its pages cannot be followed.
      if (error instanceof OverBudget || !isOutOfRoom(error)) population.abandon();
      throw error;
    }
    population.install(graph);
  }

  *#update(
    view: ViewState,
    definition: Definition,
    change: GraphChange,
    graph: WritableGraph,
    record: RowRecorder | null,
  ): Generator<void, void> {
    const program = this.programOf(definition);
    const checkBytes = budgetCheck(this.#resources, graph, view.id);
    const listener: RowListener | null = record && ((row, count) => record(columnsOf(program, row), count));
    const editor = new ViewEditor(program, view.contents!, graph, graph.pages, { checkBytes, listener });
    let stepsLeft = Math.max(commitStepsMin, 2 * (this.#populations.get(definition)?.steps ?? 0));
    for (const _ of program.delta(change, editor)) {
      if (--stepsLeft < 0) throw new IndexFailure([view.id], 'One commit changed too much of it.', true);
      yield;
    }
    if (editor.rowCount === 0) return;
    yield* editor.flush();
    putView(graph, { ...view, contents: editor.contents });
  }
}

/** Whether an error is the view's alone, so that the commit or the opening can go on without the view. */
function isFaultOfView(error: unknown): error is Error {
  return error instanceof OverBudget || error instanceof InexactView || error instanceof DatabaseError;
}

function columnsOf({ columns }: ViewProgram, row: readonly Value[]): Value[] {
  return columns.map(({ place }) => row[place]);
}
