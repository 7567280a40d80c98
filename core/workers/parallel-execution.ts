import type { ParallelPlan } from '../plan-cache/index.js';
import { type Execution, type RowSink, Step } from '../runtime/index.js';
import { estimateBytes, type Value } from '../values/index.js';
import { newControl } from './protocol.js';
import { type ReadContext, RemoteExecution } from './remote-execution.js';

/** About what the main thread spends on receiving a partial row and merging it. */
const msPerPartialRow = 0.004;
/** Below this many partial rows, merging them is always quicker than restarting the read. */
const mergedRowsMin = 50_000;

/** Runs the partial plan on several workers, gathers their rows, and runs the merge plan on the main thread. */
export class ParallelExecution implements Execution {
  waitingFor: Promise<unknown> | null = null;
  readonly rowCounts = null;
  /** The time up to the step that gives its first row. */
  elapsedMs = 0;
  readonly #began = performance.now();
  readonly #partialRows: Value[][] = [];
  readonly #plan: ParallelPlan;
  readonly #context: ReadContext;
  /** The statement's own. The merge plan reads the partial rows as one more, until this closes. */
  readonly #literals: readonly Value[];
  readonly #parts: RemoteExecution[] = [];
  #unfinished: RemoteExecution[];
  #merge: Execution | null = null;
  /** The time until the first partial row arrived. */
  #partialMs = 0;

  constructor(plan: ParallelPlan, context: ReadContext, threadCount: number) {
    this.#plan = plan;
    this.#context = context;
    this.#literals = context.literals;
    const control = newControl();
    while (this.#parts.length < threadCount) this.#parts.push(new RemoteExecution(plan.partial, context, control));
    this.#unfinished = this.#parts;
  }

  /** The computing time of all threads together. */
  get busyMs(): number {
    return this.#parts.reduce((sum, part) => sum + part.busyMs, 0);
  }

  /** Whether so many groups are coming that merging them costs more than the other threads have saved. */
  get isMergeTooCostly(): boolean {
    const rows = this.#partialRows.length;
    const savedMs = this.#partialMs * (this.#parts.length - 1);
    return this.#merge === null && rows > mergedRowsMin && rows * msPerPartialRow > savedMs;
  }

  step(sink: RowSink): Step {
    if (!this.#context.hasRows) this.elapsedMs = performance.now() - this.#began;
    if (this.#merge !== null) return this.#merge.step(sink);
    const ready = this.#unfinished.find((part) => part.isReady);
    if (ready === undefined) {
      this.waitingFor = Promise.race(this.#unfinished.map((part) => part.waitingFor));
      return Step.Waiting;
    }
    if (ready.step(this.#gather) === Step.Done) this.#unfinished = this.#unfinished.filter((part) => part !== ready);
    if (this.#unfinished.length === 0) {
      this.#context.literals = [...this.#literals, this.#partialRows];
      this.#merge = this.#plan.merge.compiled.start(this.#context);
    }
    return Step.Tick;
  }

  close(): void {
    for (const part of this.#parts) part.close();
    this.#merge?.close();
    this.#context.literals = this.#literals;
  }

  readonly #gather: RowSink = (row) => {
    if (this.#partialRows.length === 0) this.#partialMs = performance.now() - this.#began;
    this.#context.memory.charge(estimateBytes(row));
    return this.#partialRows.push(row) > 0;
  };
}
