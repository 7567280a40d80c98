import { type Graph, indexArena, type Pages } from '../../store/index.js';
import type { SearchIndexDefinition } from '../definitions.js';
import { SearchedEntities, touchedIds } from '../searched-entities.js';
import type { IndexStructure } from '../structure.js';
import * as tree from '../tree/index.js';
import type { GraphChange } from '../watch.js';
import { cluster } from './clustering.js';
import { indexedVector, isCosine, squaredDistance, store } from './geometry.js';
import { freeSpace, type Space, spaceBytes, SpaceEditor } from './partitions.js';

export interface VectorState {
  /** One per dimension that occurs. An index that names its dimension has at most one. */
  readonly spaces: readonly Space[];
  /** A tree of [entity id, dimension, partition]. */
  readonly locations: number;
  /** How many vectors the centroids were computed from, and how many have come or gone since. */
  readonly clustered: number;
  readonly changes: number;
}

const locationWidth = 3;
const vectorsPerSlice = 32;

/** Reads the vectors that belong in an index. */
export function vectorReader(graph: Graph, definition: SearchIndexDefinition): (id: number) => Float32Array | null {
  const [entities, cosine] = [new SearchedEntities(graph, definition), isCosine(definition)];
  const dimension = definition.config['vector.dimensions'];
  return (id) => {
    const vector = indexedVector(entities.read(id, 0), cosine);
    return vector !== null && vector.length === (dimension ?? vector.length) ? vector : null;
  };
}

function stored(pages: Pages, vector: Float32Array): number {
  const address = pages.allocateRaw(indexArena, vector.length);
  store(address, vector);
  return address;
}

function addLocation(rows: tree.RowBuffer, id: number, dimension: number, partition: number): void {
  const at = rows.add();
  rows.data.set([id, dimension, partition], at);
}

function* build(graph: Graph, pages: Pages, definition: SearchIndexDefinition): Generator<void, VectorState> {
  const read = vectorReader(graph, definition);
  const byDimension = new Map<number, { ids: number[]; addresses: number[] }>();
  let seen = 0;
  for (const id of new SearchedEntities(graph, definition).ids()) {
    if (++seen % vectorsPerSlice === 0) yield;
    const vector = read(id);
    if (vector === null) continue;
    if (!byDimension.has(vector.length)) byDimension.set(vector.length, { ids: [], addresses: [] });
    byDimension.get(vector.length)!.ids.push(id);
    byDimension.get(vector.length)!.addresses.push(stored(pages, vector));
  }
  const [spaces, rows] = [[] as Space[], new tree.RowBuffer(locationWidth)];
  for (const [dimension, { ids, addresses }] of byDimension) {
    const { centroids, assignments } = yield* cluster(pages, dimension, addresses);
    const editor = new SpaceEditor(pages, { dimension, centroids, partitions: centroids.map(() => 0) });
    for (let index = 0; index < ids.length; index++) {
      editor.add(assignments[index], ids[index], addresses[index]);
      addLocation(rows, ids[index], dimension, assignments[index]);
      if (index % vectorsPerSlice === 0) yield;
    }
    spaces.push(editor.space);
  }
  const builder = new tree.TreeBuilder(pages);
  yield* tree.sortRows(rows);
  yield* builder.append(rows);
  return { spaces, locations: builder.finish(), clustered: rows.count, changes: 0 };
}

function nearestCentroid(vector: Float32Array, centroids: readonly number[]): number {
  const distances = centroids.map((centroid) => squaredDistance(vector, centroid));
  return distances.reduce((nearest, distance, index) => (distance < distances[nearest] ? index : nearest), 0);
}

/** New vectors join the nearest centroid, and no centroid moves. Once much has changed, the index is clustered anew. */
function* update(
  { before, after, touched }: GraphChange,
  pages: Pages,
  definition: SearchIndexDefinition,
  state: VectorState,
): Generator<void, VectorState> {
  const [readOld, readNew] = [vectorReader(before, definition), vectorReader(after, definition)];
  const editors = new Map(state.spaces.map((space) => [space.dimension, new SpaceEditor(pages, space)]));
  const [added, removed] = [new tree.RowBuffer(locationWidth), new tree.RowBuffer(locationWidth)];
  const cursor = new tree.TreeCursor().open(state.locations);
  const addresses: number[] = [];
  for (const id of touchedIds(touched, definition)) {
    yield;
    const [old, fresh] = [readOld(id), readNew(id)];
    if (old?.length === fresh?.length && (old?.every((value, axis) => value === fresh![axis]) ?? true)) continue;
    if (old !== null)
      addLocation(removed, id, old.length, cursor.column(cursor.rankOf(Int32Array.of(id), 1, false), 2));
    if (fresh === null) continue;
    const dimension = fresh.length;
    if (!editors.has(dimension)) {
      editors.set(dimension, new SpaceEditor(pages, { dimension, centroids: [stored(pages, fresh)], partitions: [0] }));
    }
    addLocation(added, id, dimension, nearestCentroid(fresh, editors.get(dimension)!.centroids));
    addresses.push(stored(pages, fresh));
  }
  yield* removeEntries(editors, removed);
  for (const [index, address] of addresses.entries()) {
    const [id, dimension, partition] = added.data.subarray(index * locationWidth, (index + 1) * locationWidth);
    yield editors.get(dimension)!.add(partition, id, address);
  }
  let { locations } = state;
  yield* tree.sortRows(removed);
  yield* tree.sortRows(added);
  if (removed.count > 0) locations = yield* tree.removeSorted(pages, locations, removed);
  if (added.count > 0) locations = yield* tree.insertSorted(pages, locations, added);
  const spaces = [...editors.values()].map((editor) => editor.space);
  return { spaces, locations, clustered: state.clustered, changes: state.changes + added.count + removed.count };
}

function* removeEntries(editors: ReadonlyMap<number, SpaceEditor>, rows: tree.RowBuffer): Generator<void, void> {
  for (const [dimension, editor] of editors) {
    const [ids, partitions] = [new Set<number>(), new Set<number>()];
    for (let at = 0; at < rows.count * locationWidth; at += locationWidth) {
      if (rows.data[at + 1] !== dimension) continue;
      ids.add(rows.data[at]);
      partitions.add(rows.data[at + 2]);
    }
    for (const partition of partitions) yield editor.remove(partition, ids);
  }
}

export const vectorStructure: IndexStructure<SearchIndexDefinition, VectorState> = {
  build,
  update,

  free(pages, { spaces, locations }) {
    for (const space of spaces) freeSpace(pages, space);
    tree.freeTree(pages, locations);
  },

  measure({ spaces, locations }) {
    const bytes = spaces.reduce((sum, space) => sum + spaceBytes(space), tree.treeBytes(locations));
    return { entries: tree.treeSize(locations), bytes };
  },

  wantsRebuild: ({ clustered, changes }) => changes > Math.max(2000, clustered / 2),
};
