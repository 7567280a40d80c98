import type { Aggregation, Assignment, BoundQuery, Clause, Expression, VariableId } from '../../binder/index.js';
import {
  childrenOf,
  inputsOf,
  localsOf,
  variableExpression,
  variablesDeclaredBy,
  variablesIn,
  variablesInClause,
} from '../walk.js';
import {
  type Body,
  carryOver,
  clausesOf,
  Definitions,
  type Edge,
  labelAskedBy,
  patternVariablesOf,
  readBody,
  variablesOfBody,
  variablesReadFirst,
} from './body.js';
import { Correspondence, mayShareRelationship } from './correspondence.js';
import { CypherWriter } from './cypher-text.js';
import type { Block } from './embedding.js';
import { defineKeys, groupingOf, keptAggregatesOf } from './grouping.js';
import { restrictionsIn } from './restrictions.js';
import { hasPart, mapExpressions, mentionsAny } from './tree.js';

/** What follows AS for a view, or FOR and ON for a path index. */
export type Proposal =
  | { readonly kind: 'view'; readonly query: string }
  | { readonly kind: 'pattern'; readonly pattern: string; readonly on: readonly string[] };

/** Whether a definition may have this expression itself, whatever is inside it. */
export type ExpressionTest = (part: Expression) => boolean;

interface Key {
  readonly expression: Expression;
  readonly descending: boolean;
}

/** One WITH of a proposed view, with the conditions that follow it. */
interface Level {
  readonly keys: readonly Expression[];
  readonly aggregations: readonly Aggregation[];
  conditions: readonly Expression[];
}

/** Drafts the view for one part of a block. */
export class Draft {
  readonly #block: Block;
  readonly #admits: ExpressionTest;
  readonly #variableNames: readonly (string | null)[];
  readonly #body: Body;
  /** The variables that the view has, and all that the query's clauses can see. */
  readonly #own: Set<VariableId>;
  readonly #visible: Set<VariableId>;
  readonly #levels: Level[] = [];
  /** What the query knows the value of when it reads the view; what it has bounds or a list for; and what else it needs. */
  readonly #equal: Expression[] = [];
  readonly #ranged: Expression[] = [];
  readonly #others: Expression[] = [];
  #order: Key[] = [];
  /** Whether the rows of the view so far are the query's own, with nothing left to join or to add up. */
  #isWhole: boolean;

  constructor(block: Block, part: Part, admits: ExpressionTest, variableNames: readonly (string | null)[]) {
    const { body, given, rest } = block;
    this.#block = block;
    this.#admits = admits;
    this.#variableNames = variableNames;
    this.#own = patternVariablesOf(part);
    this.#visible = new Set([...given, ...variablesOfBody(body), ...rest.clauses.flatMap(variablesDeclaredBy)]);
    const extensions = body.extensions.filter((extension) => part.hasExtensions && this.#adopt(extension));
    const leftOut = {
      nodes: body.nodes.filter((node) => !this.#own.has(node) && !given.has(node)),
      edges: body.edges.filter((edge) => !part.edges.includes(edge)),
      extensions: body.extensions.filter((extension) => !extensions.includes(extension)),
      conditions: [],
    };
    this.#isWhole = block.isAlone && leftOut.nodes.length + leftOut.edges.length + leftOut.extensions.length === 0;
    this.#equal.push(
      ...[...this.#own].filter((variable) => given.has(variable) || variable === part.entry).map(variableExpression),
    );
    this.#body = { ...part, extensions, conditions: this.#sortOut(body.conditions) };
    for (const clause of clausesOf(leftOut)) this.#needVariables(variablesInClause(clause));
    for (const edge of part.edges) {
      const isNear = (other: Edge): boolean => other.match === edge.match && mayShareRelationship(edge, other);
      if (leftOut.edges.some(isNear))
        this.#needVariables([edge.link.kind === 'repeat' ? edge.link.trail : edge.link.variable]);
    }
    this.#follow(rest, new Definitions(block.definitions));
  }

  /** With the range before the order and after it, if it has both. */
  proposals(): Proposal[] {
    if (this.#isAdjacency || this.#isPropertyIndex) return [];
    const plain = (expressions: readonly Expression[]): Key[] =>
      expressions.map((expression) => ({ expression, descending: false }));
    const [equal, ranged] = [plain(this.#equal), plain(this.#ranged)];
    const orders = [
      [...equal, ...this.#order, ...ranged],
      ...(this.#order.length > 0 && ranged.length > 0 ? [[...equal, ...ranged]] : []),
    ];
    return orders.map((order) => this.#write(this.#distinct(order, ({ expression }) => expression)));
  }

  /** Whether it would only list the relationships of a node, as the store does. */
  get #isAdjacency(): boolean {
    const { edges, extensions, conditions } = this.#body;
    return (
      edges.length === 1 &&
      edges[0].link.kind === 'relationship' &&
      extensions.length + this.#levels.length + this.#ranged.length + this.#order.length === 0 &&
      this.#equal.every(({ kind }) => kind === 'variable') &&
      conditions.every((condition) => labelAskedBy(condition) !== null)
    );
  }

  /** Whether it would only find nodes by the value of one property, as a range index does. */
  get #isPropertyIndex(): boolean {
    const { edges, extensions, conditions } = this.#body;
    const keys = [...this.#equal, ...this.#ranged];
    return (
      edges.length + extensions.length + this.#levels.length + this.#order.length === 0 &&
      keys.length <= 1 &&
      keys.every((key) => key.kind === 'property' && key.subject.kind === 'variable') &&
      conditions.every((condition) => labelAskedBy(condition) !== null)
    );
  }

  /** Whether the view can compute an expression by itself. */
  #isInside(expression: Expression): boolean {
    const isForeign = (variable: VariableId): boolean => this.#visible.has(variable) && !this.#own.has(variable);
    return !hasPart(expression, (part) => !this.#admits(part)) && ![...variablesIn(expression)].some(isForeign);
  }

  #reads(expression: Expression): boolean {
    return mentionsAny(variablesIn(expression), this.#own);
  }

  #adopt(extension: Clause): boolean {
    const declared = variablesDeclaredBy(extension).filter(
      (variable) => !this.#block.given.has(variable) && !this.#block.body.nodes.includes(variable),
    );
    const fresh = declared.filter((variable) => !this.#own.has(variable));
    for (const variable of fresh) this.#own.add(variable);
    const fits = this.#isInside({ kind: 'subquery', mode: 'count', query: { clauses: [extension], results: null } });
    if (!fits) for (const variable of fresh) this.#own.delete(variable);
    return fits;
  }

  /** Gives the conditions that the view can test, and notes what the query needs for the others. */
  #sortOut(conditions: readonly Expression[]): Expression[] {
    const isOwn = (condition: Expression): boolean => this.#reads(condition) && this.#isInside(condition);
    for (const condition of conditions.filter((part) => !isOwn(part))) {
      const keys = restrictionsIn(condition).filter(
        ({ subject, operator, value }) => operator !== '<>' && isOwn(subject) && !this.#reads(value),
      );
      for (const { subject, operator } of keys) {
        if (operator === '=') this.#equal.push(subject);
        else if (operator === 'in') this.#ranged.unshift(subject);
        else this.#ranged.push(subject);
      }
      if (keys.length === 0 || condition.kind === 'or') this.#need(condition);
    }
    return conditions.filter(isOwn);
  }

  /** Makes keys of the largest parts of an expression that the view can compute. */
  #need(expression: Expression, locals: readonly VariableId[] = []): void {
    if (!this.#reads(expression)) return;
    if (this.#isInside(expression) && !mentionsAny(locals, variablesIn(expression))) this.#others.push(expression);
    else if (expression.kind === 'subquery') this.#needVariables(variablesIn(expression));
    else for (const child of childrenOf(expression)) this.#need(child, [...locals, ...localsOf(expression)]);
  }

  #needVariables(variables: Iterable<VariableId>): void {
    for (const variable of variables) if (this.#own.has(variable)) this.#others.push(variableExpression(variable));
  }

  /** Takes in the groupings that follow for as long as the view can do them, and then notes what the rest reads. */
  #follow(rest: BoundQuery, definitions: Definitions): void {
    const grouping = groupingOf(rest.clauses[0], definitions, patternVariablesOf(this.#block.body));
    if (grouping === null) return this.#finish(rest, definitions);
    const isKept = (aggregation: Aggregation): boolean =>
      keptAggregatesOf(aggregation) !== null && aggregation.arguments.every((input) => this.#isInside(input));
    const isAmongKeys = (expression: Expression): boolean =>
      grouping.keys.some(
        (key) => this.#isSame(key.expression, expression) || this.#isPropertyOf(key.expression, expression),
      );
    this.#isWhole &&=
      [...this.#ranged, ...this.#others].every(isAmongKeys) &&
      grouping.keys.every(({ expression }) => this.#isInside(expression) || !this.#reads(expression)) &&
      grouping.aggregations.every(isKept);
    for (const { expression } of grouping.keys) this.#need(expression);
    // Distinct values cannot be added up across the view's groups.
    const kept = grouping.aggregations.filter((item) => isKept(item) && (this.#isWhole || !item.distinct));
    for (const { arguments: inputs } of grouping.aggregations.filter((item) => !kept.includes(item)))
      for (const input of inputs) this.#need(input);
    const needsCount = kept.length === 0 && grouping.aggregations.length > 0;
    const aggregations = needsCount
      ? [{ variable: -1 - this.#levels.length, name: 'count', distinct: false, arguments: [] }]
      : kept;
    const level: Level = {
      keys: this.#distinct([...this.#equal, ...this.#ranged, ...this.#others], (key) => key),
      aggregations,
      conditions: [],
    };
    this.#levels.push(level);
    if (!this.#isWhole || grouping.keys.length === 0) return this.#needVariablesOf(aggregations);

    this.#others.length = 0;
    for (const { variable } of kept) this.#own.add(variable);
    defineKeys(grouping, definitions);
    const following = rest.clauses.slice(1);
    const firstOther = following.findIndex(({ kind }) => kind !== 'project' && kind !== 'filter');
    const { body, end } = readBody(firstOther < 0 ? following : following.slice(0, firstOther), 0, definitions);
    level.conditions = this.#sortOut(body.conditions);
    this.#follow({ ...rest, clauses: following.slice(end) }, definitions);
  }

  #needVariablesOf(aggregations: readonly Aggregation[]): void {
    this.#others.push(...aggregations.map(({ variable }) => variableExpression(variable)));
  }

  /** The view keeps what a top-k sorts by. For the rest it keeps the variables, whose properties few rows will read. */
  #finish(rest: BoundQuery, definitions: Definitions): void {
    const [sort, ...after] = rest.clauses;
    const isTopK = sort?.kind === 'sort' && after.slice(0, 2).some(({ kind }) => kind === 'limit');
    const keys = isTopK ? definitions.inline(sort.keys) : [];
    const firstForeign = keys.findIndex(({ expression }) => !this.#isInside(expression));
    this.#order = (firstForeign < 0 ? keys : keys.slice(0, firstForeign)).filter(({ expression }) =>
      this.#reads(expression),
    );
    const last = this.#levels.at(-1);
    if (last === undefined)
      return this.#needVariables(
        variablesReadFirst({ ...rest, clauses: carryOver(rest, definitions, (tree) => tree) }),
      );
    this.#others.push(...last.keys);
    this.#needVariablesOf(last.aggregations);
  }

  #isSame(a: Expression, b: Expression): boolean {
    return Correspondence.identity(new Set([...this.#visible, ...this.#own])).isSame(a, b);
  }

  #isPropertyOf(key: Expression, expression: Expression): boolean {
    return key.kind === 'variable' && [...variablesIn(expression)].every((variable) => variable === key.variable);
  }

  #distinct<T>(items: readonly T[], expressionOf: (item: T) => Expression): T[] {
    return items.filter(
      (item, at) => !items.slice(0, at).some((other) => this.#isSame(expressionOf(other), expressionOf(item))),
    );
  }

  #write(order: readonly Key[]): Proposal {
    const writer = new CypherWriter(this.#variableNames);
    const outputs = this.#distinct([...order.map(({ expression }) => expression), ...this.#others], (key) => key);
    const inputs = [
      ...outputs,
      ...this.#levels.flatMap(({ keys, aggregations }) => [...keys, ...aggregations.flatMap(inputsOf)]),
    ];
    const matched = writer.body(this.#body, new Set(inputs.flatMap((input) => [...variablesIn(input)])));
    const sorted = (texts: readonly string[]): string[] =>
      order.map(({ descending }, at) => texts[at] + (descending ? ' DESC' : ''));
    const { edges, extensions } = this.#body;
    if (this.#levels.length + extensions.length === 0 && new Set(edges.map(({ match }) => match)).size === 1) {
      return {
        kind: 'pattern',
        pattern: matched.slice('MATCH '.length),
        on: sorted(outputs.map((key) => writer.expression(key))),
      };
    }

    let nextAlias = -100;
    let aliases: readonly Assignment[] = [];
    const textOf = (expression: Expression): Expression =>
      mapExpressions(expression, (part) => {
        const alias = aliases.find((one) => this.#isSame(one.expression, part));
        return alias && variableExpression(alias.variable);
      });
    const itemsOf = (keys: readonly Expression[]): { readonly texts: string[]; readonly named: Assignment[] } => {
      const values = keys.map(textOf);
      const named = keys.map((expression, at) => ({
        expression,
        variable: values[at].kind === 'variable' ? values[at].variable : nextAlias--,
      }));
      return {
        named,
        texts: values.map((value, at) =>
          writer.item(writer.expression(value), named[at].variable, writer.aliasFor(value)),
        ),
      };
    };
    const clauses = this.#levels.map(({ keys, aggregations, conditions }) => {
      const { texts, named } = itemsOf(keys);
      const kept = aggregations.map((item) =>
        writer.item(
          writer.aggregation({ ...item, arguments: item.arguments.map(textOf) }),
          item.variable,
          `${item.name}_${writer.aliasFor(item.arguments[0])}`,
        ),
      );
      aliases = named;
      const where = conditions.length === 0 ? '' : ` WHERE ${writer.conditions(conditions.map(textOf))}`;
      return `WITH ${kept.length === 0 ? 'DISTINCT ' : ''}${[...texts, ...kept].join(', ')}${where}`;
    });
    const { texts, named } = itemsOf(outputs);
    const names = named.map(({ variable }) => writer.nameOf(variable));
    const isLastEnough = this.#levels.at(-1)?.conditions.length === 0 && texts.every((text, at) => text === names[at]);
    const result = isLastEnough
      ? clauses.pop()!.replace('WITH', 'RETURN')
      : `RETURN ${texts.join(', ') || 'count(*) AS matches'}`;
    const ordering = order.length === 0 ? [] : [`ORDER BY ${sorted(names).join(', ')}`];
    return { kind: 'view', query: [matched, ...clauses, result, ...ordering].join(' ') };
  }
}

/** Some of a body's edges, and the node by which the rest of the query's pattern arrives at them. */
export interface Part extends Pick<Body, 'nodes' | 'edges'> {
  readonly entry: VariableId | null;
  readonly hasExtensions: boolean;
}
