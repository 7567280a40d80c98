import type { ProcedureContext } from '../callables/index.js';
import type { Progress, Task } from '../tasks/index.js';
import type { Loop, Routine } from './routine.js';
import { Holding, packArrays } from './shared-arrays.js';
import { stepWork } from './slices.js';

/** Less work is done sooner on this thread than a worker can be asked. */
const sharedWorkMin = 4 * stepWork;
const progressUnits = 1_000_000;

/** The size of a routine's run. */
export interface Extent {
  /** The number of items, which are mostly nodes. */
  readonly count: number;
  /** About how many nodes and relationships are visited for all items. */
  readonly work: number;
  /** The fraction of the job that this run is, for its progress. */
  readonly share?: number;
}

/** A run that visits every node and relationship once. */
export function sweepOf({ offsets, targets }: { offsets: Int32Array; targets: Int32Array }, share?: number): Extent {
  return { count: offsets.length - 1, work: offsets.length + targets.length, share };
}

/**
 * One call's work on a projection: its arrays, its threads and its progress. An algorithm is a task on the main thread
 * that allocates here and hands its loops to workers.
 *
 * A stopped job's workers may still be writing, so its arrays are freed only when the last has ended. For the same
 * reason, nothing is released in a `finally` block.
 */
export class AlgorithmJob extends Holding {
  /** At least 1. */
  readonly threads: number;
  progress: Progress;
  readonly #context: ProcedureContext;
  /** The runs that are under way, and 1 until the job ends. */
  #users = 1;

  constructor(context: ProcedureContext, name: string, concurrency: number = Infinity) {
    super(name);
    this.#context = context;
    this.threads = Math.max(1, Math.min(concurrency, context.workerCount));
    this.progress = context.beginProgress(name, progressUnits);
  }

  restartProgress(): void {
    this.progress = this.#context.beginProgress(this.purpose, progressUnits);
  }

  /** How many threads are worth using for this much work. */
  threadsFor(work: number): number {
    return Math.min(this.threads, Math.max(1, Math.floor((2 * work) / sharedWorkMin)));
  }

  /** Gives the outputs of the parts. */
  *run<Input, Output>(
    routine: Routine<Input, Output>,
    input: NoInfer<Input>,
    { count, work, share = 0 }: Extent,
  ): Task<Output[]> {
    // A morsel's size does not depend on the threads, so neither do sums of floats.
    const morselItems = Math.max(1, Math.ceil((count * stepWork) / Math.max(work, 1)));
    const threads = work < sharedWorkMin ? 0 : Math.min(this.threadsFor(work), Math.ceil(count / morselItems));
    const sharing = { count, morselItems, progressUnits: share * progressUnits };
    const request = { input: packArrays(input), sharing };
    this.#users++;
    const outputs = yield* this.#context.runOnWorkers(routine.kernel, request, threads, () => this.end());
    yield;
    return outputs;
  }

  /** For an algorithm that is sequential by nature. It runs as one item, on a worker if it may be long. */
  *runAlone<Input, Output>(routine: Routine<Input, Output>, input: NoInfer<Input>, work: number): Task<Output> {
    return (yield* this.run(routine, input, { count: 1, work, share: 1 }))[0];
  }

  /** Gives the sum of what the morsels return, added in their order. */
  *loop<Input>(loop: Loop<Input>, input: NoInfer<Input>, extent: Extent): Task<number> {
    const values = (yield* this.run(loop, input, extent)).flat();
    return values.sort(([a], [b]) => a - b).reduce((sum, [, value]) => sum + value, 0);
  }

  end(): void {
    if (--this.#users === 0) this.close();
  }
}
