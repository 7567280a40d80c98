// A thread that sorts shares for `AdjacencyBuild`, and ends when none is left.
import { type MessagePort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { type SortPlan, sortShares } from './adjacency-sort.js';

/** Sorted buckets take memory until they are stored, so the threads do not run further ahead than this. */
const BACKLOG_MAX = 64;

const { plan, port } = workerData as { plan: SortPlan; port: MessagePort };
for (const groups of sortShares(plan, () => receiveMessageOnPort(port)?.message as ArrayBuffer | undefined)) {
  Atomics.add(plan.backlog, 0, 1);
  port.postMessage(groups, [groups.pairs.buffer as ArrayBuffer]);
  for (let backlog; (backlog = Atomics.load(plan.backlog, 0)) > BACKLOG_MAX;) Atomics.wait(plan.backlog, 0, backlog);
}
