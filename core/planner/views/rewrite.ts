/**
 * Rewrites a block of a query to read a view. The view's tables are tried in turn: the query may read a table as it is, or
 * group its rows further, and where it groups just as the table does, it goes on to the next one.
 */

import type { Aggregation, BoundQuery, Clause, Expression, VariableId } from '../../binder/index.js';
import type { PlanningContext } from '../context.js';
import { ignoresDuplicates } from '../demand.js';
import { variableExpression, variablesIn } from '../walk.js';
import {
  type Body,
  carryOver,
  clausesOf,
  Definitions,
  emptyBody,
  joinBodies,
  labelAskedBy,
  patternVariablesOf,
  readBody,
  variablesOfBody,
} from './body.js';
import { Columns, nodeIdentifiedBy, ownVariable } from './columns.js';
import { bothWays, type Correspondence } from './correspondence.js';
import { type Block, Embedder } from './embedding.js';
import { defineKeys, type Grouping, groupingOf, keptAggregatesOf, valueFromKept } from './grouping.js';
import { componentOf, type OutlineAggregate, type OutlineTable, visibleVariablesOf } from './outline.js';
import type { Mismatch, PlannedView } from './planned-view.js';
import { clausesReading, type TableRead } from './table-read.js';
import { mentionsAny, renamed } from './tree.js';

/** The part of a query that a table's rows have yet to go through. */
interface Remainder {
  readonly residual: Body;
  readonly definitions: Definitions;
  readonly rest: BoundQuery;
  /** The query's variables that are to be had only from the table's columns. */
  readonly covered: ReadonlySet<VariableId>;
}

export class Rewriter {
  readonly #view: PlannedView;
  readonly #block: Block;
  readonly #context: PlanningContext;
  readonly #reject: (mismatch: Mismatch) => void;
  readonly #embedder: Embedder;
  readonly #found: Clause[][] = [];
  #correspondence!: Correspondence;

  constructor(view: PlannedView, block: Block, context: PlanningContext) {
    this.#view = view;
    this.#block = block;
    this.#context = context;
    this.#reject = (mismatch) => context.noteMismatch(view.name, mismatch);
    this.#embedder = new Embedder(view.outline, block, context, this.#reject);
  }

  /** The ways to write the block, and the clauses that follow it, with the view. */
  rewritings(): Clause[][] {
    for (const { correspondence, covered, residual } of this.#embedder.embeddings()) {
      if (this.#view.obstacle !== null) {
        this.#reject({ progress: 3, reason: this.#view.obstacle });
        break;
      }
      this.#correspondence = correspondence;
      const { definitions, rest } = this.#block;
      this.#tryTable(0, { residual, covered, definitions, rest });
    }
    return this.#found;
  }

  #tryTable(at: number, remainder: Remainder): void {
    const table = this.#view.outline.tables[at];
    const { residual, definitions, rest } = remainder;
    const grouping = groupingOf(rest.clauses[0], definitions, patternVariablesOf(this.#block.body));
    const isAlike = grouping !== null && this.#groupsAlike(table, grouping, residual);
    const grouped = isAlike && grouping.keys.length > 0 ? this.#afterGrouping(table, grouping, remainder) : null;
    if (grouped !== null) this.#read(at, grouped, 'once', null);
    else if (rest.clauses[0]?.kind === 'aggregate' && grouping !== null)
      this.#read(at, remainder, 'once', { grouping, isAlike });
    else this.#read(at, remainder, 'repeated', null);

    const next = this.#view.outline.tables[at + 1];
    const passed = table.isGrouping ? grouped : remainder;
    if (next === undefined || passed === null) return;
    const conditions = this.#embedder.remaining(next.conditions, passed.residual.conditions, this.#correspondence);
    if (conditions !== null) this.#tryTable(at + 1, { ...passed, residual: { ...passed.residual, conditions } });
  }

  /** Whether each of the query's groups is at most one row of the table. */
  #groupsAlike(table: OutlineTable, { keys }: Grouping, residual: Body): boolean {
    const { given, isAlone } = this.#block;
    const isOwn = (node: VariableId): boolean => !given.has(node);
    if (!isAlone || residual.edges.length + residual.extensions.length > 0 || residual.nodes.some(isOwn)) return false;
    const { outline } = this.#view;
    const correspondence = this.#correspondence;
    const variables = new Set([...correspondence.variables.values()].filter(isOwn));
    const equalities = residual.conditions
      .flatMap(bothWays)
      .filter(({ operator, right }) => operator === '=' && !mentionsAny(variablesIn(right), variables));
    const known = [...keys.map(({ expression }) => expression), ...equalities.map(({ left }) => left)];
    const back = new Map([...correspondence.variables].map(([wanted, own]) => [own, wanted]));
    const knownVariables = new Set([...given].flatMap((variable) => back.get(variable) ?? []));
    for (const expression of known.filter((part) => [...variablesIn(part)].every((variable) => back.has(variable)))) {
      const identified = nodeIdentifiedBy(renamed(expression, back), outline, this.#context);
      if (identified !== null) knownVariables.add(identified.node);
    }
    const visible = visibleVariablesOf(outline);
    return table.keys.every(
      ({ expression, isDerived }) =>
        isDerived ||
        known.some((part) => correspondence.isSame(expression, part)) ||
        [...variablesIn(expression)].every((variable) => knownVariables.has(variable) || !visible.has(variable)),
    );
  }

  /** The query's variables for what a table keeps of an aggregation, or null if it does not keep all of that. */
  #keptVariables(table: OutlineTable, aggregation: Aggregation): VariableId[] | null {
    const kept = keptAggregatesOf(aggregation)?.map(({ name, distinct, argument }) => {
      if (argument === null) return table.count;
      const isSame = (one: OutlineAggregate): boolean =>
        one.name === name && one.distinct === distinct && this.#correspondence.isSame(one.argument, argument);
      return table.aggregates.find(isSame)?.variable;
    });
    if (!kept?.every((variable) => variable !== undefined)) return null;
    return kept.map((variable) => ownVariable(variable, this.#correspondence, this.#context));
  }

  /** What is left of the query if the table has done its grouping. Null if the table lacks one of its aggregates. */
  #afterGrouping(
    table: OutlineTable,
    grouping: Grouping,
    { residual, definitions, rest, covered }: Remainder,
  ): Remainder | null {
    const defined = new Definitions(definitions);
    const kept: VariableId[] = [];
    for (const aggregation of grouping.aggregations) {
      const variables = this.#keptVariables(table, aggregation);
      if (variables === null) return null;
      defined.set(aggregation.variable, valueFromKept(variables));
      kept.push(...variables);
    }
    // A key that the table cannot give splits its rows, even if nothing reads that key afterwards.
    const columns = new Columns(this.#view.outline, table, this.#correspondence, this.#block.given, this.#context);
    const needed = columns.express(grouping.keys).flatMap(({ expression }) => [...variablesIn(expression)]);
    const isLacking = (variable: VariableId): boolean => covered.has(variable) && columns.sourceOf(variable) === null;
    if (needed.some(isLacking)) return null;
    defineKeys(grouping, defined);
    // Only conditions are taken from what follows. A further pattern stays where it is, after the groups.
    const following = rest.clauses.slice(1);
    const firstOther = following.findIndex(({ kind }) => kind !== 'project' && kind !== 'filter');
    const { body, end } = readBody(firstOther < 0 ? following : following.slice(0, firstOther), 0, defined);
    return {
      residual: joinBodies(residual, body),
      definitions: defined,
      rest: { ...rest, clauses: following.slice(end) },
      covered: new Set([...covered, ...kept]),
    };
  }

  /** The aggregate clause that groups a table's rows further. With `isAlike`, no two of them are in one group. */
  #rollUp(table: OutlineTable, { keys, aggregations }: Grouping, isAlike: boolean, columns: Columns): Clause {
    const rolled = aggregations.map((aggregation): Aggregation => {
      const { variable, name, distinct } = aggregation;
      const kept =
        !distinct || isAlike || name === 'min' || name === 'max' ? this.#keptVariables(table, aggregation) : null;
      if (kept === null) {
        const own = columns.express(aggregation);
        return ignoresDuplicates(aggregation) ? own : { ...own, weight: variableExpression(columns.count) };
      }
      const [first, ...others] = kept.map(variableExpression);
      if (name === 'count') return { variable, name, distinct: false, arguments: [], weight: first };
      if (name === 'min' || name === 'max') return { variable, name, distinct: false, arguments: [first] };
      const state = [first, variableExpression(columns.correctionOf(kept[0])), ...others];
      return { variable, name, distinct: false, arguments: state, takesState: true, unordered: true };
    });
    return { kind: 'aggregate', keys: columns.express(keys), aggregations: rolled };
  }

  /** Adds the ways to read one table: by itself, or after the part of the pattern that finds its first key. */
  #read(
    at: number,
    remainder: Remainder,
    multiplicity: TableRead['multiplicity'],
    rollUp: { grouping: Grouping; isAlike: boolean } | null,
  ): void {
    const table = this.#view.outline.tables[at];
    for (const before of [emptyBody, ...this.#leadingPartOf(table, remainder.residual)]) {
      const given = new Set([...this.#block.given, ...patternVariablesOf(before)]);
      const columns = new Columns(this.#view.outline, table, this.#correspondence, given, this.#context);
      const { residual, definitions, rest } = remainder;
      const after = {
        ...residual,
        nodes: residual.nodes.filter((node) => !before.nodes.includes(node)),
        edges: residual.edges.filter((edge) => !before.edges.includes(edge)),
        conditions: residual.conditions.filter((condition) => !before.conditions.includes(condition)),
      };
      const following =
        rollUp === null
          ? carryOver(rest, definitions, columns.express)
          : [this.#rollUp(table, rollUp.grouping, rollUp.isAlike, columns), ...rest.clauses.slice(1)];
      const reading = { view: this.#view, at, columns, given, multiplicity, covered: remainder.covered };
      const clauses = clausesReading(reading, columns.express(after), { ...rest, clauses: following }, this.#context);
      if (clauses !== null) this.#found.push([...clausesOf(before), ...clauses]);
    }
  }

  /** The part of the query's own pattern that leads to the node of a table's first key, if that narrows the nodes down. */
  #leadingPartOf({ keys }: OutlineTable, residual: Body): Body[] {
    const { body, given } = this.#block;
    const [wanted, ...others] = keys.length === 0 ? [] : variablesIn(keys[0].expression);
    const node = this.#correspondence.variables.get(wanted);
    if (node === undefined || others.length > 0 || given.has(node) || !body.nodes.includes(node)) return [];
    const nodes = [...componentOf(node, residual.edges)];
    const edges = residual.edges.filter(({ left }) => nodes.includes(left));
    const bound = new Set([...given, ...patternVariablesOf({ nodes, edges })]);
    const later = new Set(
      [...variablesOfBody(body), ...this.#correspondence.variables.values()].filter((variable) => !bound.has(variable)),
    );
    const isEarly = (part: Expression): boolean => !mentionsAny(variablesIn(part), later);
    const conditions = residual.conditions.filter(isEarly);
    const labels = body.conditions.filter(
      (condition) => nodes.includes(labelAskedBy(condition)?.node ?? -1) && !conditions.includes(condition),
    );
    const isSelfContained = edges.every(({ link }) => link.kind !== 'repeat' || link.predicates.every(isEarly));
    const narrows = edges.length > 0 || conditions.some((condition) => labelAskedBy(condition) === null);
    return isSelfContained && narrows ? [{ nodes, edges, extensions: [], conditions: [...conditions, ...labels] }] : [];
  }
}
