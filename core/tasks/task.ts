/**
 * Long work that can pause. It yields `undefined` about every millisecond, so that the scheduler can end its slice. To
 * wait, it yields a promise, and is resumed with the outcome.
 */
export type Task<T> = Generator<Promise<unknown> | void, T, unknown>;

/** How long a task keeps the thread before sockets and timers have their turn. */
export const sliceMs = 4;

/** Lets a task be ended from outside, also while it waits. */
export class Cancellation {
  reason: Error | null = null;
  #listeners: Set<() => void> | null = null;

  cancel(reason: Error): void {
    if (this.reason !== null) return;
    this.reason = reason;
    const listeners = this.#listeners;
    this.#listeners = null;
    if (listeners !== null) for (const listener of listeners) listener();
  }

  listen(listener: () => void): void {
    (this.#listeners ??= new Set()).add(listener);
  }

  unlisten(listener: () => void): void {
    this.#listeners?.delete(listener);
  }
}

// One slice runs per turn of the event loop, so a short request waits for one slice however many tasks there are.
const turns: (() => void)[] = [];

function giveTurn(): void {
  const next = turns.shift()!;
  if (turns.length > 0) setImmediate(giveTurn);
  next();
}

export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (turns.push(resolve) === 1) setImmediate(giveTurn);
  });
}

/**
 * Runs a task. The first slice runs synchronously, so a short task returns its value without a promise. A cancelled
 * task gets the reason thrown at its next yield, so its `finally` blocks run.
 */
export function drive<T>(task: Task<T>, cancellation: Cancellation | null = null): T | Promise<T> {
  const state = runSlice(task, task.next(), cancellation);
  return state.done === true ? state.value : finish(task, state.value, cancellation);
}

type State<T> = IteratorResult<Promise<unknown> | void, T>;

function runSlice<T>(task: Task<T>, first: State<T>, cancellation: Cancellation | null): State<T> {
  let state = first;
  let end = 0;
  while (state.done !== true && state.value === undefined) {
    const now = performance.now();
    if (end === 0) end = now + sliceMs;
    else if (now > end) break;
    const reason = cancellation?.reason ?? null;
    state = reason === null ? task.next() : task.throw(reason);
  }
  return state;
}

async function finish<T>(task: Task<T>, first: Promise<unknown> | void, cancellation: Cancellation | null): Promise<T> {
  let turnBegan = performance.now();
  for (let awaited = first; ;) {
    let outcome: unknown;
    let failed = false;
    try {
      if (awaited !== undefined) outcome = await unlessCancelled(awaited, cancellation);
    } catch (error) {
      outcome = error;
      failed = true;
    }
    // Awaiting a promise that has already settled does not let the event loop run, so the clock is checked here too.
    if (awaited === undefined || performance.now() - turnBegan > sliceMs) {
      await nextTurn();
      turnBegan = performance.now();
    }
    const reason = cancellation?.reason ?? null;
    const resumed = reason !== null || failed ? task.throw(reason ?? outcome) : task.next(outcome);
    const state = runSlice(task, resumed, cancellation);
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

/** `await` inside a task: `const value = yield* settle(eventually)`. */
export function* settle<T>(value: T | Promise<T>): Task<T> {
  return value instanceof Promise ? ((yield value) as T) : value;
}
