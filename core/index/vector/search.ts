import { type Graph, indexArena } from '../../store/index.js';
import type { SearchIndexDefinition } from '../definitions.js';
import { type Hit, pendingIds } from '../searched-entities.js';
import { pluginState } from '../state.js';
import { isCosine, scoreOf, singles as arenaSingles, squaredDistance } from './geometry.js';
import { Entry, entryWords, type Space } from './partitions.js';
import { rotationOf } from './rotation.js';
import { vectorReader, type VectorState } from './structure.js';

// V8 embeds a module's private constants in optimized code, but loads imported ones on every use.
const words = indexArena.words;
const singles = arenaSingles;

/** Up to this many vectors, or below this dimension, estimates do not pay and the search is exact. */
const exactVectorsMax = 2048;
const estimatedDimensionMin = 32;
/**
 * A vector's exact distance is computed if its estimate is within this many standard errors of the distance to beat.
 */
const standardErrors = 2.2;
/** If the last find came after n entries, the search ends once it has read 3n entries plus this many. */
const patienceEntries = 3000;
const entriesPerSlice = 8192;

/** The nearest vectors so far. The list is cut back to `wanted` whenever it has grown to 1.5 times that. */
class Nearest {
  /** The distance to beat. */
  limit = Infinity;
  offers = 0;
  #found: { readonly id: number; readonly distance: number }[] = [];

  constructor(readonly wanted: number) {}

  offer(id: number, distance: number): void {
    this.offers++;
    if (this.#found.push({ id, distance }) >= this.wanted + (this.limit === Infinity ? 0 : 1 + (this.wanted >> 1)))
      this.trim();
  }

  trim(): readonly { readonly id: number; readonly distance: number }[] {
    this.#found = this.#found.sort((a, b) => a.distance - b.distance || a.id - b.id).slice(0, this.wanted);
    if (this.#found.length === this.wanted) this.limit = this.#found[this.wanted - 1].distance;
    return this.#found;
  }
}

/** For each byte of a code, and each of its 256 values, that byte's share of <query, code>. */
function productTable(query: Float32Array): Float32Array {
  const rotation = rotationOf(query.length);
  const rotated = rotation.apply(query, new Float64Array(rotation.length));
  const table = new Float32Array(rotated.length * 32);
  for (let axis = 0; axis < rotated.length; axis += 8) {
    const base = axis * 32;
    for (let bit = 0; bit < 8; bit++) table[base] -= rotated[axis + bit];
    for (let byte = 1; byte < 256; byte++) {
      table[base + byte] = table[base + (byte & (byte - 1))] + 2 * rotated[axis + 31 - Math.clz32(byte & -byte)];
    }
  }
  return table;
}

class Scan {
  readonly #table: Float32Array | null;

  constructor(
    readonly query: Float32Array,
    readonly nearest: Nearest,
    readonly accepts: ((id: number) => boolean) | null,
    estimates: boolean,
  ) {
    this.#table = estimates ? productTable(query) : null;
  }

  /** Looks at the entries from one address to another, whose centroid lies at a squared distance from the query. */
  entries(from: number, to: number, centroidDistance: number): void {
    const { query, nearest, accepts } = this;
    const table = this.#table;
    const width = entryWords(query.length);
    const gap = Math.sqrt(centroidDistance);
    // The code keeps about 0.8 of a residual's direction; the rest is noise that averages out over the axes.
    const spread = (standardErrors * 0.75 * gap) / Math.sqrt(query.length - 1);
    for (let entry = from; entry < to; entry += width) {
      const radius = singles[entry + Entry.radius];
      // The triangle inequality, with room for the rounding of `radius`.
      const least = Math.abs(gap - radius) - radius * 1e-6;
      if (least > 0 && least * least > nearest.limit) continue;
      if (table !== null) {
        let low = 0;
        let high = 0;
        for (let at = entry + Entry.code, base = 0; at < entry + width; at++, base += 1024) {
          const bits = words[at];
          low += table[base + (bits & 255)] + table[base + 256 + ((bits >>> 8) & 255)];
          high += table[base + 512 + ((bits >>> 16) & 255)] + table[base + 768 + (bits >>> 24)];
        }
        const product = (low + high - singles[entry + Entry.centroidProduct]) * singles[entry + Entry.scale];
        if (centroidDistance + radius * radius - 2 * (product + spread * radius) > nearest.limit) continue;
      }
      if (accepts !== null && !accepts(words[entry + Entry.id])) continue;
      const distance = squaredDistance(query, words[entry + Entry.vector]);
      if (distance <= nearest.limit) nearest.offer(words[entry + Entry.id], distance);
    }
  }
}

/** Reads the partitions from the nearest centroid outwards, for as long as that keeps finding nearer vectors. */
function* searchSpace(
  { dimension, centroids, partitions }: Space,
  query: Float32Array,
  nearest: Nearest,
  accepts: Scan['accepts'],
): Generator<void, void> {
  const total = partitions.reduce((sum, block) => sum + words[block], 0);
  const exact = total <= exactVectorsMax || dimension < estimatedDimensionMin;
  const scan = new Scan(query, nearest, accepts, !exact);
  const distances = centroids.map((centroid) => squaredDistance(query, centroid));
  const width = entryWords(dimension);
  let [read, readAtLastFind] = [0, 0];
  for (const partition of [...distances.keys()].sort((a, b) => distances[a] - distances[b])) {
    const [block, offersBefore] = [partitions[partition], nearest.offers];
    const end = block + 1 + words[block] * width;
    for (let from = block + 1; from < end; from += entriesPerSlice * width) {
      yield scan.entries(from, Math.min(end, from + entriesPerSlice * width), distances[partition]);
    }
    read += words[block];
    if (nearest.offers > offersBefore || nearest.limit === Infinity) readAtLastFind = read;
    else if (!exact && read > patienceEntries + 3 * readAtLastFind) return;
  }
}

/** The nearest entities that `filter` accepts, best first. `query` comes from `indexedVector`. */
export function* searchVectors(
  graph: Graph,
  indexId: number,
  definition: SearchIndexDefinition,
  query: Float32Array,
  count: number,
  filter: ((id: number) => boolean) | null = null,
): Generator<void, Hit[]> {
  const nearest = new Nearest(count);
  const pending = pendingIds(graph, indexId, definition);
  const read = vectorReader(graph, definition);
  for (const id of pending) {
    const vector = read(id);
    if (vector?.length !== query.length || filter?.(id) === false) continue;
    yield nearest.offer(
      id,
      vector.reduce((sum, value, axis) => sum + (value - query[axis]) ** 2, 0),
    );
  }
  const space = pluginState<VectorState>(graph, indexId).spaces.find(({ dimension }) => dimension === query.length);
  const accepts = pending.size === 0 ? filter : (id: number): boolean => !pending.has(id) && filter?.(id) !== false;
  if (space !== undefined) yield* searchSpace(space, query, nearest, accepts);
  const cosine = isCosine(definition);
  return nearest.trim().map(({ id, distance }) => ({ id, score: scoreOf(distance, cosine) }));
}
