// A thread that sorts sides for `AdjacencyBuild`, and ends when none is left.
import { parentPort, workerData } from 'node:worker_threads';
import { type SortPlan, sortSides } from './adjacency-sort.js';

for (const part of sortSides((workerData as { plan: SortPlan }).plan)) {
  parentPort!.postMessage(part, part[1] === null ? [] : [part[1].pairs.buffer as ArrayBuffer]);
}
