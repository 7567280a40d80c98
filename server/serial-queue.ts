/** Runs asynchronous tasks one after another, in the order in which they were given. */
export class SerialQueue {
  #last: Promise<unknown> = Promise.resolve();
  #waiting = 0;

  /** Tasks that have not ended. */
  get waiting(): number {
    return this.#waiting;
  }

  take<T>(task: () => T | Promise<T>): Promise<T> {
    this.#waiting++;
    const outcome = this.#last.then(task).finally(() => this.#waiting--);
    this.#last = outcome.catch(() => {});
    return outcome;
  }
}
