import type { Graph, WritableGraph } from '../store/index.js';
import { type Catalog, emptyCatalog, type PropertyIndex, reviseCatalog } from './catalog.js';
import type { Touched, Watch } from './watch.js';

/** What the indexes keep in a version, beside their trees' roots in its slots. */
export interface IndexState {
  readonly catalog: Catalog;
  /** By index id. */
  readonly pluginStates: ReadonlyMap<number, unknown>;
  /** Null in a committed version. It only grows, so the versions of one transaction share it. */
  readonly touched: Touched | null;
}

const emptyState: IndexState = { catalog: emptyCatalog, pluginStates: new Map(), touched: null };

export function stateOf(graph: Graph): IndexState {
  return (graph.derived as IndexState | null) ?? emptyState;
}

export function changeState(graph: WritableGraph, changes: Partial<IndexState>): void {
  graph.setDerived({ ...stateOf(graph), ...changes });
}

export function catalogOf(graph: Graph): Catalog {
  return stateOf(graph).catalog;
}

export function changeCatalog(graph: WritableGraph, changes: Parameters<typeof reviseCatalog>[1]): void {
  changeState(graph, { catalog: reviseCatalog(catalogOf(graph), changes) });
}

/** Whether the version has uncommitted changes that this path index or plug-in does not show yet. */
export function hasPendingChanges(graph: Graph, indexId: number): boolean {
  return stateOf(graph).touched?.watches.has(indexId) ?? false;
}

/** The kinds of index that the planner chooses by itself, and that change only at commit. */
const kindsThatPlansRead: ReadonlySet<string> = new Set(['path', 'pattern', 'view', 'reachability']);

export function hasPlannedIndexes(graph: Graph): boolean {
  return catalogOf(graph).indexes.some(({ definition }) => kindsThatPlansRead.has(definition.kind));
}

/** A plan that was made for one version may run on any other with the same stamp. */
export function planningStamp(graph: Graph): number | string {
  const { catalog, touched } = stateOf(graph);
  if (touched === null) return catalog.stamp;
  const behind = catalog.indexes.filter(
    ({ id, definition: { kind } }) => kindsThatPlansRead.has(kind) && touched.watches.has(id),
  );
  return behind.length === 0 ? catalog.stamp : `${catalog.stamp}-${behind.map(({ id }) => id).join()}`;
}

/** Only a batched statement can get this error, because it keeps its plan while it moves to newer versions. */
export class MissingIndexError extends Error {
  constructor(readonly indexId: number) {
    super('Broken invariant: a plan runs on a version that has its indexes');
  }
}

export function propertyIndexById(graph: Graph, id: number): PropertyIndex {
  for (const index of catalogOf(graph).propertyIndexes) if (index.id === id) return index;
  throw new MissingIndexError(id);
}

/** The state of a view, or of a full-text, vector or reachability index, as of the last commit. */
export function pluginState<State>(graph: Graph, indexId: number): State {
  return stateOf(graph).pluginStates.get(indexId) as State;
}

/** `undefined` removes it. */
export function setPluginState(graph: WritableGraph, indexId: number, state: unknown): void {
  const pluginStates = new Map(stateOf(graph).pluginStates);
  if (state === undefined) pluginStates.delete(indexId);
  else pluginStates.set(indexId, state);
  changeState(graph, { pluginStates });
}

/** Has commits look after an index or constraint when they make one of these changes. */
export function addWatch(graph: WritableGraph, watch: Watch): void {
  changeCatalog(graph, { watches: [...catalogOf(graph).watches, watch] });
}

export function removeWatch(graph: WritableGraph, id: number): void {
  changeCatalog(graph, { watches: catalogOf(graph).watches.filter((watch) => watch.id !== id) });
}
