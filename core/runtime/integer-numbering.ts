/**
 * Tables that number their keys from 0, in the order in which they first come. `assign` lets several tables share one
 * sequence of numbers. Releasing a table empties it, and releases its holder.
 */
import { giveBack, takeWords } from '../tasks/index.js';
import type { Holder } from './holder.js';

const wordsPerBucket = 3;
const bucketsAtFirst = 4;
/** One empty bucket, which is never written. */
const noBuckets = new Int32Array(wordsPerBucket);

function hashPair(a: number, b: number): number {
  // The bits of a double differ mostly at the top of each word, which the shifts bring down.
  const mixed = Math.imul(a ^ (a >>> 16) ^ Math.imul(b ^ (b >>> 16), 0x85ebca6b), 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

/** For pairs of 32-bit integers. Open addressing with linear probing, at most half full. A bucket is [number + 1][a][b]. */
export class PairNumbering {
  size = 0;
  readonly #holder: Holder;
  #buckets: Int32Array = noBuckets;
  #mask = 0;

  constructor(holder: Holder) {
    this.#holder = holder;
  }

  numberOf(a: number, b: number): number {
    return this.assign(a, b, this.size);
  }

  /** The pair's number. If it has none, it gets `fresh`. */
  assign(a: number, b: number, fresh: number): number {
    const at = this.#bucketOf(a, b);
    const number = this.#buckets[at];
    return number !== 0 ? number - 1 : this.#add(at, a, b, fresh);
  }

  /** -1 if the pair has no number. */
  find(a: number, b: number): number {
    return this.#buckets[this.#bucketOf(a, b)] - 1;
  }

  /** Copies the number plus one of each pair (a, 0) to the index `a`, where the array has that index. */
  copyInto(array: Int32Array): void {
    const buckets = this.#buckets;
    for (let at = 0; at < buckets.length; at += wordsPerBucket) {
      if (buckets[at] !== 0 && buckets[at + 1] >>> 0 < array.length) array[buckets[at + 1]] = buckets[at];
    }
  }

  release(): void {
    giveBack(this.#buckets);
    this.#buckets = noBuckets;
    this.size = this.#mask = 0;
    this.#holder.release();
  }

  #bucketOf(a: number, b: number): number {
    const buckets = this.#buckets;
    const mask = this.#mask;
    for (let index = hashPair(a, b) & mask; ; index = (index + 1) & mask) {
      const at = index * 3;
      if (buckets[at] === 0 || (buckets[at + 1] === a && buckets[at + 2] === b)) return at;
    }
  }

  #add(at: number, a: number, b: number, number: number): number {
    if (++this.size * 2 > this.#mask + 1) {
      this.#grow();
      at = this.#bucketOf(a, b);
    }
    const buckets = this.#buckets;
    buckets[at] = number + 1;
    buckets[at + 1] = a;
    buckets[at + 2] = b;
    return number;
  }

  #grow(): void {
    const old = this.#buckets;
    const factor = old === noBuckets ? bucketsAtFirst : this.size < 1 << 16 ? 8 : 2;
    this.#holder.hold(old.byteLength * (factor - 1));
    const buckets = (this.#buckets = takeWords(old.length * factor));
    this.#mask = buckets.length / wordsPerBucket - 1;
    for (let from = 0; from < old.length; from += wordsPerBucket) {
      if (old[from] === 0) continue;
      const at = this.#bucketOf(old[from + 1], old[from + 2]);
      buckets[at] = old[from];
      buckets[at + 1] = old[from + 1];
      buckets[at + 2] = old[from + 2];
    }
    giveBack(old);
  }
}

const noArray = new Int32Array(0);
/** V8 makes a typed array of up to this many words as cheaply as any object. */
const arrayWordsAtFirst = 16;
/** Clearing this many words costs about as much as hashing one key, so a small array may be that sparse. */
const [smallArrayWordsPerKey, smallArrayWordsMax] = [128, 1 << 16];
/** A larger array takes about the memory that a hash table would. */
const [arrayWordsPerKey, arrayWordsMax] = [12, 1 << 24];

/** For 32-bit integers. Ids and codes are mostly small or close together, and then index an array. Other keys are hashed. */
export class IntegerNumbering {
  size = 0;
  readonly #holder: Holder;
  /** The number plus one, of every key that is an index of it. */
  #array: Int32Array = noArray;
  #hashed: PairNumbering | null = null;

  constructor(holder: Holder) {
    this.#holder = holder;
  }

  numberOf(key: number): number {
    return this.assign(key, this.size);
  }

  /** The key's number. If it has none, it gets `fresh`. */
  assign(key: number, fresh: number): number {
    const array = this.#array;
    if (key >>> 0 >= array.length) return this.#assignBeyond(key, fresh);
    const number = array[key];
    if (number !== 0) return number - 1;
    array[key] = fresh + 1;
    this.size++;
    return fresh;
  }

  /** -1 if the key has no number. */
  find(key: number): number {
    if (key >>> 0 < this.#array.length) return this.#array[key] - 1;
    return this.#hashed === null ? -1 : this.#hashed.find(key, 0);
  }

  release(): void {
    giveBack(this.#array);
    this.#hashed?.release();
    this.#array = noArray;
    this.size = 0;
    this.#holder.release();
  }

  #assignBeyond(key: number, fresh: number): number {
    const wordsPerKey = key < smallArrayWordsMax ? smallArrayWordsPerKey : arrayWordsPerKey;
    if (key >= 0 && key < arrayWordsMax && key < arrayWordsAtFirst + this.size * wordsPerKey) {
      this.#growArray(Math.max(arrayWordsAtFirst, 1 << (32 - Math.clz32(key))));
      return this.assign(key, fresh);
    }
    const hashed = (this.#hashed ??= new PairNumbering(this.#holder));
    const sizeBefore = hashed.size;
    const number = hashed.assign(key, 0, fresh);
    this.size += hashed.size - sizeBefore;
    return number;
  }

  #growArray(length: number): void {
    const old = this.#array;
    this.#holder.hold(4 * length - old.byteLength);
    this.#array = takeWords(length);
    if (old !== noArray) this.#array.set(old);
    this.#hashed?.copyInto(this.#array);
    giveBack(old);
  }
}

const smallNumberLimit = 512;

/** For pairs of numbers that other tables gave. Keys with few values each, as most are, need no hashing. */
export class CombinedNumbering {
  size = 0;
  readonly #small: IntegerNumbering;
  readonly #large: PairNumbering;

  constructor(holder: Holder) {
    this.#small = new IntegerNumbering(holder);
    this.#large = new PairNumbering(holder);
  }

  numberOf(a: number, b: number): number {
    // Szudzik's pairing function fills a square of pairs before it starts on the next larger one.
    const number =
      (a | b) >>> 0 < smallNumberLimit
        ? this.#small.assign(a >= b ? a * a + a + b : b * b + a, this.size)
        : this.#large.assign(a, b, this.size);
    if (number === this.size) this.size++;
    return number;
  }

  release(): void {
    this.#small.release();
    this.#large.release();
    this.size = 0;
  }
}
