import type {
  AllReduce,
  Expression as Syntax,
  ListComprehension,
  ListPredicate,
  Reduce,
  Variable,
} from '../../grammar/index.js';
import { bindAs, bindExpression, bindPredicate, valueOf } from './bind-expression.js';
import type { Expression } from './bound-expression.js';
import type { Declared, Typed } from './context.js';
import type { Scope } from './scope.js';
import {
  describeType,
  either,
  elementType,
  isOnly,
  listType,
  mayBe,
  type StaticType,
  T,
  withCoercions,
} from './static-type.js';
import { failType } from './type-checks.js';

/** What iterating gives. A value that is no list counts as a list of itself. */
export function itemType(type: StaticType): StaticType {
  if (isOnly(type, T.list)) return elementType(type);
  return mayBe(type, T.list) ? either(type, elementType(type)) : type;
}

interface Iteration {
  readonly list: Expression;
  readonly body: Scope;
  readonly item: Declared;
}

function iterate(scope: Scope, syntax: { readonly variable: Variable; readonly list: Syntax }): Iteration {
  const list = bindAs(scope, syntax.list, T.list);
  const body = scope.child();
  return { list: list.expression, body, item: body.declareIterator(syntax.variable, itemType(list.type)) };
}

export function bindListComprehension(scope: Scope, syntax: ListComprehension): Typed {
  const { list, body, item } = iterate(scope, syntax);
  const where = syntax.where === undefined ? null : bindPredicate(body, syntax.where);
  const map = syntax.projection === undefined ? valueOf(item) : bindExpression(body, syntax.projection);
  return {
    expression: { kind: 'comprehension', variable: item.id, list, where, map: map.expression },
    type: listType(map.type),
  };
}

export function bindListPredicate(scope: Scope, syntax: ListPredicate): Typed {
  const { quantifier } = syntax;
  const { list, body, item } = iterate(scope, syntax);
  if (syntax.where === undefined) return scope.context.fail(syntax, '42N70', `${quantifier}(...) needs a WHERE.`);
  const where = bindPredicate(body, syntax.where);
  return { expression: { kind: 'quantifier', quantifier, variable: item.id, list, where }, type: T.boolean };
}

export function bindReduce(scope: Scope, syntax: Reduce | AllReduce): Typed {
  const initial = bindExpression(scope, syntax.initial);
  const { list, body, item } = iterate(scope, syntax);
  if (scope.context.version === 5 && syntax.accumulator.name === syntax.variable.name)
    scope.failDeclared(syntax.accumulator);
  // The accumulator is typed ANY: it also holds the step's result, whose type depends on the accumulator's.
  const accumulator = body.declareIterator(syntax.accumulator, T.any);
  const step = bindExpression(body, syntax.step);
  const [start, next] = [initial.type, step.type].map((type) => withCoercions({ kinds: type.kinds, element: null }));
  if (!mayBe(start, next)) {
    const detail = `the accumulator is ${describeType(initial.type)}, but the step gives ${describeType(step.type)}`;
    failType(scope, syntax.step, 'operand', detail);
  }
  const holds = syntax.kind === 'allReduce' ? bindPredicate(body, syntax.predicate) : null;
  return {
    expression: {
      kind: 'reduce',
      accumulator: accumulator.id,
      initial: initial.expression,
      variable: item.id,
      list,
      step: step.expression,
      holds,
    },
    type: holds === null ? either(initial.type, step.type) : T.boolean,
  };
}
