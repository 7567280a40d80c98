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
