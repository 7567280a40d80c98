import { cellArena } from '../store/index.js';
import { EquivalenceMap, isList, type Value, WholeFloat } from '../values/index.js';
import { Holder } from './holder.js';

const bucketsAtFirst = 4;
const wordsPerBucket = 3;

function hashPair(a: number, b: number): number {
  // The bits of a double differ mostly at the top of each word, which the shifts bring down.
  const mixed = Math.imul(a ^ (a >>> 16) ^ Math.imul(b ^ (b >>> 16), 0x85ebca6b), 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

/**
 * Numbers pairs of 32-bit integers from 0, in the order in which they first come.
 * Open addressing with linear probing, at most half full. A bucket is [number + 1][a][b].
 */
export class PairNumbering extends Holder {
  size = 0;
  #buckets = new Int32Array(bucketsAtFirst * wordsPerBucket);
  #mask = bucketsAtFirst - 1;

  numberOf(a: number, b: number): number {
    const at = this.#bucketOf(a, b);
    const number = this.#buckets[at];
    return number !== 0 ? number - 1 : this.#add(at, a, b);
  }

  /** -1 if the pair has no number. */
  find(a: number, b: number): number {
    return this.#buckets[this.#bucketOf(a, b)] - 1;
  }

  #bucketOf(a: number, b: number): number {
    const buckets = this.#buckets;
    const mask = this.#mask;
    for (let index = hashPair(a, b) & mask; ; index = (index + 1) & mask) {
      const at = index * 3;
      if (buckets[at] === 0 || (buckets[at + 1] === a && buckets[at + 2] === b)) return at;
    }
  }

  #add(at: number, a: number, b: number): number {
    const buckets = this.#buckets;
    buckets[at] = ++this.size;
    buckets[at + 1] = a;
    buckets[at + 2] = b;
    if (this.size * 2 > this.#mask) this.#grow();
    return this.size - 1;
  }

  #grow(): void {
    const old = this.#buckets;
    const factor = this.size < 1 << 16 ? 8 : 2;
    this.hold(old.byteLength * (factor - 1));
    const buckets = (this.#buckets = new Int32Array(old.length * factor));
    this.#mask = buckets.length / wordsPerBucket - 1;
    for (let from = 0; from < old.length; from += wordsPerBucket) {
      if (old[from] === 0) continue;
      const at = this.#bucketOf(old[from + 1], old[from + 2]);
      buckets[at] = old[from];
      buckets[at + 1] = old[from + 1];
      buckets[at + 2] = old[from + 2];
    }
  }
}

/** A `Map` holds at most 2^24 entries. */
const mapEntriesMax = 1 << 23;
const bytesPerEntry = 48;
const longListMin = 64;

const doubleBits = new Float64Array(1);
const doubleWords = new Int32Array(doubleBits.buffer);

/** The double that stands for all numbers equivalent to this value, if there is one. */
function doubleOf(value: Value): number | undefined {
  if (typeof value === 'number') return value;
  if (typeof value === 'bigint') return BigInt(Number(value)) === value ? Number(value) : undefined;
  // Adding 0 turns -0 into 0.
  return value instanceof WholeFloat ? value.value + 0 : undefined;
}

/** Puts a number's bits into `doubleWords`. NaN has many forms, and gets one. */
function setBits(number: number): void {
  if (number === number) doubleBits[0] = number;
  else doubleWords.fill(-1);
}

/** Numbers values from 0 in the order in which they first come. Equivalent values, such as 1 and 1.0, share a number. */
export class ValueNumbering extends Holder {
  size = 0;
  /** Strings, booleans and null. V8 keeps a string's hash with it. */
  #primitives: Map<Value, number> | null = null;
  /** Numbers, by their bits. A `Map` would box each. */
  #doubles: PairNumbering | null = null;
  readonly #numberOfDouble: number[] = [];
  #others: EquivalenceMap<number> | null = null;
  /** A key that was collected earlier is the same object in row after row, and is hashed only once. */
  #last: Value = null;
  #lastNumber = -1;
  #longLists: WeakMap<object, number> | null = null;

  /** -1 if the value has no number. */
  find(value: Value): number {
    const double = doubleOf(value);
    if (double === undefined) return this.#primitives?.get(value) ?? this.#others?.get(value) ?? -1;
    setBits(double);
    const index = this.#doubles?.find(doubleWords[0], doubleWords[1]) ?? -1;
    return index < 0 ? -1 : this.#numberOfDouble[index];
  }

  numberOf(value: Value): number {
    if (typeof value === 'number') return this.#ofDouble(value);
    if (typeof value === 'string' || typeof value === 'boolean' || value === null)
      return this.#primitives?.get(value) ?? this.#addPrimitive(value);
    if (value === this.#last) return this.#lastNumber;
    const double = doubleOf(value);
    if (double !== undefined) return this.#ofDouble(double);
    const lists = isList(value) && value.length >= longListMin ? (this.#longLists ??= new WeakMap()) : null;
    this.#lastNumber = lists?.get(value as object) ?? this.#ofOther(value);
    this.#last = value;
    lists?.set(value as object, this.#lastNumber);
    return this.#lastNumber;
  }

  override release(): void {
    this.#doubles?.release();
    super.release();
  }

  #ofDouble(double: number): number {
    setBits(double);
    const index = (this.#doubles ??= new PairNumbering(this.memory)).numberOf(doubleWords[0], doubleWords[1]);
    if (index < this.#numberOfDouble.length) return this.#numberOfDouble[index];
    this.hold(12);
    this.#numberOfDouble.push(this.size);
    return this.size++;
  }

  #addPrimitive(value: Value): number {
    const primitives = (this.#primitives ??= new Map());
    if (primitives.size >= mapEntriesMax) return this.#ofOther(value);
    this.hold(bytesPerEntry + this.bytesOf(value));
    primitives.set(value, this.size);
    return this.size++;
  }

  #ofOther(value: Value): number {
    const others = (this.#others ??= new EquivalenceMap());
    const number = others.values[others.add(value, this.size)];
    if (number < this.size) return number;
    this.hold(bytesPerEntry + this.bytesOf(value));
    return this.size++;
  }
}

const memory = cellArena.words;
/** After this many distinct cells, the cache of cells is used further only if enough lookups have hit it. */
const cellsOnTrial = 1024;

/**
 * Numbers the values of a property in a graph that does not change. Cells with the same bits hold the same value, such
 * as a dictionary code, so a value that has been seen is neither hashed nor compared.
 */
export class CellNumbering extends ValueNumbering {
  readonly #cells = new PairNumbering(this.memory);
  readonly #numberOfCell: number[] = [];
  #repeats = 0;
  #isWorthIt = true;

  numberOfCell(cell: number, value: Value): number {
    if (!this.#isWorthIt || typeof value === 'number') return this.numberOf(value);
    const index = this.#cells.numberOf(memory[cell], memory[cell + 1]);
    if (index === this.#numberOfCell.length) return this.#add(value);
    this.#repeats++;
    return this.#numberOfCell[index];
  }

  override release(): void {
    this.#cells.release();
    super.release();
  }

  #add(value: Value): number {
    const number = this.numberOf(value);
    const cellCount = this.#numberOfCell.push(number);
    this.#isWorthIt = cellCount < cellsOnTrial || this.#repeats > cellCount / 16;
    return number;
  }
}
