import type { FunctionEnvironment } from '../callables/index.js';
import type { RunnablePlan } from '../plan-cache/index.js';
import { type Execution, type ExecutionContext, type RowSink, Step } from '../runtime/index.js';
import type { Graph } from '../store/index.js';
import { ByteReader, encodeValue, type Value } from '../values/index.js';
import { nextJob, pickThread, type Thread } from './pool.js';
import { Control, type Request, type RowsReply } from './protocol.js';

/** What a read on the workers needs of its statement. */
export interface ReadContext extends ExecutionContext, FunctionEnvironment {
  literals: readonly Value[];
  readonly limits: { readonly workers: number; readonly queryMemoryBytes: number };
  /** Whether the client has been given a row. */
  readonly hasRows: boolean;
}

const rowsPerStep = 256;

/** A read on a worker. The worker computes one batch of rows ahead of the client, and no more. */
export class RemoteExecution implements Execution {
  waitingFor: Promise<unknown> | null = null;
  rowCounts: Float64Array | null = null;
  busyMs = 0;
  readonly #thread: Thread;
  readonly #job = nextJob();
  readonly #graph: Graph;
  readonly #control: Int32Array;
  #arrived: RowsReply | null = null;
  #failure: Error | null = null;
  #rows: ByteReader | null = null;
  #isLast = false;
  #closed = false;

  /** The parts of a parallel read share their `control`. */
  constructor({ id, plan, profile }: RunnablePlan, context: ReadContext, control: Int32Array) {
    const { limits } = context;
    const { language, databaseName, databaseId, transactionStartMillis, statementStartMillis } = context;
    const inputs = encodeValue([context.parameters, context.literals]);
    this.#thread = pickThread(limits.workers, 'read');
    this.#graph = context.graph;
    this.#control = control;
    const { isNew, obsoletePlanId } = this.#thread.admitPlan(id);
    this.#ask({
      type: 'start',
      job: this.#job,
      planId: id,
      plan: isNew ? plan : null,
      obsoletePlanId,
      profile,
      graph: context.graph.share(),
      inputs: new Uint8Array(inputs),
      environment: { language, databaseName, databaseId, transactionStartMillis, statementStartMillis },
      memoryBytes: limits.queryMemoryBytes,
      control,
    });
  }

  step(sink: RowSink): Step {
    for (let count = 0; count < rowsPerStep; count++) {
      while (this.#rows === null || this.#rows.done) {
        if (this.#isLast) return Step.Done;
        if (this.#failure !== null) throw this.#failure;
        if (this.#arrived === null) return Step.Waiting;
        this.#take(this.#arrived);
      }
      if (!sink(this.#rows.value() as Value[])) return this.#isLast && this.#rows.done ? Step.Done : Step.OutputFull;
    }
    return Step.Tick;
  }

  /** Whether `step` would do more than wait. */
  get isReady(): boolean {
    return this.#isLast || this.#arrived !== null || this.#failure !== null || this.#rows?.done === false;
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    Atomics.store(this.#control, Control.Stop, 1);
    this.#thread.drop(this.#job);
  }

  #take({ rows, done, rowCounts, busyMs }: RowsReply): void {
    this.#arrived = null;
    this.#rows = new ByteReader(rows);
    this.#isLast = done;
    this.rowCounts = rowCounts;
    this.busyMs = busyMs;
    if (!done) this.#ask({ type: 'more', job: this.#job });
  }

  /** The version stays pinned until the worker has let go of it, even if the statement ends before. */
  #ask(request: Request): void {
    const reply = this.#thread.ask<RowsReply>(request);
    this.#graph.pin();
    this.waitingFor = reply
      .then(
        (rows) => (this.#arrived = rows),
        (error: Error) => (this.#failure = error),
      )
      .then(() => this.#graph.release());
  }
}
