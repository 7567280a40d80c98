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

function youngUsedBytes(): number {
  const young = getHeapSpaceStatistics().filter((space) => space.space_name.startsWith('new_'));
  return young.reduce((sum, space) => sum + space.space_used_size, 0);
}

/** The error for work that would fill the heap with `wantedBytes` more, or null. It takes about a microsecond. */
export function heapError(wantedBytes: number = 0): DatabaseError | null {
  const bytes = getHeapStatistics().used_heap_size + wantedBytes;
  if (bytes <= collectedAtOldBytes) return null;
  if (bytes <= collectedAtBytes && bytes - youngUsedBytes() <= collectedAtOldBytes) return null;
  collectGarbage();
  if (getHeapStatistics().used_heap_size + wantedBytes <= liveBytesMax) return null;
  return outOfMemoryError(`The heap is too close to its limit of ${mebibytes(heapBytes)} (--max-old-space-size).`);
}
