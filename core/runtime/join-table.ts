import { equals, isList, isMap, type MemoryAccount, type Value, WholeFloat } from '../values/index.js';
import { RowBuffer } from './holder.js';
import { ValueNumbering } from './value-numbering.js';

/** Whether no expression can tell the two values apart. Stricter than `=`: 1 and 1.0 are not identical. */
export function isIdentical(a: Value, b: Value): boolean {
  if (Object.is(a, b)) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  if (a.constructor !== b.constructor) return false;
  if (a instanceof WholeFloat) return Object.is(a.value, (b as WholeFloat).value);
  if (isList(a) && isList(b)) return a.length === b.length && a.every((item, index) => isIdentical(item, b[index]));
  if (isMap(a) && isMap(b)) return isIdentical([...a], [...b]);
  return equals(a, b) === true;
}

/** The build side of a hash join: rows, with those of equal keys chained in the order in which they came. */
export class JoinTable extends RowBuffer {
  readonly #keys = new ValueNumbering(this.holder);
  readonly #firstOfKey: number[] = [];
  readonly #lastOfKey: number[] = [];
  readonly #nextOfRow: number[] = [];

  /** `inputs` are the values of the outer row that it was built for. */
  constructor(
    readonly inputs: readonly Value[],
    memory: MemoryAccount,
  ) {
    super(memory);
  }

  /** Chains the row that is about to be added. False for a key that equals nothing, such as null or NaN. */
  link(key: Value): boolean {
    if (equals(key, key) !== true) return false;
    const number = this.#keys.numberOf(key);
    if (number === this.#firstOfKey.length) this.#firstOfKey.push(this.size);
    else this.#nextOfRow[this.#lastOfKey[number]] = this.size;
    this.#lastOfKey[number] = this.size;
    this.#nextOfRow.push(-1);
    return true;
  }

  first(key: Value): number {
    const number = this.#keys.find(key);
    return number < 0 ? -1 : this.#firstOfKey[number];
  }

  next(row: number): number {
    return this.#nextOfRow[row];
  }

  override release(): void {
    this.#keys.release();
    super.release();
  }
}
