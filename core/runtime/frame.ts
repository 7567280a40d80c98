import { PropertyCursor } from '../index/index.js';
import type { Graph } from '../store/index.js';
import { isSliceOver } from '../tasks/index.js';
import type { Value } from '../values/index.js';
import { type Execution, type ExecutionContext, type RowSink, Step } from './execution.js';

/** A generated function. It goes on from `frame.resume`, and sets that and `frame.saved` unless it is done. */
export type StageFunction = (frame: Frame) => Step;

export interface Releasable {
  release(): void;
}

const noRows: readonly (readonly Value[])[] = [];

/** About the number of adjacency entries read between two looks at the clock. */
const fuelPerStep = 20_000;
/** A stage's first slices are short, so that V8 has seen it pause and resume before it optimizes it. */
const fuelAtFirst = 100;

const sliceMillisMax = 8;
const unpausedStagesMax = 8;

/** Fuel does not reflect the cost of function calls, so a stage whose slices run long gets less fuel. */
function nextFuel(fuel: number, elapsedMillis: number): number {
  return Math.min(Math.ceil(fuel * Math.min(2, sliceMillisMax / elapsedMillis)), fuelPerStep);
}

/** What a function burns for its input, so that a loop over long texts or lists pauses as often as one over short ones. */
export function fuelToRead(value: Value): number {
  if (typeof value === 'string') return value.length >>> 3;
  return Array.isArray(value) ? value.length >>> 1 : 0;
}

/** Stages that run one after the other. */
export class Program {
  /** The fuel for each stage's next slice. */
  readonly fuel: number[];

  constructor(
    readonly stages: readonly StageFunction[],
    readonly slotCount: number,
    /** Null unless the stages count their operators' rows. */
    readonly tallyCount: number | null,
  ) {
    this.fuel = stages.map(() => fuelAtFirst);
  }

  start(context: ExecutionContext, inputs: readonly (readonly Value[])[] = noRows): Frame {
    return new Frame(this, context, inputs, this.tallyCount === null ? null : new Float64Array(this.tallyCount));
  }
}

/** All the state of one execution. Its public fields are what generated code reads and writes. */
export class Frame implements Execution {
  resume = 0;
  fuel = 0;
  saved: unknown[] | null = null;
  sink: RowSink | null = null;
  waitingFor: Promise<unknown> | null = null;
  /** What operators keep across rows and stages, by slot. */
  readonly state: unknown[];
  /** What its `CellMemo`s keep, together. */
  memoizedBytes = 0;
  #stage = 0;
  /** The files and procedures that have been opened and not finished. */
  #streams: Set<Releasable> | null = null;

  constructor(
    readonly program: Program,
    readonly context: ExecutionContext,
    readonly inputs: readonly (readonly Value[])[],
    readonly rowCounts: Float64Array | null,
  ) {
    this.state = new Array<unknown>(program.slotCount).fill(undefined);
  }

  step(sink: RowSink): Step {
    this.sink = sink;
    this.waitingFor = null;
    for (const { stages, fuel } = this.program; this.#stage < stages.length; this.#stage++) {
      this.fuel = fuel[this.#stage];
      const startMillis = performance.now();
      const reason = stages[this.#stage](this);
      if (reason === Step.Tick) fuel[this.#stage] = nextFuel(this.fuel, performance.now() - startMillis);
      if (reason !== Step.Done) {
        this.context.environment.memory.holdAcrossPause?.(this.saved!);
        return reason;
      }
      this.resume = 0;
      // V8 compiles a function at its first call, which takes long in a script of many stages.
      if (stages.length <= unpausedStagesMax || !isSliceOver()) continue;
      this.#stage++;
      return Step.Tick;
    }
    return Step.Done;
  }

  close(): void {
    if (this.#streams !== null) for (const stream of this.#streams) stream.release();
  }

  get streams(): Set<Releasable> {
    return (this.#streams ??= new Set());
  }

  /**
   * Puts a holder in a slot and releases the previous one, which a nested query that ended early may have left there.
   */
  renew<T extends Releasable>(slot: number, holder: T): T {
    (this.state[slot] as Releasable | undefined)?.release();
    this.state[slot] = holder;
    return holder;
  }

  propertyCursor(slot: number, indexId: number): PropertyCursor {
    const { graph } = this.context;
    let kept = this.state[slot] as { graph: Graph; cursor: PropertyCursor } | undefined;
    if (kept?.graph !== graph) this.state[slot] = kept = { graph, cursor: new PropertyCursor(graph, indexId) };
    return kept.cursor;
  }
}
