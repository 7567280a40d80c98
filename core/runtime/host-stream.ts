import type { Frame } from './frame.js';

/** A procedure's rows or a file's batches, read one at a time. */
export class HostStream<T> {
  item: T | undefined;
  isDone = false;
  readonly #iterator: Iterator<T> | AsyncIterator<T>;
  readonly #frame: Frame;

  constructor(iterable: Iterable<T> | AsyncIterable<T>, frame: Frame) {
    this.#iterator = Symbol.asyncIterator in iterable ? iterable[Symbol.asyncIterator]() : iterable[Symbol.iterator]();
    this.#frame = frame;
    frame.streams.add(this);
  }

  /** False if the next item is not ready: await the frame's `waitingFor` before reading it. */
  advance(): boolean {
    const result = this.#iterator.next();
    if (!(result instanceof Promise)) {
      this.#take(result);
      return true;
    }
    this.#frame.waitingFor = result.then((settled) => this.#take(settled));
    // A cancelled statement never awaits the promise, so this prevents an unhandled rejection.
    this.#frame.waitingFor.catch(() => {});
    return false;
  }

  release(): void {
    if (!this.#frame.streams.delete(this)) return;
    // The statement no longer reads this source, so an error in closing it is ignored.
    void (async (): Promise<unknown> => this.#iterator.return?.())().catch(() => {});
  }

  #take(result: IteratorResult<T>): void {
    this.isDone = result.done === true;
    this.item = result.value as T;
    if (this.isDone) this.#frame.streams.delete(this);
  }
}
