/**
 * For work that adds to any node's total. It is dealt out to lanes in a fixed way, and each lane has totals of its own,
 * so threads never write to one place and the sums do not depend on their timing.
 */

import type { Task } from '../tasks/index.js';
import type { AlgorithmJob } from './job.js';
import { defineLoop } from './routine.js';

export function* laneTotals(job: AlgorithmJob, laneCount: number, length: number): Task<Float64Array[]> {
  const lanes: Float64Array[] = [];
  while (lanes.length < Math.max(1, laneCount)) lanes.push(yield* job.filled(Float64Array, length));
  return lanes;
}

const addingLanes = defineLoop('addLanes', ({ lanes, factor }: { lanes: Float64Array[]; factor: number }, from, to) => {
  for (let at = from; at < to; at++) {
    let sum = 0;
    for (const lane of lanes) sum += lane[at];
    lanes[0][at] = sum * factor;
  }
});

/** The sums times `factor`, in the first lane. The others are freed. */
export function* addLanes(job: AlgorithmJob, lanes: Float64Array[], factor: number = 1): Task<Float64Array> {
  const [{ length }, ...others] = lanes;
  yield* job.loop(addingLanes, { lanes, factor }, { count: length, work: (length * lanes.length) / 4 });
  job.release(others);
  return lanes[0];
}
