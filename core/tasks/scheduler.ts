/**
 * The one queue in which all long work of a thread takes turns.
 *
 * 1. One queued slice runs per turn of the event loop, so a short request waits for one slice however many tasks there
 *    are.
 * 2. Tasks of one priority go round in order. The priorities share the turns by `rota`, so none starves.
 * 3. A task that is started inside another's slice runs in what is left of that slice.
 * 4. A statement's task, which is a normal one that can be cancelled, fails at its turn if the heap is nearly full, unless
 *    it has had only a few turns.
 */
// These are imported because the fake timers of a host's tests replace the globals, which would stop all tasks.
import { performance } from 'node:perf_hooks';
import { setImmediate } from 'node:timers';
import type { Cancellation } from './cancellation.js';
import { heapError } from './heap.js';
import type { Task } from './task.js';

/**
 * `urgent` is for work that holds up others, as a commit does; `normal` is for what a client waits for; `background`
 * is for the rest, such as checkpoints and index builds.
 */
export type Priority = 'urgent' | 'normal' | 'background';

/** How long a task keeps the thread before sockets and timers have their turn. */
const sliceMs: Record<Priority, number> = { urgent: 4, normal: 4, background: 2 };

/** The order of turns. A priority with no task in its queue is passed over. */
const rota: readonly Priority[] = ['urgent', 'normal', 'urgent', 'normal', 'urgent', 'normal', 'background'];

/** A lookup can need this many, when it has to be planned and compiled first. */
const shortTurnsMax = 4;

const queues: Record<Priority, (() => void)[]> = { urgent: [], normal: [], background: [] };
let queuedCount = 0;
let rotaPosition = 0;
/** When the running slice ends, or 0 between slices. */
let sliceEnd = 0;

function giveTurn(): void {
  let next: (() => void) | undefined;
  for (; next === undefined; rotaPosition = (rotaPosition + 1) % rota.length) next = queues[rota[rotaPosition]].shift();
  if (--queuedCount > 0) setImmediate(giveTurn);
  next();
}

export function nextTurn(priority: Priority = 'normal'): Promise<void> {
  return new Promise((resolve) => {
    queues[priority].push(resolve);
    if (++queuedCount === 1) setImmediate(giveTurn);
  });
}

/** For code that steps a task itself: whether a pause must now be passed on. Outside any slice, it must. */
export function isSliceOver(): boolean {
  return performance.now() > sliceEnd;
}

/**
 * Runs a task. Unless it is background work, its first slice runs at once, so a short task returns its value without a
 * promise. A cancelled task gets the reason thrown at its next yield, so its `finally` blocks run.
 */
export function drive<T>(
  task: Task<T>,
  cancellation: Cancellation | null = null,
  priority: Priority = 'normal',
): T | Promise<T> {
  if (priority === 'background') return finish(task, undefined, 0, cancellation, priority);
  const end = sliceEnd > 0 ? sliceEnd : performance.now() + sliceMs[priority];
  const state = runSlice(task, false, undefined, end, cancellation);
  return state.done === true ? state.value : finish(task, state.value, end, cancellation, priority);
}

type State<T> = IteratorResult<Promise<unknown> | void, T>;

/** Resumes the task with `outcome`, which is thrown if it `failed`, and runs it until it ends, waits or is out of time. */
function runSlice<T>(
  task: Task<T>,
  failed: boolean,
  outcome: unknown,
  end: number,
  cancellation: Cancellation | null,
): State<T> {
  const outerEnd = sliceEnd;
  sliceEnd = end;
  try {
    let state = failed ? task.throw(outcome) : task.next(outcome);
    while (state.done !== true && state.value === undefined && !isSliceOver()) {
      const reason = cancellation?.reason ?? null;
      state = reason === null ? task.next() : task.throw(reason);
    }
    return state;
  } finally {
    sliceEnd = outerEnd;
  }
}

async function finish<T>(
  task: Task<T>,
  first: Promise<unknown> | void,
  firstEnd: number,
  cancellation: Cancellation | null,
  priority: Priority,
): Promise<T> {
  for (let awaited = first, end = firstEnd, turns = 0; ;) {
    let outcome: unknown;
    let failed = false;
    try {
      if (awaited !== undefined) outcome = await unlessCancelled(awaited, cancellation);
    } catch (error) {
      outcome = error;
      failed = true;
    }
    // Awaiting a promise that has already settled does not let the event loop run, so the slice's end holds here too.
    let overflow: Error | null = null;
    if (awaited === undefined || performance.now() > end) {
      await nextTurn(priority);
      if (cancellation !== null && priority === 'normal' && ++turns > shortTurnsMax) overflow = heapError();
      end = performance.now() + sliceMs[priority];
    }
    const reason = cancellation?.reason ?? overflow;
    const state = runSlice(task, failed || reason !== null, reason ?? outcome, end, cancellation);
    if (state.done === true) return state.value;
    awaited = state.value;
  }
}

function unlessCancelled(promise: Promise<unknown>, cancellation: Cancellation | null): Promise<unknown> {
  if (cancellation === null) return promise;
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(cancellation.reason);
    if (cancellation.reason === null) cancellation.listen(stop);
    else stop();
    promise.then(resolve, reject).then(() => cancellation.unlisten(stop));
  });
}
