import { keywords, quoteName } from '../../../grammar/index.js';
import type {
  Aggregation,
  Assignment,
  BoundQuery,
  Clause,
  Expression,
  Link,
  RelationshipLink,
  VariableId,
} from '../../binder/index.js';
import { describeExpression } from '../explain/describe-expression.js';
import { arrow, typesText } from '../explain/operator-text.js';
import { conjunctsOf, variablesIn, variablesInClause } from '../walk.js';
import { type Body, bodyOfMatch, clausesOf, labelAskedBy, labelsAskedOf } from './body.js';
import { refuseView } from './outline.js';

/** Writes bodies and expressions as Cypher that means the same, for the definitions that the advisor proposes. */
export class CypherWriter {
  readonly #variableNames: readonly (string | null)[];
  readonly #names = new Map<VariableId, string>();
  readonly #taken = new Set<string>();

  constructor(variableNames: readonly (string | null)[]) {
    this.#variableNames = variableNames;
  }

  /** The query's own name if it has a plain one, made unique. `suggestion` is for a variable that has none. */
  readonly nameOf = (variable: VariableId, suggestion: string = 'x'): string => {
    if (!this.#names.has(variable)) {
      const own = this.#variableNames[variable] ?? '';
      const stem = [own, suggestion, 'x'].find((name) => /^[A-Za-z]\w*$/.test(name) && !isKeywordText(name))!;
      let name = stem;
      for (let count = 2; this.#taken.has(name); count++) name = `${stem}${count}`;
      this.#taken.add(name);
      this.#names.set(variable, name);
    }
    return this.#names.get(variable)!;
  };

  expression(expression: Expression): string {
    return describeExpression(
      expression,
      (variable) => this.nameOf(variable),
      (query) => this.#query(query),
    );
  }

  aggregation({ name, distinct, arguments: inputs }: Aggregation): string {
    return `${name}(${distinct ? 'DISTINCT ' : ''}${inputs.map((input) => this.expression(input)).join(', ') || '*'})`;
  }

  /** `mentioned` are the variables that later clauses read, which therefore need names. */
  body(body: Body, mentioned: ReadonlySet<VariableId>): string {
    const clauses = clausesOf(body);
    const reading = clauses.flatMap((clause) =>
      clause.kind === 'match' && !clause.optional ? [] : [...variablesInClause(clause)],
    );
    const inConditions = body.conditions
      .filter((part) => labelAskedBy(part) === null)
      .flatMap((part) => [...variablesIn(part)]);
    const inPredicates = body.edges
      .flatMap(({ link }) => (link.kind === 'repeat' ? link.predicates : []))
      .flatMap((part) => [...variablesIn(part)]);
    const ends = body.edges.flatMap(({ left, right }) => [left, right]);
    const isInSeveral = new Set(body.edges.map(({ match }) => match)).size > 1;
    const named = new Set([...mentioned, ...reading, ...inConditions, ...inPredicates, ...(isInSeveral ? ends : [])]);
    return clauses.map((clause) => this.#clause(clause, (variable) => named.has(variable))).join(' ');
  }

  #query({ clauses, results }: BoundQuery): string {
    const text = clauses.map((clause) => this.#clause(clause, () => true)).join(' ');
    if (results !== null && results.length > 0)
      return `${text} RETURN ${results.map((variable) => this.nameOf(variable)).join(', ')}`;
    return clauses.length === 1 ? text : `${text} RETURN 1`;
  }

  #clause(clause: Clause, isNamed: (variable: VariableId) => boolean): string {
    const assigned = ({ variable, expression }: Assignment): string => this.item(this.expression(expression), variable);
    switch (clause.kind) {
      case 'match':
        return `${clause.optional ? 'OPTIONAL ' : ''}MATCH ${this.#pattern(bodyOfMatch(clause), isNamed)}`;
      case 'filter':
        return `WITH * WHERE ${this.conditions(conjunctsOf(clause.predicate))}`;
      case 'unwind':
        return `UNWIND ${assigned({ variable: clause.variable, expression: clause.list })}`;
      case 'project':
        return `WITH *, ${clause.items.map(assigned).join(', ')}`;
      case 'aggregate':
        return `WITH ${[...clause.keys.map(assigned), ...clause.aggregations.map((item) => this.item(this.aggregation(item), item.variable))].join(', ')}`;
      case 'distinct':
        return `WITH DISTINCT ${clause.variables.map((variable) => this.nameOf(variable)).join(', ')}`;
      case 'subquery':
        return `${clause.optional ? 'OPTIONAL ' : ''}CALL (*) { ${this.#query(clause.query)} }`;
      default:
        return refuseView(`have a ${clause.kind} clause there`);
    }
  }

  /** A name that says what a column holds. */
  aliasFor(expression: Expression | undefined): string {
    if (expression?.kind === 'variable') return this.nameOf(expression.variable);
    if (expression?.kind === 'property') return `${this.aliasFor(expression.subject)}_${expression.key}`;
    if (expression?.kind === 'call')
      return `${expression.name.replaceAll('.', '_')}_${this.aliasFor(expression.arguments[0])}`;
    return expression === undefined ? 'all' : 'value';
  }

  item(text: string, variable: VariableId, suggestion?: string): string {
    const name = this.nameOf(variable, suggestion);
    return text === name ? name : `${text} AS ${name}`;
  }

  conditions(conditions: readonly Expression[]): string {
    const isLoose = ({ kind }: Expression): boolean => kind === 'or' || kind === 'xor';
    return conditions
      .map((part) => (isLoose(part) ? `(${this.expression(part)})` : this.expression(part)))
      .join(' AND ');
  }

  /** Edges that follow one another are written as one path, and a node's labels where it first stands. */
  #pattern({ nodes, edges, conditions }: Body, isNamed: (variable: VariableId) => boolean): string {
    const paths: { nodes: VariableId[]; links: Link[] }[] = [];
    for (const { left, right, link } of edges) {
      if (paths.at(-1)?.nodes.at(-1) !== left) paths.push({ nodes: [left], links: [] });
      paths.at(-1)!.nodes.push(right);
      paths.at(-1)!.links.push(link);
    }
    for (const node of nodes)
      if (!paths.some((path) => path.nodes.includes(node))) paths.push({ nodes: [node], links: [] });
    const places = paths.flatMap((path) => path.nodes);
    const written = new Set<VariableId>();
    const nodeText = (node: VariableId): string => {
      const labels = written.has(node) ? [] : [...new Set(labelsAskedOf(node, conditions))];
      written.add(node);
      const isNeeded = isNamed(node) || places.indexOf(node) !== places.lastIndexOf(node);
      const name = isNeeded ? this.nameOf(node, labels[0]?.[0].toLowerCase() ?? 'n') : '';
      return `(${name}${labels.length === 0 ? '' : `:${labels.map(quoteName).join('&')}`})`;
    };
    const texts = paths.map((path) =>
      path.nodes.map((node, at) => (at === 0 ? '' : this.#link(path.links[at - 1], isNamed)) + nodeText(node)).join(''),
    );
    const others = conditions.filter((part) => !nodes.includes(labelAskedBy(part)?.node ?? -1));
    return texts.join(', ') + (others.length === 0 ? '' : ` WHERE ${this.conditions(others)}`);
  }

  #link(link: Link, isNamed: (variable: VariableId) => boolean): string {
    const step = (
      { types, direction }: RelationshipLink,
      variable: VariableId,
      isNeeded: boolean,
      length: string = '',
    ): string =>
      arrow((isNeeded ? this.nameOf(variable, 'r') : '') + typesText(types.map(quoteName)) + length, direction);
    if (link.kind === 'relationship') return step(link, link.variable, isNamed(link.variable));
    const { min, max, nodes, relationships, predicates, groups, trail } = link;
    const most = max === Infinity ? '' : max;
    if (relationships.length === 1 && predicates.length + groups.length === 0) {
      return step(relationships[0], trail, isNamed(trail), `*${min}..${most}`);
    }
    // Outside its repetition, a variable's name means the list of its values.
    for (const { inner, list } of groups) this.#names.set(inner, this.nameOf(list));
    const chain = nodes.map(
      (node, at) =>
        `${at === 0 ? '' : step(relationships[at - 1], relationships[at - 1].variable, true)}(${this.nameOf(node, 'n')})`,
    );
    return ` (${chain.join('')}${predicates.length === 0 ? '' : ` WHERE ${this.conditions(predicates)}`}){${min},${most}} `;
  }
}

const keywordSet: ReadonlySet<string> = new Set(keywords);
const isKeywordText = (name: string): boolean => keywordSet.has(name.toUpperCase());
