import type { Graph, Pages, WritableGraph } from '../../store/index.js';
import { OverBudget } from '../budget.js';
import type { IndexResources } from '../plugin.js';
import type { BackgroundBuild } from '../populator.js';
import { removeWatch } from '../state.js';
import type { GraphChange } from '../watch.js';
import { emptyView, type ViewContents, ViewEditor } from './editor.js';
import { estimateView } from './estimate.js';
import type { ViewProgram } from './program.js';
import { putView, viewById } from './state.js';
import { TableEditor } from './table.js';

/** Builds a view from one version, and then catches up with the commits made since. */
export class ViewPopulation implements BackgroundBuild {
  /** The steps that the build has taken. */
  steps = 0;
  readonly #program: ViewProgram;
  readonly #resources: IndexResources;
  #editor: ViewEditor | null = null;
  #rowsExpected = Infinity;

  constructor(
    readonly indexId: number,
    program: ViewProgram,
    resources: IndexResources,
  ) {
    this.#program = program;
    this.#resources = resources;
  }

  /** Below 100, because catching up follows. */
  get percent(): number {
    return Math.min(99, (100 * (this.#editor?.matchCount ?? 0)) / Math.max(1, this.#rowsExpected));
  }

  *build(graph: Graph, pages: Pages): Generator<void, void> {
    this.#rowsExpected = (yield* estimateView(this.#program, graph)).matches;
    yield* this.fill(graph, pages);
  }

  /** Builds without an estimate of its progress. */
  *fill(graph: Graph, pages: Pages): Generator<void, void> {
    const editor = this.#edit(emptyView(this.#program), graph, pages);
    for (const _ of editor.build((consumer) => this.#program.scan(graph, consumer))) yield void this.steps++;
  }

  *catchUp(change: GraphChange, pages: Pages): Generator<void, void> {
    const { contents, matchCount } = this.#editor!;
    const editor = this.#edit(contents, change.after, pages);
    editor.matchCount = matchCount;
    yield* this.#program.delta(change, editor);
    yield* editor.flush();
  }

  install(graph: WritableGraph): boolean {
    putView(graph, { ...viewById(graph, this.indexId), state: 'ONLINE', contents: this.#editor!.contents });
    this.#editor = null;
    return true;
  }

  fail(graph: WritableGraph, error: Error): void {
    this.#editor = null;
    failView(graph, this.indexId, error.message);
  }

  /** Frees what a build in a version's own pages has made so far. */
  abandon(): void {
    this.#editor?.clear();
  }

  #edit(contents: ViewContents, graph: Graph, pages: Pages): ViewEditor {
    const checkBytes = budgetCheck(this.#resources, graph, this.indexId);
    return (this.#editor = new ViewEditor(this.#program, contents, graph, pages, { checkBytes }));
  }
}

export function budgetCheck(resources: IndexResources, graph: Graph, indexId: number): (bytes: number) => void {
  return (bytes) => {
    if (bytes > 0 && bytes > resources.bytesLeft(graph, indexId)) throw new OverBudget(resources.budget);
  };
}

/** Frees a view's rows, and leaves it to be built again. */
export function emptyOut(graph: WritableGraph, id: number): void {
  const view = viewById(graph, id);
  view.contents?.tables.forEach((table, at) => new TableEditor(view.tables[at], table, graph.pages).clear());
  putView(graph, { ...view, state: 'POPULATING', contents: null });
}

export function failView(graph: WritableGraph, id: number, failure: string): void {
  emptyOut(graph, id);
  putView(graph, { ...viewById(graph, id), state: 'FAILED', failure });
  removeWatch(graph, id);
}
