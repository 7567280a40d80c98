/**
 * Arrays of words for tables that last a statement. The first touch of fresh memory costs more than all that a table does
 * with it, so large arrays are used again. They are kept only until the next full garbage collection.
 */
const reusedWordsMin = 1 << 10;
const sparesOfOneLengthMax = 8;

const sparesByLength = new Map<number, WeakRef<Int32Array>[]>();

/** An array of zeros. Use few different lengths, such as powers of two. */
export function takeWords(length: number): Int32Array {
  const spares = length < reusedWordsMin ? undefined : sparesByLength.get(length);
  while (spares !== undefined && spares.length > 0) {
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
