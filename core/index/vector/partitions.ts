import { capacityOf, indexArena, moveWords, type Pages } from '../../store/index.js';
import { load, singles } from './geometry.js';
import { rotationOf, writeSigns } from './rotation.js';

const words = indexArena.words;

/*
 * The vectors of one dimension are divided among centroids. A partition is the block [count][entry]..., in which an
 * entry describes a vector's residual r, its offset from the centroid c, by one sign bit per rotated axis: the code s.
 *
 * Entry: [entity id][address of the vector][|r|, float][|r|² / <r, s>, float][<c, s>, float][s]
 *
 * For a query q, <q - c, r> is then close to (<q, s> - <c, s>) |r|² / <r, s>, with a known spread. See Gao and Long,
 * "RaBitQ: Quantizing High-Dimensional Vectors with a Theoretical Error Bound for Approximate Nearest Neighbor Search".
 */
export const Entry = { id: 0, vector: 1, radius: 2, scale: 3, centroidProduct: 4, code: 5 } as const;

export interface Space {
  readonly dimension: number;
  /** Addresses, side by side. */
  readonly centroids: readonly number[];
  readonly partitions: readonly number[];
}

export function entryWords(dimension: number): number {
  return Entry.code + ((dimension + 31) >> 5);
}

/** Changes the partitions of a space, copying each when it is first touched. */
export class SpaceEditor implements Space {
  readonly dimension: number;
  readonly centroids: readonly number[];
  readonly partitions: number[];
  readonly #pages: Pages;
  readonly #rotatedCentroids = new Map<number, Float64Array>();
  readonly #vector: Float32Array;
  readonly #rotated: Float64Array;

  constructor(pages: Pages, { dimension, centroids, partitions }: Space) {
    this.dimension = dimension;
    this.centroids = centroids;
    this.partitions = [...partitions];
    this.#pages = pages;
    this.#vector = new Float32Array(dimension);
    this.#rotated = new Float64Array(rotationOf(dimension).length);
  }

  get space(): Space {
    return { dimension: this.dimension, centroids: this.centroids, partitions: this.partitions };
  }

  /** The partition takes over the vector's block. */
  add(partition: number, id: number, vectorAddress: number): void {
    const rotation = rotationOf(this.dimension);
    let centroid = this.#rotatedCentroids.get(partition);
    if (centroid === undefined) {
      centroid = rotation.apply(load(this.#vector, this.centroids[partition]), new Float64Array(rotation.length));
      this.#rotatedCentroids.set(partition, centroid);
    }
    const rotated = rotation.apply(load(this.#vector, vectorAddress), this.#rotated);
    let [squares, alongCode, centroidProduct] = [0, 0, 0];
    for (let axis = 0; axis < rotated.length; axis++) {
      const residual = rotated[axis] - centroid[axis];
      squares += residual * residual;
      alongCode += Math.abs(residual);
      centroidProduct += (2 * Number(rotated[axis] > centroid[axis]) - 1) * centroid[axis];
    }
    const entry = this.#append(partition);
    words[entry + Entry.id] = id;
    words[entry + Entry.vector] = vectorAddress;
    singles[entry + Entry.radius] = Math.sqrt(squares);
    singles[entry + Entry.scale] = alongCode === 0 ? 0 : squares / alongCode;
    singles[entry + Entry.centroidProduct] = centroidProduct;
    writeSigns(rotated, centroid, words, entry + Entry.code);
  }

  #append(partition: number): number {
    const [old, width] = [this.partitions[partition], entryWords(this.dimension)];
    const used = 1 + words[old] * width;
    if (old !== 0 && used + width <= capacityOf(indexArena, old)) {
      this.partitions[partition] = this.#pages.writable(indexArena, old);
    } else {
      this.partitions[partition] = this.#pages.allocateRaw(indexArena, used + width + (used >> 2));
      moveWords(words, this.partitions[partition], old, used);
      if (old !== 0) this.#pages.free(indexArena, old);
    }
    words[this.partitions[partition]]++;
    return this.partitions[partition] + used;
  }

  /** Also frees their vectors. */
  remove(partition: number, ids: ReadonlySet<number>): void {
    const block = (this.partitions[partition] = this.#pages.writable(indexArena, this.partitions[partition]));
    const width = entryWords(this.dimension);
    for (let entry = block + 1 + (words[block] - 1) * width; entry > block; entry -= width) {
      if (!ids.has(words[entry + Entry.id])) continue;
      this.#pages.free(indexArena, words[entry + Entry.vector]);
      moveWords(words, entry, block + 1 + --words[block] * width, width);
    }
  }
}

export function freeSpace(pages: Pages, { dimension, centroids, partitions }: Space): void {
  for (const centroid of centroids) pages.free(indexArena, centroid);
  for (const block of partitions.filter((address) => address !== 0)) {
    for (let index = 0; index < words[block]; index++) {
      pages.free(indexArena, words[block + 1 + index * entryWords(dimension) + Entry.vector]);
    }
    pages.free(indexArena, block);
  }
}

export function spaceBytes({ dimension, centroids, partitions }: Space): number {
  const partitionWords = (block: number): number =>
    block === 0 ? 0 : capacityOf(indexArena, block) + words[block] * dimension;
  return 4 * partitions.reduce((sum, block) => sum + partitionWords(block), centroids.length * dimension);
}
