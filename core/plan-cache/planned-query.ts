import type { Notice } from '../binder/index.js';
import { type CompiledQuery, type CompileOptions, compilePlan, compilePlanInSlices } from '../compiler/index.js';
import { type Plan, splitPlan } from '../planner/index.js';
import type { Graph } from '../store/index.js';
import type { Task } from '../tasks/index.js';
import { noticesOf } from './plan-notices.js';
import { RunTimes } from './run-times.js';
import { TrialSchedule } from './trial-schedule.js';

let lastPlanId = 0;

/** A plan that is compiled when this thread first runs it. */
export class RunnablePlan {
  /** Unique in the process, for the workers' caches. */
  readonly id = ++lastPlanId;
  readonly plan: Plan;
  readonly profile: boolean;
  protected readonly options: CompileOptions;
  #compiled: CompiledQuery | null = null;

  constructor(plan: Plan, options: CompileOptions) {
    this.plan = plan;
    this.profile = options.profile;
    this.options = options;
  }

  get isCompiled(): boolean {
    return this.#compiled !== null;
  }

  /** Makes `compiled` ready, with pauses between the pipelines of a long script. */
  *compile(): Task<void> {
    if (this.#compiled !== null) return;
    yield;
    this.#compiled = yield* compilePlanInSlices(this.plan, this.options);
    yield;
  }

  get compiled(): CompiledQuery {
    return (this.#compiled ??= compilePlan(this.plan, this.options));
  }
}

export interface ParallelPlan {
  readonly partial: RunnablePlan;
  readonly merge: RunnablePlan;
}

/** A query's plan, with what it was made for and what has been learnt from running it. */
export class PlannedQuery extends RunnablePlan {
  /** The `planningStamp` of the version that it was planned on, which identifies the indexes that it may use. */
  readonly stamp: unknown;
  /** The last version on which the plan was checked and found not to be stale. A draft changes, and is not noted. */
  checkedOn: Graph | null;
  readonly notices: readonly Notice[] = noticesOf(this.plan);
  readonly times = new RunTimes();
  /** Null unless an index made its choice doubtful: it reads one, or nearly did. A plan that takes over keeps it. */
  trials: TrialSchedule | null;
  /** Undefined until it is first wanted. */
  #parallel: ParallelPlan | null | undefined;

  constructor(plan: Plan, options: CompileOptions, stamp: unknown, graph: Graph) {
    super(plan, options);
    this.stamp = stamp;
    this.trials = plan.indexesRead.length > 0 || plan.hasCloseAlternative ? new TrialSchedule() : null;
    this.checkedOn = graph.isSealed ? graph : null;
  }

  parallel(literalCount: number, eagerly: boolean): ParallelPlan | null {
    if (this.#parallel !== undefined) return this.#parallel;
    const split = this.profile ? null : splitPlan(this.plan, this.options.functions, literalCount, eagerly);
    return (this.#parallel = split && {
      partial: new RunnablePlan(split.partial, this.options),
      merge: new RunnablePlan(split.merge, this.options),
    });
  }

  staySerial(): void {
    this.#parallel = null;
  }
}
