/**
 * The JavaScript heap as it really is. The ledger goes by estimates and by what it is told, so this is the check behind
 * it: V8 ends the process when the heap is full, and the work that is running must fail before that.
 */
import { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import { type DatabaseError, outOfMemoryError } from '../errors/index.js';

/** V8's reported limit includes the young generation, which is this large unless a flag says otherwise. */
const youngBytes = 48 * 2 ** 20;

function findHeapBytes(): number {
  const reported = getHeapStatistics().heap_size_limit;
  const flags = [process.env.NODE_OPTIONS ?? '', ...process.execArgv].join(' ');
  const given = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1);
  // The flag holds for workers too, but they do not see it.
  const flagged = Number(given?.[1] ?? getEnvironmentData('magpieHeapMebibytes') ?? 0);
  setEnvironmentData('magpieHeapMebibytes', flagged);
  return Math.min(flagged * 2 ** 20 || Infinity, Math.max(reported - youngBytes, reported / 2));
}

/** What this thread can keep alive. */
export const heapBytes = findHeapBytes();

/** Past this use, garbage is collected. V8 does that by itself well before, unless most of the heap is alive. */
const collectedAtBytes = 0.85 * heapBytes;
/** V8 gives up if collections keep leaving 80% of the old generation alive, so that is never left to it. */
const collectedAtOldBytes = 0.79 * heapBytes;
const liveBytesMax = 0.75 * heapBytes;

export function mebibytes(bytes: number): string {
  return `${Math.round((bytes / 2 ** 20) * 10) / 10} MiB`;
}

let collector: (() => void) | undefined = globalThis.gc;

function collectGarbage(): void {
  if (collector === undefined) {
    setFlagsFromString('--expose-gc');
    collector = runInNewContext('gc') as () => void;
    setFlagsFromString('--no-expose-gc');
  }
  collector();
}

interface Cache {
  clear(): unknown;
}

const caches = new Set<WeakRef<Cache>>();
const collected = new FinalizationRegistry<WeakRef<Cache>>((reference) => caches.delete(reference));

/** The cache is emptied whenever the heap is nearly full, so that no work fails because of it. This does not keep it alive. */
export function clearWhenHeapIsShort(cache: Cache): void {
  const reference = new WeakRef(cache);
  caches.add(reference);
  collected.register(cache, reference);
}

function youngUsedBytes(): number {
  const young = getHeapSpaceStatistics().filter((space) => space.space_name.startsWith('new_'));
  return young.reduce((sum, space) => sum + space.space_used_size, 0);
}

/** The error for work that would fill the heap with `wantedBytes` more, or null. It takes about a microsecond. */
export function heapError(wantedBytes: number = 0): DatabaseError | null {
  const bytes = getHeapStatistics().used_heap_size + wantedBytes;
  if (bytes <= collectedAtOldBytes) return null;
  if (bytes <= collectedAtBytes && bytes - youngUsedBytes() <= collectedAtOldBytes) return null;
  // Before the collection and not after it, since a second one would double the pause.
  for (const cache of caches) cache.deref()?.clear();
  collectGarbage();
  if (getHeapStatistics().used_heap_size + wantedBytes <= liveBytesMax) return null;
  return outOfMemoryError(`The heap is too close to its limit of ${mebibytes(heapBytes)} (--max-old-space-size).`);
}
