import { indexArena, type Pages } from '../../store/index.js';
import { load, squaredDistance, store } from './geometry.js';
import { rotationOf, writeSigns } from './rotation.js';

const vectorsPerCentroid = 400;
const rounds = 5;
/** All rounds but the last look at one vector in this many. */
const sampleStride = 5;
const shortlistLength = 6;
const vectorsPerSlice = 64;

export interface Clustering {
  /** Addresses of new blocks. */
  readonly centroids: number[];
  /** For each vector, the index of its centroid. */
  readonly assignments: Int32Array;
}

function bitCount(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** The sign bits of vectors about their common mean. The more bits two share, the smaller the angle between them. */
class Sketches {
  readonly wordCount: number;
  readonly #vector: Float32Array;
  readonly #rotated: Float64Array;
  readonly #origin: Float64Array;

  constructor(dimension: number, addresses: readonly number[]) {
    const rotation = rotationOf(dimension);
    this.wordCount = rotation.length >> 5;
    this.#vector = new Float32Array(dimension);
    this.#rotated = new Float64Array(rotation.length);
    const stride = Math.ceil(addresses.length / 512);
    const sample = addresses.filter((_, index) => index % stride === 0);
    const mean = new Float32Array(dimension);
    for (const address of sample)
      load(this.#vector, address).forEach((value, axis) => (mean[axis] += value / sample.length));
    this.#origin = rotation.apply(mean, new Float64Array(rotation.length));
  }

  *of(addresses: readonly number[]): Generator<void, Int32Array> {
    const [bits, rotation] = [new Int32Array(addresses.length * this.wordCount), rotationOf(this.#vector.length)];
    for (let index = 0; index < addresses.length; index++) {
      rotation.apply(load(this.#vector, addresses[index]), this.#rotated);
      writeSigns(this.#rotated, this.#origin, bits, index * this.wordCount);
      if (index % vectorsPerSlice === 0) yield;
    }
    return bits;
  }
}

const shortlist = new Int32Array(shortlistLength);

/** Fills `shortlist` with the centroids whose sketches differ least from one, as (differing bits << 18 | index). */
function fillShortlist(sketches: Int32Array, at: number, centroidSketches: Int32Array, wordCount: number): void {
  shortlist.fill(0x7fffffff);
  for (let centroid = 0, from = 0; from < centroidSketches.length; centroid++) {
    let differing = 0;
    for (let word = 0; word < wordCount; word++) differing += bitCount(sketches[at + word] ^ centroidSketches[from++]);
    const entry = (differing << 18) | centroid;
    if (entry > shortlist[shortlistLength - 1]) continue;
    let slot = shortlistLength - 1;
    for (; slot > 0 && shortlist[slot - 1] > entry; slot--) shortlist[slot] = shortlist[slot - 1];
    shortlist[slot] = entry;
  }
}

function nearestOfShortlist(vector: Float32Array, centroids: readonly number[]): number {
  let [nearest, least] = [0, Infinity];
  for (let slot = 0; slot < Math.min(shortlistLength, centroids.length); slot++) {
    const centroid = shortlist[slot] & 0x3ffff;
    const distance = squaredDistance(vector, centroids[centroid]);
    if (distance < least) [nearest, least] = [centroid, distance];
  }
  return nearest;
}

function addTo(sums: Float64Array, at: number, vector: Float32Array): void {
  for (let axis = 0; axis < vector.length; axis++) sums[at + axis] += vector[axis];
}

/** Lloyd's k-means over the vectors at some addresses. Each is measured only against a shortlist of centroids. */
export function* cluster(pages: Pages, dimension: number, addresses: readonly number[]): Generator<void, Clustering> {
  const count = Math.ceil(addresses.length / vectorsPerCentroid);
  const vector = new Float32Array(dimension);
  const centroids = Array.from({ length: count }, (_, index) => {
    const centroid = pages.allocateRaw(indexArena, dimension);
    // Multiples of the golden ratio spread evenly, whatever period the data has.
    store(centroid, load(vector, addresses[Math.floor(((index * 0.6180339887498949) % 1) * addresses.length)]));
    return centroid;
  });
  const sketcher = new Sketches(dimension, addresses);
  const sketches = yield* sketcher.of(addresses);
  const assignments = new Int32Array(addresses.length);
  for (let round = rounds - 1; round >= 0; round--) {
    const centroidSketches = yield* sketcher.of(centroids);
    const [sums, sizes] = [new Float64Array(count * dimension), new Int32Array(count)];
    for (let index = 0, done = 0; index < addresses.length; index++) {
      if (round > 0 && (Math.imul(index + round, 0x9e3779b1) >>> 8) % sampleStride !== 0) continue;
      fillShortlist(sketches, index * sketcher.wordCount, centroidSketches, sketcher.wordCount);
      const nearest = (assignments[index] = nearestOfShortlist(load(vector, addresses[index]), centroids));
      addTo(sums, nearest * dimension, vector);
      sizes[nearest]++;
      if (++done % vectorsPerSlice === 0) yield;
    }
    centroids.forEach((centroid, index) => {
      const mean = sums.subarray(index * dimension, (index + 1) * dimension).map((sum) => sum / sizes[index]);
      if (sizes[index] > 0) store(centroid, mean);
    });
  }
  return { centroids, assignments };
}
