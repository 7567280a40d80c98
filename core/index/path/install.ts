import type { Graph, WritableGraph } from '../../store/index.js';
import { freeSlots } from '../catalog.js';
import { catalogOf, changeCatalog, removeWatch } from '../state.js';
import { freeTree, treeBytes } from '../tree/index.js';
import { layoutOf, type PathIndex, type PathTree } from './layout.js';
import { keyOf, type ResolvedPattern, reversePattern } from './resolved-pattern.js';

/* Changes to which path indexes and trees a version has. A tree is freed when no index uses it any more. */

/** A tree that is not part of a version yet. */
export interface DetachedTree {
  readonly key: string;
  readonly pattern: ResolvedPattern;
  root: number;
}

export function pathIndexById(graph: Graph, id: number): PathIndex {
  return catalogOf(graph).paths.indexes.find((index) => index.id === id)!;
}

export function bytesOfTrees(graph: Graph, trees: readonly PathTree[]): number {
  let bytes = 0;
  for (const { slot } of trees) bytes += treeBytes(graph.slot(slot));
  return bytes;
}

function setPathIndexes(graph: WritableGraph, indexes: readonly PathIndex[]): void {
  const paths = layoutOf(indexes);
  for (const tree of catalogOf(graph).paths.trees) {
    if (paths.trees.includes(tree)) continue;
    freeTree(graph.pages, graph.slot(tree.slot));
    graph.setSlot(tree.slot, 0);
  }
  changeCatalog(graph, { paths });
}

export function putPathIndex(graph: WritableGraph, index: PathIndex): void {
  setPathIndexes(graph, [...catalogOf(graph).paths.indexes.filter(({ id }) => id !== index.id), index]);
}

export function removePathIndex(graph: WritableGraph, id: number): void {
  setPathIndexes(
    graph,
    catalogOf(graph).paths.indexes.filter((index) => index.id !== id),
  );
}

export function failPathIndex(graph: WritableGraph, id: number, failure: string): void {
  putPathIndex(graph, { ...pathIndexById(graph, id), state: 'FAILED', failure, ends: [], subIndexes: [] });
  removeWatch(graph, id);
}

/**
 * Puts an index online with these sub-indexes. Each tree is taken from the version, or else from `built`, whose pages
 * the version owns. Returns false, and changes nothing, if a tree is in neither.
 */
export function installPathIndex(
  graph: WritableGraph,
  id: number,
  subIndexes: readonly ResolvedPattern[],
  built: readonly DetachedTree[],
): boolean {
  const index = pathIndexById(graph, id);
  const trees = new Map(catalogOf(graph).paths.trees.map((tree) => [tree.key, tree]));
  const keys = [index.pattern, reversePattern(index.pattern), ...subIndexes].map(keyOf);
  const isComplete = keys.every((key) => trees.has(key) || built.some((tree) => tree.key === key));
  const slots = freeSlots(catalogOf(graph));
  for (const { key, pattern, root } of built) {
    if (!isComplete || trees.has(key)) {
      freeTree(graph.pages, root);
      continue;
    }
    const slot = slots.next().value;
    graph.setSlot(slot, root);
    trees.set(key, { key, pattern, slot });
  }
  if (!isComplete) return false;
  const [forward, backward, ...shorter] = keys.map((key) => trees.get(key)!);
  putPathIndex(graph, { ...index, state: 'ONLINE', ends: [forward, backward], subIndexes: shorter });
  return true;
}
