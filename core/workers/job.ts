import {
  CallEnvironment,
  callProcedure,
  type FunctionEnvironment,
  type ProcedureTable,
  withLibraries,
} from '../callables/index.js';
import type { CompiledQuery } from '../compiler/index.js';
import { assert, terminatedError } from '../errors/index.js';
import { createProcedureTable } from '../library/index.js';
import { type Execution, type ExecutionHost, Step } from '../runtime/index.js';
import { attachGraph } from '../store/index.js';
import { type Pollable, StatementMemory, type Task } from '../tasks/index.js';
import { ByteWriter, decodeValue, type MapValue, type Value } from '../values/index.js';
import { Control, type RowsReply, type StartRequest } from './protocol.js';

const batchBytes = 1 << 17;
/** Rows that trickle in are sent after this long, without waiting for a full batch. */
const batchMs = 20;

function needsMainThread(): never {
  assert(false, 'a read that goes to a worker opens no file, and calls only portable procedures');
}

let procedures: ProcedureTable | undefined;

function hostFor(caller: FunctionEnvironment): ExecutionHost {
  return {
    *callProcedure(name, inputs) {
      const definition = yield* withLibraries(() => (procedures ??= createProcedureTable()).find(name));
      const call = definition?.callAnywhere ?? needsMainThread();
      const environment = new CallEnvironment(caller);
      yield* callProcedure(definition!, environment, inputs, (args) => call({ environment }, args));
    },
    openCsv: needsMainThread,
    runBatch: needsMainThread,
  };
}

/** A read, on its worker. */
export class Job implements Pollable {
  readonly #control: Int32Array;
  readonly #memory: StatementMemory;
  readonly #execution: Execution;
  #busyMs = 0;
  #hasRows = false;
  /** A failure waits until the rows before it have been sent, as on the main thread. */
  #failure: unknown = null;

  constructor(compiled: CompiledQuery, request: StartRequest) {
    const graph = attachGraph(request.graph);
    const [parameters, literals] = decodeValue(request.inputs) as [MapValue, Value[]];
    this.#control = request.control;
    this.#memory = new StatementMemory(request.memoryBytes, this);
    const environment = { ...request.environment, graph, memory: this.#memory };
    const claimMorsel = (): number => Atomics.add(request.control, Control.NextMorsel, 1);
    const host = hostFor(environment);
    this.#execution = compiled.start({ graph, writer: null, parameters, literals, environment, host, claimMorsel });
  }

  poll(): void {
    if (Atomics.load(this.#control, Control.Stop) !== 0) throw terminatedError('Its statement has ended.');
  }

  *nextBatch(): Task<RowsReply> {
    if (this.#failure !== null) throw this.#failure;
    const out = new ByteWriter();
    const sink = (row: Value[]): boolean => {
      out.value(row);
      return out.length < batchBytes;
    };
    let batchBusyMs = 0;
    let step: Step = Step.Tick;
    while (
      (step === Step.Tick || step === Step.Waiting) &&
      this.#failure === null &&
      (out.length === 0 || batchBusyMs < batchMs)
    ) {
      yield this.#execution.waitingFor ?? undefined;
      this.poll();
      const stepBegan = performance.now();
      try {
        step = this.#execution.step(sink);
      } catch (error) {
        this.#failure = error;
      }
      const stepMs = performance.now() - stepBegan;
      batchBusyMs += stepMs;
      if (!this.#hasRows) this.#busyMs += stepMs;
      this.#hasRows ||= out.length > 0;
    }
    const { rowCounts } = this.#execution;
    return { rows: new Uint8Array(out.finish()), done: step === Step.Done, rowCounts, busyMs: this.#busyMs };
  }

  close(): void {
    this.#execution.close();
    this.#memory.close();
  }
}
