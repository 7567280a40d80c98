const lengthMax = 32;
const slotCount = 4096;
/** The hit rate is measured over this many values at a time. */
const trialLength = 4096;
const trialsSkipped = 16;

/**
 * Gives the same JavaScript string for short ASCII bytes that repeat, which saves decoding them and hashing the result.
 * It switches itself off for a while when a column's values seldom repeat.
 */
export class StringCache {
  readonly #strings = new Array<string>(slotCount).fill('');
  /** Negative while the cache is off. */
  #tries = 0;
  #hits = 0;

  decode(bytes: Buffer, start: number, end: number): string {
    if (++this.#tries === trialLength) {
      this.#tries = this.#hits * 4 < trialLength ? -trialLength * trialsSkipped : 0;
      this.#hits = 0;
    }
    if (this.#tries < 0 || end - start > lengthMax) return bytes.toString(undefined, start, end);
    let hash = 0;
    let highBits = 0;
    for (let at = start; at < end; at++) {
      hash = (Math.imul(hash, 31) + bytes[at]) | 0;
      highBits |= bytes[at];
    }
    if (highBits >= 0x80) return bytes.toString(undefined, start, end);
    const slot = (Math.imul(hash, 0x9e3779b1) >>> 16) & (slotCount - 1);
    const cached = this.#strings[slot];
    let at = start;
    if (cached.length === end - start) while (at < end && cached.charCodeAt(at - start) === bytes[at]) at++;
    if (at < end || cached.length !== end - start) return (this.#strings[slot] = bytes.toString(undefined, start, end));
    this.#hits++;
    return cached;
  }
}
