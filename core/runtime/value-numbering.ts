import { readViewCell } from '../index/index.js';
import { areEqualBlobs, codeInCell, hashBlob, numberInCell, stringBlobOfCell } from '../store/index.js';
import { DateValue, EquivalenceMap, isList, NodeRef, type Value, WholeFloat } from '../values/index.js';
import type { Holder } from './holder.js';
import { IntegerNumbering, PairNumbering } from './integer-numbering.js';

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
  return value instanceof WholeFloat ? value.value : undefined;
}

/** Puts a number's bits into `doubleWords`. NaN has many forms, and gets one. */
function setBits(number: number): void {
  if (number === number) doubleBits[0] = number;
  else doubleWords.fill(-1);
}

const isInt32 = (number: number): boolean => (number | 0) === number;

/** Numbers values from 0 in the order in which they first come. Equivalent values, such as 1 and 1.0, share a number. */
export class ValueNumbering {
  size = 0;
  readonly #holder: Holder;
  /** Strings, booleans and null. V8 keeps a string's hash with it. */
  #primitives: Map<Value, number> | null = null;
  #integers: IntegerNumbering | null = null;
  /** Other numbers, by their bits. A `Map` would box each. */
  #doubles: PairNumbering | null = null;
  #nodes: IntegerNumbering | null = null;
  #dates: IntegerNumbering | null = null;
  #others: EquivalenceMap<number> | null = null;
  /** A key that was collected earlier is the same object in row after row, and is hashed only once. */
  #last: Value = null;
  #lastNumber = -1;
  #longLists: WeakMap<object, number> | null = null;

  constructor(holder: Holder) {
    this.#holder = holder;
  }

  /** -1 if the value has no number. */
  find(value: Value): number {
    const double = doubleOf(value);
    if (double !== undefined) {
      if (isInt32(double)) return this.#integers?.find(double | 0) ?? -1;
      setBits(double);
      return this.#doubles?.find(doubleWords[0], doubleWords[1]) ?? -1;
    }
    if (value instanceof NodeRef && isInt32(value.nodeId)) return this.#nodes?.find(value.nodeId) ?? -1;
    if (value instanceof DateValue && isInt32(value.epochDay)) return this.#dates?.find(value.epochDay | 0) ?? -1;
    return this.#primitives?.get(value) ?? this.#others?.get(value) ?? -1;
  }

  numberOf(value: Value): number {
    if (typeof value === 'number') return this.numberOfDouble(value);
    if (typeof value === 'string' || typeof value === 'boolean' || value === null)
      return this.#primitives?.get(value) ?? this.#addPrimitive(value);
    return value === this.#last ? this.#lastNumber : this.#ofObject(value);
  }

  numberOfDouble(double: number): number {
    if (isInt32(double)) return this.#ofInteger((this.#integers ??= new IntegerNumbering(this.#holder)), double);
    setBits(double);
    const doubles = (this.#doubles ??= new PairNumbering(this.#holder));
    return this.#counted(doubles.assign(doubleWords[0], doubleWords[1], this.size));
  }

  /** The next number, for a value that the caller tells apart by itself. */
  takeNumber(): number {
    return this.size++;
  }

  release(): void {
    this.#integers?.release();
    this.#doubles?.release();
    this.#nodes?.release();
    this.#dates?.release();
    this.#primitives = this.#others = this.#last = this.#longLists = null;
    this.size = 0;
    this.#holder.release();
  }

  #counted(number: number): number {
    if (number === this.size) this.size++;
    return number;
  }

  #ofInteger(table: IntegerNumbering, integer: number): number {
    return this.#counted(table.assign(integer | 0, this.size));
  }

  #ofObject(value: Value): number {
    if (value instanceof NodeRef && isInt32(value.nodeId))
      return this.#ofInteger((this.#nodes ??= new IntegerNumbering(this.#holder)), value.nodeId);
    if (value instanceof DateValue && isInt32(value.epochDay))
      return this.#ofInteger((this.#dates ??= new IntegerNumbering(this.#holder)), value.epochDay);
    const double = doubleOf(value);
    if (double !== undefined) return this.numberOfDouble(double);
    const lists = isList(value) && value.length >= longListMin ? (this.#longLists ??= new WeakMap()) : null;
    this.#lastNumber = lists?.get(value as object) ?? this.#ofOther(value);
    this.#last = value;
    lists?.set(value as object, this.#lastNumber);
    return this.#lastNumber;
  }

  #addPrimitive(value: Value): number {
    const primitives = (this.#primitives ??= new Map());
    if (primitives.size >= mapEntriesMax) return this.#ofOther(value);
    this.#holder.hold(bytesPerEntry + this.#holder.bytesOf(value));
    primitives.set(value, this.size);
    return this.size++;
  }

  #ofOther(value: Value): number {
    const others = (this.#others ??= new EquivalenceMap());
    const number = others.values[others.add(value, this.size)];
    if (number < this.size) return number;
    this.#holder.hold(bytesPerEntry + this.#holder.bytesOf(value));
    return this.size++;
  }
}

/** Nobody can choose strings that collide without knowing this. */
const hashSeed = (Math.random() * 2 ** 32) | 0;

/**
 * Numbers the values of a property or of a view's column by their cells, in a graph that does not change. A string is
 * hashed where it lies and never decoded, and one that has a dictionary code is hashed only once.
 */
export class CellNumbering {
  readonly #holder: Holder;
  /** All but strings. Its `size` counts those too. */
  readonly #values: ValueNumbering;
  readonly #codes: IntegerNumbering;
  /** By a string's hash, and its place among the strings with that hash. */
  readonly #strings: PairNumbering;
  #blobOfNumber: number[] = [];

  constructor(holder: Holder) {
    this.#holder = holder;
    this.#values = new ValueNumbering(holder);
    this.#codes = new IntegerNumbering(holder);
    this.#strings = new PairNumbering(holder);
  }

  numberOf(cell: number): number {
    const code = codeInCell(cell);
    if (code >= 0) {
      const known = this.#codes.find(code);
      return known >= 0 ? known : this.#codes.assign(code, this.#ofString(stringBlobOfCell(cell)));
    }
    const double = numberInCell(cell);
    if (double === double) return this.#values.numberOfDouble(double);
    const blob = stringBlobOfCell(cell);
    return blob !== 0 ? this.#ofString(blob) : this.#values.numberOf(readViewCell(cell));
  }

  release(): void {
    this.#values.release();
    this.#codes.release();
    this.#strings.release();
    this.#blobOfNumber = [];
  }

  #ofString(blob: number): number {
    const hash = hashBlob(blob, hashSeed);
    for (let place = 0; ; place++) {
      const number = this.#strings.assign(hash, place, this.#values.size);
      if (number === this.#values.size) {
        this.#holder.hold(12);
        this.#blobOfNumber[number] = blob;
        return this.#values.takeNumber();
      }
      if (areEqualBlobs(this.#blobOfNumber[number], blob)) return number;
    }
  }
}
