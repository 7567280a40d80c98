/**
 * Long work that can pause. It yields `undefined` about every millisecond, so that the scheduler can end its slice. To
 * wait, it yields a promise, and is resumed with the outcome.
 */
export type Task<T> = Generator<Promise<unknown> | void, T, unknown>;

/** A task that also yields items, as a procedure yields rows. Whoever stops reading it early calls its `return`. */
export type Stream<Item extends object> = Generator<Item | Promise<unknown> | void, void, unknown>;

/** `await` inside a task: `const value = yield* settle(eventually)`. */
export function* settle<T>(value: T | Promise<T>): Task<T> {
  return value instanceof Promise ? ((yield value) as T) : value;
}

/** Runs a task that never waits straight to its end, for a caller that cannot pause. */
export function withoutPausing<T>(task: Generator<void, T>): T {
  for (;;) {
    const step = task.next();
    if (step.done === true) return step.value;
  }
}

/** `for await` inside a task. */
export function* streamOf<Item extends object>(source: AsyncIterable<Item>): Stream<Item> {
  const iterator = source[Symbol.asyncIterator]();
  try {
    for (let step = yield* settle(iterator.next()); step.done !== true; step = yield* settle(iterator.next())) {
      yield step.value;
    }
  } finally {
    // Nobody reads the source any longer, so an error in closing it is ignored.
    void (async (): Promise<unknown> => iterator.return?.())().catch(() => {});
  }
}

/** Stands in for a task or stream, and passes each of its steps through `around`. */
export function intercept<Yielded, T>(
  inner: Generator<Yielded, T, unknown>,
  around: (step: () => IteratorResult<Yielded, T>) => IteratorResult<Yielded, T>,
): Generator<Yielded, T, unknown> {
  const outer = {
    next: (outcome: unknown) => around(() => inner.next(outcome)),
    throw: (error: unknown) => around(() => inner.throw(error)),
    return: (value: T) => inner.return(value),
    [Symbol.iterator]: () => outer,
  } as Generator<Yielded, T, unknown>;
  return outer;
}

/** The time that a task has itself run, without its waits and without the slices of other tasks. */
export class TaskClock {
  #endedStepsMs = 0;
  /** When the running step began, or 0. */
  #stepBegan = 0;

  /** May be read from inside the task too. */
  get ms(): number {
    return this.#endedStepsMs + (this.#stepBegan === 0 ? 0 : performance.now() - this.#stepBegan);
  }

  /** Use as `yield* clock.measure(task)`. The times of several tasks, one after another, add up. */
  measure<Yielded, T>(task: Generator<Yielded, T, unknown>): Generator<Yielded, T, unknown> {
    return intercept(task, (step) => {
      this.#stepBegan = performance.now();
      try {
        return step();
      } finally {
        this.#endedStepsMs = this.ms;
        this.#stepBegan = 0;
      }
    });
  }
}
