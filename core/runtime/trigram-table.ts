const bucketCount = 1 << 16;

function bucketAt(text: string, at: number): number {
  return ((text.charCodeAt(at) * 1129 + text.charCodeAt(at + 1)) * 41 + text.charCodeAt(at + 2)) & (bucketCount - 1);
}

/** The positions of a text, in buckets by the three characters that start there. */
export class TrigramTable {
  readonly #text: string;
  /** A bucket's positions ascend, from `starts[bucket]` up to `starts[bucket + 1]`. */
  readonly #starts = new Int32Array(bucketCount + 1);
  readonly #positions: Int32Array;

  constructor(text: string) {
    const count = Math.max(0, text.length - 2);
    this.#text = text;
    const [starts, positions] = [this.#starts, (this.#positions = new Int32Array(count))];
    for (let at = 0; at < count; at++) starts[bucketAt(text, at)]++;
    for (let bucket = 1; bucket <= bucketCount; bucket++) starts[bucket] += starts[bucket - 1];
    for (let at = count - 1; at >= 0; at--) positions[--starts[bucketAt(text, at)]] = at;
  }

  /** As the text's own `indexOf`. It looks only where the rarest trigram of `sought` is. */
  indexOf(sought: string, from: number): number {
    if (sought.length < 3) return this.#text.indexOf(sought, from);
    const [starts, positions] = [this.#starts, this.#positions];
    let [offset, low, end] = [0, 0, Infinity];
    for (let at = 0; at + 2 < sought.length; at++) {
      const bucket = bucketAt(sought, at);
      if (starts[bucket + 1] - starts[bucket] >= end - low) continue;
      offset = at;
      low = starts[bucket];
      end = starts[bucket + 1];
    }
    for (let high = end; low < high;) {
      const middle = (low + high) >>> 1;
      if (positions[middle] - offset < from) low = middle + 1;
      else high = middle;
    }
    for (; low < end; low++) if (this.#text.startsWith(sought, positions[low] - offset)) return positions[low] - offset;
    return -1;
  }
}
