import type { Graph, WritableGraph } from '../../store/index.js';
import { isViewDefinition } from '../definitions.js';
import { catalogOf, changeCatalog, pluginState, setPluginState } from '../state.js';
import type { IndexUsage } from '../usage.js';
import type { ViewContents } from './editor.js';
import type { TableLayout } from './program.js';

/** A view in one version. It is plain data, so it goes to a worker with the version. */
export interface ViewState {
  readonly id: number;
  readonly name: string;
  /** Whether its user knows it as a path index. */
  readonly isPathIndex: boolean;
  readonly tables: readonly TableLayout[];
  /** See `ViewProgram`. Null if the definition no longer compiles. */
  readonly outline: unknown;
  readonly state: 'POPULATING' | 'ONLINE' | 'FAILED';
  readonly failure: string | null;
  /** Null unless it is online. */
  readonly contents: ViewContents | null;
  readonly usage: IndexUsage;
}

export function viewById(graph: Graph, id: number): ViewState {
  return pluginState<ViewState>(graph, id);
}

export function viewsOf(graph: Graph): ViewState[] {
  return catalogOf(graph).indexes.flatMap(({ id, definition }) =>
    isViewDefinition(definition) ? viewById(graph, id) : [],
  );
}

/** Why queries cannot read a view's rows, even with no uncommitted change, or null if they can. */
export function obstacleOf({ state, contents }: ViewState): string | null {
  if (contents === null) return `it is ${state}`;
  if (contents.failedRows > 0) return 'one of its expressions fails for some match, or it sums what is not a number';
  const hasTwins = contents.tables.some(({ twins }) => twins > 0);
  return hasTwins ? 'it has keys such as 1 and 1.0, which are equal but not the same' : null;
}

/** Plans depend on whether a view can be read, so a change of that makes a new catalog. */
export function putView(graph: WritableGraph, view: ViewState): void {
  const old = viewById(graph, view.id) as ViewState | undefined;
  setPluginState(graph, view.id, view);
  if (old === undefined || obstacleOf(old) !== obstacleOf(view)) changeCatalog(graph, {});
}
