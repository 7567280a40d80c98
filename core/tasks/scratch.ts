/**
 * Arrays of words for tables that last a statement. The first touch of fresh memory costs more than all that a table does
 * with it, so large arrays are used again. They are kept only until the next full garbage collection.
 */
const reusedWordsMin = 1 << 10;
const sparesOfOneLengthMax = 8;

const sparesByLength = new Map<number, WeakRef<Int32Array>[]>();

/** Rounds up by at most an eighth, which leaves few different lengths. A power of two, or three times one, stays as it is. */
function roundedLength(length: number): number {
  const unit = 2 ** (28 - Math.clz32(length));
  return Math.ceil(length / unit) * unit;
}

/** An array of at least so many zeros. */
export function takeWords(needed: number): Int32Array {
  if (needed < reusedWordsMin) return new Int32Array(needed);
  const length = roundedLength(needed);
  const spares = sparesByLength.get(length) ?? [];
  while (spares.length > 0) {
    const spare = spares.pop()!.deref();
    if (spare !== undefined) return spare.fill(0);
  }
  return new Int32Array(length);
}

/** The caller must not use the array again. */
export function giveBack(words: Int32Array): void {
  if (words.length < reusedWordsMin) return;
  let spares = sparesByLength.get(words.length);
  if (spares === undefined) sparesByLength.set(words.length, (spares = []));
  if (spares.push(new WeakRef(words)) > sparesOfOneLengthMax) spares.shift();
}
