import { type LiftedSpan, positionAt, type Preamble, shiftOffset } from '../../grammar/index.js';
import { type Binding, type IndexHint, type Notification, notificationsOf } from '../binder/index.js';
import type { CypherVersion, FunctionTable } from '../callables/index.js';
import { catalogOf, planningStamp } from '../index/index.js';
import { assumptionsHold, isPlanStale, type Plan, planQuery, type StatementInputs } from '../planner/index.js';
import type { Graph } from '../store/index.js';
import { PlannedQuery } from './planned-query.js';
import { type QueryOptions, readQueryOptions } from './query-options.js';
import type { Traits } from './traits.js';

export const noNotifications: readonly Notification[] = [];

const plansMax = 4;

/** The cache entry of a normalized query. It serves all texts that differ only in their literals. */
export class Query {
  readonly binding: Binding;
  readonly mode: Preamble['mode'];
  readonly language: CypherVersion;
  readonly options: QueryOptions;
  readonly traits: Traits;
  readonly writes: boolean;
  readonly #lifted: readonly LiftedSpan[];
  readonly #functions: FunctionTable;
  /** Newest first. They differ in the indexes that they may read, or in what they assume. */
  readonly #plans: PlannedQuery[] = [];
  #neverNotifies = false;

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
    this.writes = binding.type !== 'r';
    this.#lifted = lifted;
    this.#functions = functions;
  }

  planFor(graph: Graph, inputs: StatementInputs): PlannedQuery {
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
    return this.addPlan(planQuery(this.binding.statement, graph, { ...this.options, inputs }), graph);
  }

  /** `graph` is the version that it was planned on. */
  addPlan(plan: Plan, graph: Graph): PlannedQuery {
    const plans = this.#plans;
    const options = { functions: this.#functions, language: this.language, profile: this.mode === 'profile' };
    if (plans.unshift(new PlannedQuery(plan, options, planningStamp(graph), graph)) > plansMax) plans.pop();
    return plans[0];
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
    const notifications = notificationsOf(this.binding, {
      knowsToken: (kind, name) => (kind === 'label' ? labels : kind === 'type' ? types : keys).idOf(name) >= 0,
      hasIndex: (hint) => hasIndex(graph, hint),
      locate: (offset) => positionAt(text, shiftOffset(offset, this.#lifted, lifted)),
      planNotices,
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
