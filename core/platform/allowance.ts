/**
 * What this process may use of the machine, from which all default sizes follow. A machine that runs short of memory
 * swaps, but a container is killed, so a container's memory is divided up beforehand.
 */
import { availableParallelism, totalmem } from 'node:os';
import { getHeapStatistics } from 'node:v8';
import { workerData } from 'node:worker_threads';
import { type GroupLimits, readGroupLimits } from './cgroups.js';

export interface Allowance {
  /** The container's limit, or else the machine's memory. */
  readonly memoryBytes: number;
  readonly isContained: boolean;
  /** The store's default limit. */
  readonly storeBytes: number;
  /** The size of a thread's JavaScript heap that limits are derived from. V8 may allow more. */
  readonly heapBytes: number;
  /** The default number of threads for one long read. */
  readonly workers: number;
}

const mebibyte = 2 ** 20;
/** About what Node, our code and LevelDB take with no data. */
const baseBytes = 96 * mebibyte;
const storeBytesMin = 8 * mebibyte;
/** Every worker has a heap of its own, so a small container gets fewer workers than it has processors. */
const bytesPerWorker = 512 * mebibyte;

const wholeMebibytes = (bytes: number): number => Math.floor(bytes / mebibyte) * mebibyte;

function allowanceWithin(limits: GroupLimits): Allowance {
  const processors = Math.min(availableParallelism(), Math.ceil(limits.processors));
  const heapBytes = getHeapStatistics().heap_size_limit;
  const { memoryBytes } = limits;
  if (memoryBytes >= totalmem()) {
    // A large machine keeps a quarter for the heaps, for opening and for the system.
    const storeBytes = Math.max(Math.min(totalmem(), 2 ** 33), wholeMebibytes(totalmem() * 0.75));
    return { memoryBytes: totalmem(), isContained: false, storeBytes, heapBytes, workers: processors };
  }
  const isHeapChosen = /--max[-_](old[-_]space|heap)[-_]size/.test(
    [...process.execArgv, process.env.NODE_OPTIONS].join(),
  );
  return {
    memoryBytes,
    isContained: true,
    storeBytes: Math.max(storeBytesMin, wholeMebibytes((memoryBytes - baseBytes) / 2)),
    heapBytes: isHeapChosen ? heapBytes : Math.min(heapBytes, wholeMebibytes(memoryBytes / 4)),
    workers: Math.min(processors, Math.ceil(memoryBytes / bytesPerWorker)),
  };
}

const inherited = (workerData as { magpieAllowance?: Allowance } | null)?.magpieAllowance;

export const allowance: Allowance = inherited ?? allowanceWithin(readGroupLimits());

/** Spread this into a worker's `workerData`, and the worker has this thread's allowance. */
export const allowanceWorkerData = { magpieAllowance: allowance };
