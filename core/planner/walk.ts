import type {
  Aggregation,
  BoundQuery,
  Clause,
  CreateElement,
  Expression,
  LabelTest,
  MatchClause,
  Name,
  PathPattern,
  SetItem,
  VariableId,
} from '../binder/index.js';

export const variableExpression = (variable: VariableId): Expression => ({ kind: 'variable', variable });

function dynamicNames(test: LabelTest): Expression[] {
  if (test.kind === 'dynamic') return [test.names];
  if (test.kind === 'not') return dynamicNames(test.operand);
  return 'operands' in test ? test.operands.flatMap(dynamicNames) : [];
}

const present = (...parts: (Name | null)[]): Expression[] =>
  parts.filter((part): part is Expression => part !== null && typeof part !== 'string');

/** The expressions directly inside one. A subquery has none: its clauses are walked separately. */
export function childrenOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case 'literal':
    case 'float':
    case 'parameter':
    case 'variable':
    case 'subquery':
      return [];
    case 'property':
      return [expression.subject];
    case 'subscript':
      return [expression.subject, expression.index];
    case 'slice':
      return present(expression.subject, expression.from, expression.to);
    case 'list':
      return expression.items;
    case 'map':
      return expression.entries.map((entry) => entry.value);
    case 'mapProjection':
      return [expression.subject, ...expression.entries.map((entry) => entry.value)];
    case 'and':
    case 'or':
    case 'xor':
      return expression.operands;
    case 'not':
    case 'negate':
    case 'isNull':
    case 'isType':
    case 'isNormalized':
      return [expression.operand];
    case 'compare':
    case 'binary':
      return [expression.left, expression.right];
    case 'hasLabels':
      return [expression.subject, ...dynamicNames(expression.test)];
    case 'case':
      return [...expression.branches.flatMap((branch) => [branch.when, branch.then]), expression.otherwise];
    case 'let':
      return [expression.value, expression.body];
    case 'attempt':
      return [expression.body, expression.otherwise];
    case 'call':
      return expression.arguments;
    case 'comprehension':
      return present(expression.list, expression.where, expression.map);
    case 'quantifier':
      return [expression.list, expression.where];
    case 'reduce':
      return present(expression.initial, expression.list, expression.step, expression.holds);
    case 'path':
      return [expression.start, ...expression.links];
  }
}

/** The variables that an expression declares for its children. */
export function localsOf(expression: Expression): VariableId[] {
  if (expression.kind === 'reduce') return [expression.accumulator, expression.variable];
  return expression.kind !== 'variable' && 'variable' in expression ? [expression.variable] : [];
}

/** The variables of a path that can be seen from outside it. */
export function variablesOfPath(path: PathPattern): VariableId[] {
  const links = path.links.flatMap((link) =>
    link.kind === 'relationship' ? [link.variable] : [link.trail, ...link.groups.map((group) => group.list)],
  );
  return [...new Set([...path.nodes, ...links, ...(path.variable === null ? [] : [path.variable])])];
}

function partsOfPath(path: PathPattern): Expression[] {
  return [
    ...variablesOfPath(path).map(variableExpression),
    ...path.predicates,
    ...path.links.flatMap((link) => (link.kind === 'repeat' ? link.predicates : [])),
    ...(path.selector !== null && 'count' in path.selector ? [path.selector.count] : []),
  ];
}

function partsOfElement(element: CreateElement): Expression[] {
  const values = 'kind' in element.properties ? [element.properties] : element.properties.map((entry) => entry.value);
  if (element.kind === 'node') return [...present(...element.labels), ...values];
  return [variableExpression(element.start), variableExpression(element.end), ...present(element.type), ...values];
}

function partsOfSetItem(item: SetItem): Expression[] {
  if ('labels' in item) return present(item.subject, ...item.labels);
  return present(item.subject, item.kind === 'property' ? item.key : null, item.value);
}

/** The expressions that an aggregation evaluates for each row. */
export const inputsOf = ({ arguments: inputs, weight }: Aggregation): readonly Expression[] =>
  weight === undefined ? inputs : [...inputs, weight];

/** The variables that an aggregation binds. */
export const outputsOf = ({ variable, givesState }: Aggregation): readonly VariableId[] => givesState ?? [variable];

/** Whether an aggregation is as the query wrote it: each row counts once, and it neither takes nor gives a state. */
export const isAsWritten = ({ weight, takesState, givesState }: Aggregation): boolean =>
  weight === undefined && takesState !== true && givesState === undefined;

/** The expressions directly in a clause, including one for each variable that it refers to by id. */
export function expressionsOf(clause: Clause): readonly Expression[] {
  switch (clause.kind) {
    case 'match':
      return [...clause.paths.flatMap(partsOfPath), ...present(clause.where)];
    case 'view':
      return [...clause.equal.map(({ value }) => value), ...present(clause.lower, clause.upper, clause.where)];
    case 'unwind':
    case 'foreach':
      return [clause.list];
    case 'project':
      return clause.items.map((item) => item.expression);
    case 'aggregate':
      return [...clause.keys.map((key) => key.expression), ...clause.aggregations.flatMap(inputsOf)];
    case 'distinct':
      return clause.variables.map(variableExpression);
    case 'sort':
      return clause.keys.map((key) => key.expression);
    case 'skip':
    case 'limit':
      return [clause.count];
    case 'filter':
      return [clause.predicate];
    case 'union':
      return [];
    case 'subquery':
      return present(clause.batching?.rows ?? null);
    case 'procedure':
      return clause.arguments;
    case 'loadCsv':
      return [clause.url];
    case 'create':
      return clause.elements.flatMap(partsOfElement);
    case 'merge':
      return [
        ...partsOfPath(clause.pattern),
        ...clause.elements.flatMap(partsOfElement),
        ...[...clause.onCreate, ...clause.onMatch].flatMap(partsOfSetItem),
      ];
    case 'set':
      return clause.items.flatMap(partsOfSetItem);
    case 'delete':
      return clause.targets;
  }
}

export function queriesOf(clause: Clause): readonly BoundQuery[] {
  if (clause.kind === 'union') return clause.branches;
  if (clause.kind === 'subquery') return [clause.query];
  return clause.kind === 'foreach' ? [{ clauses: clause.clauses, results: null }] : [];
}

export interface Visitor {
  expression?(expression: Expression): void;
  clause?(clause: Clause): void;
}

export function visitQuery(query: BoundQuery, visitor: Visitor): void {
  for (const clause of query.clauses) visitClause(clause, visitor);
  for (const variable of query.results ?? []) visitor.expression?.(variableExpression(variable));
}

/** Visits a clause and everything in it, at any depth. */
export function visitClause(clause: Clause, visitor: Visitor): void {
  visitor.clause?.(clause);
  for (const expression of expressionsOf(clause)) visitExpression(expression, visitor);
  for (const query of queriesOf(clause)) visitQuery(query, visitor);
}

export function visitExpression(expression: Expression, visitor: Visitor): void {
  visitor.expression?.(expression);
  if (expression.kind === 'subquery') visitQuery(expression.query, visitor);
  for (const child of childrenOf(expression)) visitExpression(child, visitor);
}

function collectVariables(visit: (visitor: Visitor) => void): Set<VariableId> {
  const variables = new Set<VariableId>();
  visit({ expression: (part) => void (part.kind === 'variable' && variables.add(part.variable)) });
  return variables;
}

/** Includes variables that are declared inside. No id is declared twice, so they cannot be taken for outer ones. */
export const variablesIn = (expression: Expression): Set<VariableId> =>
  collectVariables((visitor) => visitExpression(expression, visitor));

export const variablesInClause = (clause: Clause): Set<VariableId> =>
  collectVariables((visitor) => visitClause(clause, visitor));

function isRepeatable(visit: (visitor: Visitor) => void): boolean {
  let repeatable = true;
  visit({
    expression: (part) => void (repeatable &&= part.kind !== 'call' || part.deterministic),
    clause: (clause) => void (repeatable &&= clause.kind !== 'procedure' && clause.kind !== 'loadCsv'),
  });
  return repeatable;
}

/** Whether running it once or many times on the same row and graph makes no difference. */
export const isDeterministic = (expression: Expression): boolean =>
  isRepeatable((visitor) => visitExpression(expression, visitor));

export const isDeterministicClause = (clause: Clause): boolean =>
  isRepeatable((visitor) => visitClause(clause, visitor));

/** A MATCH that can be planned as one pattern with its neighbours. */
export const isPlainMatch = (clause: Clause | undefined): clause is MatchClause & { readonly optional: false } =>
  clause?.kind === 'match' &&
  !clause.optional &&
  clause.paths.every((path) => path.selector === null) &&
  isDeterministicClause(clause);

export function conjunctsOf(expression: Expression | null): Expression[] {
  if (expression === null) return [];
  return expression.kind === 'and' ? expression.operands.flatMap(conjunctsOf) : [expression];
}

export function allOf(predicates: readonly Expression[]): Expression | null {
  return predicates.length > 1 ? { kind: 'and', operands: predicates } : (predicates[0] ?? null);
}

export function pathExpression(path: PathPattern): Expression {
  const links = path.links.map((link) => variableExpression(link.kind === 'repeat' ? link.trail : link.variable));
  return { kind: 'path', start: variableExpression(path.nodes[0]), links };
}

/** The variables that a clause adds to the row. Those of a pattern may have been there before. */
export function variablesDeclaredBy(clause: Clause): readonly VariableId[] {
  switch (clause.kind) {
    case 'match':
      return clause.paths.flatMap(variablesOfPath);
    case 'view':
      return clause.columns.map((column) => column.variable);
    case 'unwind':
      return [clause.variable];
    case 'loadCsv':
      return [clause.variable, clause.file, clause.line];
    case 'project':
      return clause.items.map((item) => item.variable);
    case 'aggregate':
      return [...clause.keys.map((key) => key.variable), ...clause.aggregations.flatMap(outputsOf)];
    case 'union':
      return clause.outputs ?? [];
    case 'subquery':
      return [...(clause.query.results ?? []), ...statusOf(clause)];
    case 'procedure':
      return clause.yields?.map((item) => item.variable) ?? [];
    case 'create':
      return clause.elements.map((element) => element.variable);
    case 'merge':
      return variablesOfPath(clause.pattern);
    default:
      return [];
  }
}

function statusOf({ batching }: Extract<Clause, { kind: 'subquery' }>): VariableId[] {
  return batching === null || batching.status === null ? [] : [batching.status];
}
