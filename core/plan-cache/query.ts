import { type LiftedSpan, positionsIn, type Preamble, shiftOffset } from '../../grammar/index.js';
import {
  type Binding,
  type BoundStatement,
  type IndexHint,
  type Notification,
  notificationsOf,
} from '../binder/index.js';
import type { CypherVersion, FunctionTable } from '../callables/index.js';
import type { Position } from '../errors/index.js';
import { catalogOf, planningStamp } from '../index/index.js';
import {
  assumptionsHold,
  isPlanStale,
  type Plan,
  type PlannerOptions,
  planQuery,
  type StatementInputs,
} from '../planner/index.js';
import type { Graph } from '../store/index.js';
import type { Task } from '../tasks/index.js';
import { PlannedQuery } from './planned-query.js';
import { type QueryOptions, readQueryOptions } from './query-options.js';
import type { Traits } from './traits.js';

export const noNotifications: readonly Notification[] = [];

const plansMax = 8;
/** Once so many plans have been dropped to make room, planning for each kind of input does not pay. */
const evictionsMax = 8;
/** About 50 ms of compiling. */
const mainThreadSizeMax = 6000;

/** Plans on another thread. */
export interface RemotePlanner {
  plan(statement: BoundStatement, graph: Graph, options: PlannerOptions, inputs: StatementInputs): Task<Plan>;
}

class Overrun extends Error {}

/**
 * Ends planning on the main thread once it has taken long and done much, which is sooner while other transactions are
 * open. Little work is slow only while the planner's code is cold, and a worker's would be no warmer.
 */
function overrunWatch(isCrowded: boolean): (units: number) => void {
  const end = performance.now() + (isCrowded ? 25 : 100);
  let workLeft = isCrowded ? 100_000 : 400_000;
  return (units) => {
    if ((workLeft -= units) < 0 && performance.now() > end) throw new Overrun();
  };
}

/** The cache entry of a normalized query. It serves all texts that differ only in their literals. */
export class Query {
  readonly binding: Binding;
  readonly mode: Preamble['mode'];
  readonly language: CypherVersion;
  readonly options: QueryOptions;
  readonly traits: Traits;
  /** Whether it runs as a write. A statement with batches does so even if they only read. */
  readonly writes: boolean;
  readonly #lifted: readonly LiftedSpan[];
  readonly #functions: FunctionTable;
  /** Newest first. They differ in the indexes that they may read, or in what they assume. */
  readonly #plans: PlannedQuery[] = [];
  #neverNotifies = false;
  #isSlowToPlan = false;
  #evictions = 0;

  constructor(
    preamble: Preamble,
    binding: Binding,
    traits: Traits,
    lifted: readonly LiftedSpan[],
    functions: FunctionTable,
  ) {
    this.binding = binding;
    this.mode = preamble.mode;
    this.language = preamble.language === '5' ? 5 : 25;
    this.options = readQueryOptions(preamble.options, binding.batched);
    this.traits = traits;
    this.writes = binding.type !== 'r' || binding.batched;
    this.#lifted = lifted;
    this.#functions = functions;
  }

  /** A cached plan that fits this version and these inputs. */
  findPlan(graph: Graph, inputs: StatementInputs): PlannedQuery | undefined {
    const plans = this.#plans;
    if (this.options.replans) plans.length = 0;
    for (let at = 0; at < plans.length; at++) {
      const cached = plans[at];
      const isChecked = cached.checkedOn === graph;
      if (!isChecked && cached.stamp !== planningStamp(graph)) continue;
      if (!assumptionsHold(cached.plan.assumptions, graph, inputs)) continue;
      if (isChecked || !isPlanStale(cached.plan, graph)) {
        if (graph.isSealed) cached.checkedOn = graph;
        return cached;
      }
      plans.splice(at--, 1);
    }
    return undefined;
  }

  /** Makes a plan and caches it. The planner cannot pause, so if it proves slow here, it starts again on a worker. */
  *plan(graph: Graph, inputs: StatementInputs, remote: RemotePlanner | null, isCrowded: boolean): Task<PlannedQuery> {
    const { statement } = this.binding;
    const options = { ...this.options, isGeneric: this.#evictions >= evictionsMax };
    if (remote === null || !this.#isSlowToPlan) {
      const onWork = remote === null ? undefined : overrunWatch(isCrowded);
      try {
        return this.addPlan(planQuery(statement, graph, { ...options, inputs, onWork }), graph);
      } catch (error) {
        if (!(error instanceof Overrun)) throw error;
        this.#isSlowToPlan = true;
      }
    }
    return this.addPlan(yield* remote!.plan(statement, graph, options, inputs), graph);
  }

  /** Whether compiling the plan in one piece would hold up other clients. The code saves its variables at every pause. */
  isSlowToCompile({ plan }: PlannedQuery): boolean {
    return this.traits.size + plan.notes.size ** 2 / 5 > mainThreadSizeMax;
  }

  /** `graph` is the version that it was planned on. */
  addPlan(plan: Plan, graph: Graph): PlannedQuery {
    const plans = this.#plans;
    plans.unshift(this.#prepare(plan, graph));
    if (plans.length > plansMax && plans.pop()!.stamp === plans[0].stamp) this.#evictions++;
    return plans[0];
  }

  /** A new plan for these inputs: without indexes if this one reads some, and otherwise with a view if one fits. */
  rivalOf({ plan }: PlannedQuery, graph: Graph, inputs: StatementInputs): PlannedQuery {
    const choice = plan.indexesRead.length > 0 ? { pathIndexes: false } : { prefersViews: true };
    return this.#prepare(planQuery(this.binding.statement, graph, { ...this.options, ...choice, inputs }), graph);
  }

  replace(beaten: PlannedQuery, winner: PlannedQuery): void {
    const at = this.#plans.indexOf(beaten);
    winner.trials = beaten.trials;
    if (at >= 0) this.#plans[at] = winner;
  }

  #prepare(plan: Plan, graph: Graph): PlannedQuery {
    const options = { functions: this.#functions, language: this.language, profile: this.mode === 'profile' };
    return new PlannedQuery(plan, options, planningStamp(graph), graph);
  }

  /** `text` and `lifted` are those of the statement that is being run. */
  notifications(
    { notices: planNotices }: PlannedQuery,
    graph: Graph,
    text: string,
    lifted: readonly LiftedSpan[],
    missingParameters?: readonly string[],
  ): readonly Notification[] {
    if (this.#neverNotifies && planNotices.length === 0 && missingParameters === undefined) return noNotifications;
    const { labels, types, keys } = graph.tokens;
    let positionOf: ((offset: number) => Position) | undefined;
    const notifications = notificationsOf(this.binding, {
      knowsToken: (kind, name) => (kind === 'label' ? labels : kind === 'type' ? types : keys).idOf(name) >= 0,
      hasIndex: (hint) => hasIndex(graph, hint),
      planNotices,
      locate: (offset) => (positionOf ??= positionsIn(text))(shiftOffset(offset, this.#lifted, lifted)),
      missingParameters,
    });
    // Tokens are never dropped, but indexes are.
    this.#neverNotifies = notifications.length === 0 && this.binding.indexHints.length === 0;
    return notifications;
  }
}

function hasIndex(graph: Graph, hint: IndexHint): boolean {
  return catalogOf(graph).indexes.some(
    ({ definition }) =>
      'labelOrType' in definition &&
      definition.entity === hint.entity &&
      definition.labelOrType === hint.labelOrType &&
      (hint.indexType === null || hint.indexType.toLowerCase() === definition.kind) &&
      JSON.stringify(definition.properties) === JSON.stringify(hint.properties),
  );
}
