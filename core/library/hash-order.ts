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

/** Cypher leaves the order of a map's keys open. This is Neo4j's, except among keys that share a bucket. */
export function keysInHashOrder(keys: Iterable<string>, capacity?: number): string[] {
  const all = [...keys];
  return all.length < 2 ? all : inHashOrder(all, javaStringHash, capacity);
}
