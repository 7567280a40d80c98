import type { BoundQuery, BoundStatement, Expression, VariableId } from '../binder/index.js';
import { catalogOf, type PathIndex, readablePathIndexes } from '../index/index.js';
import type { Graph } from '../store/index.js';
import { Assumptions, type StatementInputs } from './assumptions.js';
import { Statistics } from './cost/statistics.js';
import { clauseWrites } from './effects.js';
import type { Operator } from './plan.js';
import { type Mismatch, type PlannedView, plannedViewsOf } from './views/planned-view.js';
import { visitQuery } from './walk.js';

/** Everything that changes a plan but never an answer. Each can be switched off, for tests. */
export const rewriteNames = [
  'mergeMatches',
  'mergeCreates',
  'optionalConditions',
  'shortenSubqueries',
  'joinPatterns',
  'pushFilters',
  'separateBranches',
  'subqueryOnce',
  'countCollected',
  'countNonNull',
  'countOptional',
  'lateProjection',
  'topK',
  'indexOrder',
  'completeIndex',
  'limitCosts',
  'measureInputs',
  'seekThroughOr',
  'splitOr',
  'pushIntoRepeat',
  'searchPaths',
  'factorize',
  'memoize',
  'storedCount',
  'hashJoin',
  'nodeJoin',
  'intersect',
  'impliedLabels',
  'impliedUniqueness',
  'impliedDistinct',
  'skipEager',
  'scanTable',
  'deferLists',
  'groupOnCodes',
  'memoizeOnCodes',
  'lateValues',
] as const;
export type RewriteName = (typeof rewriteNames)[number];

export const defaultPlannerOptions: PlannerOptions = { pathIndexes: true, propertyIndexes: true, disabledRewrites: [] };

export interface PlannerOptions {
  readonly pathIndexes: boolean;
  readonly propertyIndexes: boolean;
  /** Read a view that fits, even if the plan without it is estimated to be cheaper. */
  readonly prefersViews?: boolean;
  /** The names, in lower case, of path indexes, views and reachability indexes that are not to be read. */
  readonly withoutIndexes?: readonly string[];
  /** Views to plan with beside those of the graph. Such a plan is only for its cost with these very inputs. */
  readonly hypotheticalViews?: readonly PlannedView[];
  readonly disabledRewrites: readonly string[];
  /** For tests: end the time slice at every place where it can end. */
  readonly pausesEverywhere?: boolean;
  /** For tests: choose candidates by chance and not by cost, to reach the plans that only other data would get. */
  readonly planSeed?: number;
  /** If given, the plan may depend on these values, and then says how in its assumptions. */
  readonly inputs?: StatementInputs;
  /** The plan is to suit all inputs, since they differ too much to have a plan for each kind. */
  readonly isGeneric?: boolean;
  /** Told of the search's work as it goes. It may throw, to have the plan made on another thread. */
  readonly onWork?: (units: number) => void;
}

/**
 * What later clauses can observe of the rows: every row and its order ('rows'), only how often each row occurs
 * ('count'), or only which rows occur ('distinct').
 */
export type Demand = 'rows' | 'count' | 'distinct';

/** What the planner knows at the point in a query where a clause is planned. */
export interface Situation {
  readonly bound: ReadonlySet<VariableId>;
  /** Estimated rows that arrive, over the whole execution. */
  readonly rows: number;
  readonly demand: Demand;
  /** About how many of the clause's rows are read for each row that arrives, if a LIMIT or a test stops it early. */
  readonly rowsWanted?: number;
  /** Whether anything later reads the variable. */
  readonly isLive: (variable: VariableId) => boolean;
  /** What the clause reads of the graph does not change while it runs, so results may be memoized. */
  readonly stable: boolean;
}

export interface Planned {
  readonly operators: readonly Operator[];
  /** Estimated rows that leave, and work done, over the whole execution. */
  readonly rows: number;
  readonly cost: number;
}

const unknownListLength = 10;
const unknownCount = 100;

/** What the parts of the planner share while they plan one statement. */
export class PlanningContext {
  readonly statistics: Statistics;
  readonly assumptions: Assumptions;
  /** The usable path indexes. Emptied at the statement's first write, since they are updated only at commit. */
  pathIndexes: readonly PathIndex[];
  /** Those that are not online, or that the transaction has changes for. The user is told if one would fit. */
  readonly unreadablePathIndexes: readonly PathIndex[];
  views: readonly PlannedView[];
  readonly requiredIndexes: readonly string[];
  /** By name, why an index that nearly fits is not read, unless it is read elsewhere in the statement. */
  readonly mismatches = new Map<string, Mismatch>();
  /** The cost of the best plan with a view that was passed over, divided by that of the plan without it. */
  passedOverCostRatio = Infinity;
  readonly subqueries = new Map<BoundQuery, readonly Operator[]>();
  readonly notes = new Map<Operator, { id: number; estimatedRows: number }>();
  readonly variableNames: (string | null)[];
  /**
   * Labels that earlier patterns required of a variable. A write may remove them, so after one they only serve
   * estimates.
   */
  readonly knownLabels = new Map<VariableId, readonly string[]>();
  readonly listLengths = new Map<VariableId, number>();
  /** How often a variable is expected to take a new value, over the whole execution. */
  readonly valueCounts = new Map<VariableId, number>();
  readonly writes: boolean;
  /** False while no write can have run before the clause that is being planned, so that assumptions still hold there. */
  mayHaveWritten = false;
  /** Sums of floats over a MATCH are made independent of the rows' order, however few rows are expected. */
  alwaysSumsUnordered: boolean;
  readonly #query: BoundQuery;
  #chance: number;

  constructor(
    statement: BoundStatement,
    readonly graph: Graph,
    readonly options: PlannerOptions,
  ) {
    this.#query = statement.query;
    this.#chance = options.planSeed ?? 0;
    this.writes = statement.query.clauses.some(clauseWrites);
    this.statistics = new Statistics(graph);
    this.assumptions = new Assumptions(
      graph,
      options.inputs,
      options.isGeneric === true || !this.isEnabled('measureInputs'),
    );
    this.pathIndexes = readablePathIndexes(graph).filter(({ name }) => this.mayRead(name));
    this.unreadablePathIndexes = catalogOf(graph).paths.indexes.filter(
      (index) => this.mayRead(index.name) && !this.pathIndexes.includes(index),
    );
    const views = plannedViewsOf(graph);
    this.views = [...views, ...(options.hypotheticalViews ?? [])].filter(({ name }) => this.mayRead(name));
    this.requiredIndexes = statement.requiredIndexes;
    // A view's sums are exact, and a query must give the same digits whether or not it reads one.
    this.alwaysSumsUnordered = views.length > 0;
    this.variableNames = statement.variables.map((variable) => variable.name);
  }

  /** Whether the options allow a path index, view or reachability index. */
  mayRead(indexName: string): boolean {
    return this.options.pathIndexes && !this.options.withoutIndexes?.includes(indexName.toLowerCase());
  }

  isEnabled(rewrite: RewriteName): boolean {
    return !this.options.disabledRewrites.includes(rewrite);
  }

  /** A pseudo-random choice, seeded by `planSeed`. Undefined if there are no choices. */
  pick<T>(choices: readonly T[]): T | undefined {
    this.#chance = (Math.imul(this.#chance ^ (this.#chance >>> 15), 0x2c1b3c6d) + 0x9e3779b9) >>> 0;
    return choices[Math.floor((this.#chance / 2 ** 32) * choices.length)];
  }

  /** An estimate, which assumes that the expression is a list. */
  lengthOf(list: Expression): number {
    if (list.kind === 'list') return list.items.length;
    if (list.kind === 'variable') return this.listLengths.get(list.variable) ?? unknownListLength;
    return this.assumptions.sizeOf({ kind: 'length', of: list }) ?? unknownListLength;
  }

  /** An estimate of the count of a SKIP or LIMIT. */
  countOf(count: Expression): number {
    if (count.kind === 'literal' && typeof count.value === 'number') return Math.max(count.value, 0);
    return this.assumptions.sizeOf({ kind: 'number', of: count }) ?? unknownCount;
  }

  valueCountOf(variable: VariableId): number {
    return this.valueCounts.get(variable) ?? Infinity;
  }

  /** Whether all that the statement reads of a path variable is its length, and whether it is null. */
  isOnlyMeasured(path: VariableId): boolean {
    const isPath = (part: Expression | undefined): boolean => part?.kind === 'variable' && part.variable === path;
    // Starts at -1 to discount the pattern that declares the variable.
    let otherUses = -1;
    visitQuery(this.#query, {
      clause(clause) {
        for (const { name, distinct, arguments: inputs } of clause.kind === 'aggregate' ? clause.aggregations : [])
          if (name === 'count' && !distinct && isPath(inputs[0])) otherUses--;
      },
      expression(part) {
        if (isPath(part)) otherUses++;
        if (
          part.kind === 'isNull'
            ? isPath(part.operand)
            : part.kind === 'call' && part.name === 'length' && isPath(part.arguments[0])
        )
          otherUses--;
      },
    });
    return otherUses === 0;
  }

  /** Plans something that may not be in the plan, or whose labels do not hold for all rows. */
  tentatively<T>(plan: () => T): T {
    const { pathIndexes, views, mayHaveWritten } = this;
    const restores = [this.knownLabels, this.listLengths, this.valueCounts].map((map: Map<VariableId, unknown>) => {
      const entries = [...map];
      return () => {
        map.clear();
        for (const [variable, value] of entries) map.set(variable, value);
      };
    });
    const planned = plan();
    for (const restore of restores) restore();
    Object.assign(this, { pathIndexes, views, mayHaveWritten });
    return planned;
  }

  /** The cost of a plan that is then thrown away. It leaves no notes, whose number tells how large the final plan is. */
  costOf(plan: () => Planned): number {
    const { size } = this.notes;
    const { cost } = this.tentatively(plan);
    for (const [operator, { id }] of this.notes) if (id >= size) this.notes.delete(operator);
    return cost;
  }

  noteMismatch(indexName: string, mismatch: Mismatch): void {
    if (mismatch.progress > (this.mismatches.get(indexName)?.progress ?? 0)) this.mismatches.set(indexName, mismatch);
  }

  newVariable(name: string | null = null): VariableId {
    return this.variableNames.push(name) - 1;
  }

  /** Records the estimate of an operator that is in the final plan. */
  note<T extends Operator>(operator: T, estimatedRows: number): T {
    if (!this.notes.has(operator)) this.notes.set(operator, { id: this.notes.size, estimatedRows });
    return operator;
  }
}
