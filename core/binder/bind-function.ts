import type { CountStar, Expression as Syntax, FunctionCall } from '../../grammar/index.js';
import type { FunctionDefinition, Signature } from '../callables/index.js';
import { bindAs, bindPredicate, valueOf } from './bind-expression.js';
import { itemType } from './bind-iteration.js';
import type { Expression } from './bound-expression.js';
import type { Aggregation } from './bound-query.js';
import type { BindContext, Typed } from './context.js';
import type { Scope } from './scope.js';
import { either, fromCypherType, isOnly, listType, mayBe, type StaticType, T, withCoercions } from './static-type.js';
import { findNode, type SyntaxNode } from './syntax-search.js';
import { failType } from './type-checks.js';

/** Functions that earlier versions of Neo4j had, and how to say the same today. */
const successors: ReadonlyMap<string, string> = new Map([
  ['distance', 'point.distance(a, b)'],
  ['toint', 'toInteger(x)'],
  ['rels', 'relationships(path)'],
  ['extract', '[x IN list | expression]'],
  ['filter', '[x IN list WHERE condition]'],
]);

/** Functions whose arguments Neo4j checks against something other than their signatures. */
const checkedTypes: ReadonlyMap<string, StaticType> = new Map([
  ['point.distance', T.any],
  ['point.withinBBox', T.any],
  ['toInteger', either(T.boolean, T.string, T.number, T.list)],
  ['toString', { kinds: T.storable.kinds & ~T.list.kinds, element: null }],
]);

type TypeRule = (argumentTypes: readonly StaticType[]) => StaticType;
const sameList: TypeRule = ([type]) => (isOnly(type, T.list) ? type : T.list);

/** Functions whose result has the type of what they are given, which a signature cannot say. */
const typeRules: ReadonlyMap<string, TypeRule> = new Map<string, TypeRule>([
  ['coalesce', (types) => either(...types)],
  ['collect', ([type]) => listType(type)],
  ['head', ([type]) => itemType(type)],
  ['last', ([type]) => itemType(type)],
  ['max', ([type]) => type],
  ['min', ([type]) => type],
  ['reverse', ([type]) => (isOnly(type, T.list) || isOnly(type, T.string) ? type : either(T.list, T.string))],
  ['tail', sameList],
]);

function findFunction(context: BindContext, name: string): FunctionDefinition | undefined {
  return context.options.functions.find(name, context.version);
}

export function isAggregate(context: BindContext, node: SyntaxNode): boolean {
  if (node.kind !== 'functionCall') return node.kind === 'countStar';
  return findFunction(context, node.name as string)?.kind === 'aggregate';
}

/** The first aggregate that belongs to this expression, and not to a subquery within it. */
export function findAggregate(context: BindContext, root: unknown): FunctionCall | CountStar | undefined {
  return findNode(
    root,
    (node) => isAggregate(context, node),
    (node) => node.kind !== 'subqueryExpression',
  );
}

export function bindFunctionCall(scope: Scope, syntax: FunctionCall | CountStar): Typed {
  const { context } = scope;
  if (syntax.kind === 'countStar') return bindAggregateUse(scope, syntax, 'count');
  const lowerName = syntax.name.toLowerCase();
  if (lowerName === 'exists') return bindExists(scope, syntax);
  const definition = findFunction(context, syntax.name);
  if (definition === undefined) {
    const successor = successors.get(lowerName);
    const advice = successor === undefined ? '' : `. Use \`${successor}\`.`;
    return context.fail(syntax, '42N48', `Unknown function '${syntax.name}'${advice}`);
  }
  const { name } = definition;
  if (definition.kind === 'aggregate') return bindAggregateUse(scope, syntax, name);
  if (syntax.distinct) context.fail(syntax, '42I27', `DISTINCT is only for aggregates, and ${name}() is none.`);
  if (name === 'size' && syntax.arguments[0]?.kind === 'patternExpression') {
    context.fail(syntax.arguments[0], '42I52', '`size(pattern)` is no longer supported. Use `COUNT { pattern }`.');
  }
  if (name === 'id') context.notify('withdrawn', syntax, 'id() is deprecated. elementId() serves the same purpose.');
  if (name === 'point') checkPointKeys(context, syntax.arguments[0]);
  const { args, type } = bindArguments(scope, syntax, definition);
  if (scope.csvPlace !== null && name === 'file') return valueOf(scope.csvPlace.file);
  if (scope.csvPlace !== null && name === 'linenumber') return valueOf(scope.csvPlace.line);
  return { expression: { kind: 'call', name, deterministic: definition.deterministic, arguments: args }, type };
}

function bindAggregateUse(scope: Scope, syntax: FunctionCall | CountStar, name: string): Typed {
  const { aggregates } = scope.options;
  if (aggregates !== undefined) return aggregates(syntax);
  const message = `The aggregate ${name}() cannot be used here. Compute it in a column of WITH or RETURN.`;
  return scope.context.fail(syntax, '42I24', message);
}

/** Binds the call itself, over the rows that it aggregates. */
export function bindAggregation(
  scope: Scope,
  syntax: FunctionCall | CountStar,
): Omit<Aggregation, 'variable'> & { readonly type: StaticType } {
  if (syntax.kind === 'countStar') return { name: 'count', distinct: false, arguments: [], type: T.integer };
  const { context } = scope;
  const definition = findFunction(context, syntax.name)!;
  const nested = findAggregate(context, syntax.arguments);
  if (nested !== undefined) context.fail(nested, '42I24', 'An aggregate cannot stand inside another.');
  const { args, type } = bindArguments(scope, syntax, definition);
  const random = findNode<FunctionCall>(
    syntax.arguments,
    (node) => node.kind === 'functionCall' && /^(rand|randomuuid)$/i.test(node.name as string),
  );
  if (random !== undefined) {
    const message = `An aggregate cannot take ${random.name}(). Compute the random value in a WITH before.`;
    context.failWith('Neo.ClientError.Statement.SyntaxError', random, ['22000', '22N34'], message);
  }
  if (definition.name.startsWith('percentile')) checkPercentile(context, syntax.arguments[1]);
  return { name: definition.name, distinct: syntax.distinct, arguments: args, type };
}

function takes({ parameters, variadic }: Signature, count: number): boolean {
  const required = parameters.filter((parameter) => !('defaultValue' in parameter)).length;
  return count >= required && (variadic || count <= parameters.length);
}

function bindArguments(
  scope: Scope,
  syntax: FunctionCall,
  { name, signatures }: FunctionDefinition,
): { args: Expression[]; type: StaticType } {
  const count = syntax.arguments.length;
  let candidates = signatures.filter((signature) => takes(signature, count));
  if (candidates.length === 0) {
    const problem = signatures.some(({ parameters }) => parameters.length > count) ? 'Too few' : 'Too many';
    scope.context.fail(syntax, '42I13', `${problem} arguments for ${name}().`);
  }
  const bound = syntax.arguments.map((argument, i): Typed => {
    const expected = candidates.map(({ parameters }) => fromCypherType((parameters[i] ?? parameters.at(-1)).type));
    if (argument.kind === 'patternExpression' && expected.every((type) => isOnly(type, T.boolean))) {
      return { expression: bindPredicate(scope, argument), type: T.boolean };
    }
    if (checkedTypes.has(name)) return bindAs(scope, argument, checkedTypes.get(name)!, 'operand');
    const typed = bindAs(scope, argument, either(...expected), 'operand');
    candidates = candidates.filter((_, k) => mayBe(typed.type, withCoercions(expected[k])));
    return typed;
  });
  const type =
    typeRules.get(name)?.(bound.map((argument) => argument.type)) ??
    either(...candidates.map(({ returns }) => fromCypherType(returns)));
  return { args: bound.map((argument) => argument.expression), type };
}

function bindExists(scope: Scope, syntax: FunctionCall): Typed {
  const { context } = scope;
  if (syntax.arguments.length !== 1) context.fail(syntax, '42I13', 'exists() takes one argument.');
  const [argument] = syntax.arguments;
  if (argument.kind === 'property' || argument.kind === 'subscript') {
    context.fail(syntax, '42I52', '`exists(n.key)` is no longer supported. Use `n.key IS NOT NULL`.');
  }
  if (argument.kind !== 'patternExpression') failType(scope, argument, 'operand', 'exists() takes a pattern');
  return { expression: bindPredicate(scope, argument), type: T.boolean };
}

function checkPercentile(context: BindContext, percentile: Syntax | undefined): void {
  if (percentile?.kind !== 'integer' && percentile?.kind !== 'float') return;
  if (percentile.value >= 0 && percentile.value <= 1) return;
  context.fail(percentile, '42N31', `A percentile lies between 0.0 and 1.0, but this is ${percentile.value}.`);
}

function checkPointKeys(context: BindContext, map: Syntax | undefined): void {
  if (map?.kind !== 'map') return;
  const has = (name: string): boolean => map.entries.some(({ key }) => key.name === name);
  if ((has('x') && has('y')) || (has('longitude') && has('latitude'))) return;
  context.fail(map, '42I16', 'A point needs the keys x and y, or longitude and latitude.');
}
