import { setImmediate } from 'node:timers/promises';
import type { ProcedureContext, ProcedureRows } from '../callables/index.js';
import type { Value } from '../values/index.js';

/** Yields rows, and `undefined` where it can pause. */
export type SlicedRows = Generator<Value[] | void, void>;

const sliceMillis = 4;

/**
 * Rows of work that may take long. A few rows that are ready within one slice come synchronously, which spares short
 * calls a promise; otherwise the event loop gets its turn between slices.
 */
export function inSlices({ signal }: ProcedureContext, work: SlicedRows): ProcedureRows {
  const ready: Value[][] = [];
  const deadline = performance.now() + sliceMillis;
  for (let steps = 1; ready.length < 256 && (steps % 8 !== 0 || performance.now() < deadline); steps++) {
    const { done, value } = work.next();
    if (done) return ready;
    if (value) ready.push(value);
  }
  return (async function* () {
    yield* ready;
    let sliceEnd = deadline;
    for (const row of work) {
      if (row) yield row;
      if (row || performance.now() < sliceEnd) continue;
      await setImmediate();
      signal.throwIfAborted();
      sliceEnd = performance.now() + sliceMillis;
    }
  })();
}
