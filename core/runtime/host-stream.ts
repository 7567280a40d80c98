import { isSliceOver, type Stream } from '../tasks/index.js';
import { Step } from './execution.js';
import type { Frame } from './frame.js';

const untimedCallsMax = 4;

/** A procedure's rows or a file's batches, read one at a time. */
export class HostStream<Item extends object> {
  /** Null after the last one. */
  item: Item | null = null;
  readonly #stream: Stream<Item>;
  readonly #frame: Frame;
  /** How the promise that the stream last waited for has settled. */
  #outcome: unknown = undefined;
  #hasFailed = false;
  #calls = 0;

  constructor(stream: Stream<Item>, frame: Frame) {
    this.#stream = stream;
    this.#frame = frame;
    frame.streams.add(this);
  }

  /** `Done` once `item` is set. Otherwise the frame must pause for that reason, and call this again. */
  advance(): Step {
    // Items may be slow to make, so once there are several, the clock is read before each.
    if (++this.#calls > untimedCallsMax && isSliceOver()) {
      this.#calls = untimedCallsMax - 1;
      return Step.Tick;
    }
    const outcome = this.#outcome;
    const hasFailed = this.#hasFailed;
    this.#outcome = undefined;
    this.#hasFailed = false;
    let step = hasFailed ? this.#stream.throw(outcome) : this.#stream.next(outcome);
    for (; step.done !== true && step.value === undefined; step = this.#stream.next()) {
      if (isSliceOver()) return Step.Tick;
    }
    if (step.value instanceof Promise) {
      this.#frame.waitingFor = step.value.then(
        (value) => (this.#outcome = value),
        (error) => ([this.#outcome, this.#hasFailed] = [error, true]),
      );
      return Step.Waiting;
    }
    this.item = step.value ?? null;
    if (this.item === null) this.#frame.streams.delete(this);
    return Step.Done;
  }

  release(): void {
    if (!this.#frame.streams.delete(this)) return;
    try {
      this.#stream.return();
    } catch {
      // The statement no longer reads this source, so an error in closing it is ignored.
    }
  }
}
