import type { RowBuffer } from './rows.js';

/*
 * Rows whose columns together vary in no more than 64 bits, as a number and an id do, are packed into two words each,
 * [low][high], and sorted from the least significant digit up. That moves far less than sorting them as they are.
 */

const digitBitsMax = 11;

/** Where a column that varies lies in the packed word pair. */
interface Field {
  readonly column: number;
  readonly base: number;
  readonly bits: number;
  readonly offset: number;
}

/** Returns false, having changed nothing, if the rows vary in more bits. */
export function* sortPacked({ data, width, count }: RowBuffer): Generator<void, boolean> {
  const fields: Field[] = [];
  let totalBits = 0;
  // The passes are stable, so trailing columns that already ascend need no pass.
  let sortedBits = 0;
  for (let column = width - 1; column >= 0; column--, yield) {
    const { low, high, ascends } = survey(data, width, count, column);
    const bits = 32 - Math.clz32(high - low);
    if (bits > 0) fields.push({ column, base: low, bits, offset: totalBits });
    if (ascends && sortedBits === totalBits) sortedBits += bits;
    if ((totalBits += bits) > 64) return false;
  }
  let [pairs, spare] = [new Int32Array(2 * count), new Int32Array(2 * count)];
  for (const field of fields) yield packField(data, width, field, pairs);
  for (let offset = sortedBits; offset < totalBits; yield) {
    const left = Math.min(totalBits, offset < 32 ? 32 : 64) - offset;
    const bits = left <= digitBitsMax + 1 ? left : Math.ceil(left / Math.ceil(left / digitBitsMax));
    sortByDigit(pairs, spare, offset, bits);
    [pairs, spare] = [spare, pairs];
    offset += bits;
  }
  for (const field of fields) yield unpackField(pairs, field, data, width);
  return true;
}

function survey(
  data: Int32Array,
  width: number,
  count: number,
  column: number,
): { low: number; high: number; ascends: boolean } {
  let low = data[column];
  let high = low;
  let ascends = true;
  for (let at = column, end = count * width; at < end; at += width) {
    const value = data[at];
    if (value >= high) high = value;
    else ascends = false;
    if (value < low) low = value;
  }
  return { low, high, ascends };
}

function packField(data: Int32Array, width: number, { column, base, bits, offset }: Field, pairs: Int32Array): void {
  const straddles = offset < 32 && offset + bits > 32;
  for (let at = column, word = offset >>> 5; word < pairs.length; at += width, word += 2) {
    const distance = (data[at] - base) | 0;
    pairs[word] |= distance << offset;
    if (straddles) pairs[word + 1] |= distance >>> (32 - offset);
  }
}

function unpackField(pairs: Int32Array, { column, base, bits, offset }: Field, data: Int32Array, width: number): void {
  const straddles = offset < 32 && offset + bits > 32;
  const mask = (-1 >>> (32 - bits)) | 0;
  for (let at = column, word = offset >>> 5; word < pairs.length; at += width, word += 2) {
    const upper = straddles ? pairs[word + 1] << (32 - offset) : 0;
    data[at] = (base + (((pairs[word] >>> offset) | upper) & mask)) | 0;
  }
}

/** The digit lies within one word. */
function sortByDigit(source: Int32Array, target: Int32Array, offset: number, bits: number): void {
  const word = offset >>> 5;
  const mask = (1 << bits) - 1;
  const next = new Int32Array(mask + 2);
  for (let at = word; at < source.length; at += 2) next[((source[at] >>> offset) & mask) + 1] += 2;
  for (let digit = 1; digit <= mask; digit++) next[digit] += next[digit - 1];
  for (let at = 0; at < source.length; at += 2) {
    const digit = (source[at + word] >>> offset) & mask;
    const to = next[digit];
    next[digit] = to + 2;
    target[to] = source[at];
    target[to + 1] = source[at + 1];
  }
}
