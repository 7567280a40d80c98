// Where Neo4j hands out the contents of a Java HashMap or HashSet, their order is that of the hash buckets.

export function javaStringHash(text: string, seed: number = 0): number {
  let hash = seed;
  for (let index = 0; index < text.length; index++) hash = (Math.imul(hash, 31) + text.charCodeAt(index)) | 0;
  return hash;
}

/** Items that share a bucket keep their order. The table starts at `capacity`, and doubles when three quarters full. */
export function inHashOrder<T>(items: readonly T[], hashOf: (item: T) => number, capacity: number = 16): T[] {
  let size = 1;
  while (size < capacity || items.length > size * 0.75) size *= 2;
  const ends = new Array<number>(size + 1).fill(0);
  const buckets = items.map((item) => {
    const hash = hashOf(item);
    const bucket = (hash ^ (hash >>> 16)) & (size - 1);
    ends[bucket + 1]++;
    return bucket;
  });
  for (let bucket = 1; bucket < size; bucket++) ends[bucket] += ends[bucket - 1];
  const ordered = items.slice();
  for (let index = 0; index < items.length; index++) ordered[ends[buckets[index]]++] = items[index];
  return ordered;
}

/** Row after row tends to have the same few keys. */
let latest: { keys: string[]; capacity?: number; ordered: string[] } = { keys: [], ordered: [] };

/** Cypher leaves the order of a map's keys open. This is Neo4j's, except among keys that share a bucket. */
export function keysInHashOrder(keys: Iterable<string>, capacity?: number): string[] {
  const all = [...keys];
  if (all.length < 2) return all;
  if (
    capacity !== latest.capacity ||
    all.length !== latest.keys.length ||
    all.some((key, at) => key !== latest.keys[at])
  ) {
    const ordered = inHashOrder(all, javaStringHash, capacity);
    if (all.length > 64) return ordered;
    latest = { keys: all, capacity, ordered };
  }
  return latest.ordered.slice();
}
