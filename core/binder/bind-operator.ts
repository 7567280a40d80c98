import type {
  BinaryOperation,
  Comparison,
  Expression as Syntax,
  NormalizationTest,
  NullTest,
  TypeTest,
  UnaryOperation,
} from '../../grammar/index.js';
import { bindAs, bindExpression, bindPredicate, bindValue } from './bind-expression.js';
import { cypherTypeOf, findMixedUnion } from './bind-type.js';
import type { BinaryOperator, Expression } from './bound-expression.js';
import type { Typed } from './context.js';
import { type ArithmeticOperator, leftOperandType, resultType, rightOperandType } from './operator-types.js';
import type { Scope } from './scope.js';
import { isOnly, restrict, type StaticType, T } from './static-type.js';
import { isLiteral } from './syntax-search.js';

function condition(expression: Expression): Typed {
  return { expression, type: T.boolean };
}

/** Joins operands with AND, OR or XOR, flattening any operand that has the same operator. */
export function junction(kind: 'and' | 'or' | 'xor', parts: readonly Expression[]): Expression {
  if (parts.length === 1) return parts[0];
  return { kind, operands: parts.flatMap((part) => (part.kind === kind ? part.operands : [part])) };
}

export function bindUnary(scope: Scope, syntax: UnaryOperation): Typed {
  if (syntax.operator === 'NOT') {
    return condition({ kind: 'not', operand: bindPredicate(scope, syntax.operand, 'operand') });
  }
  const { expression, type } = bindAs(scope, syntax.operand, T.number, 'operand');
  // Unary plus lets any value through at run time.
  if (syntax.operator === '+') return { expression, type };
  return { expression: { kind: 'negate', operand: expression }, type: restrict(type, T.number) };
}

export function bindBinary(scope: Scope, syntax: BinaryOperation): Typed {
  const test = (operator: BinaryOperator, leftType: StaticType, rightType: StaticType): Typed => {
    const left = bindAs(scope, syntax.left, leftType, 'operand').expression;
    const right = bindAs(scope, syntax.right, rightType, 'operand').expression;
    return condition({ kind: 'binary', operator, left, right });
  };
  switch (syntax.operator) {
    case 'AND':
    case 'OR':
    case 'XOR': {
      const operands = [syntax.left, syntax.right].map((operand) => bindPredicate(scope, operand, 'operand'));
      return condition(junction(({ AND: 'and', OR: 'or', XOR: 'xor' } as const)[syntax.operator], operands));
    }
    case 'IN':
      return test('in', T.any, T.list);
    case '=~':
      return test('=~', T.string, T.string);
    case 'STARTS WITH':
      return test('startsWith', T.any, T.any);
    case 'ENDS WITH':
      return test('endsWith', T.any, T.any);
    case 'CONTAINS':
      return test('contains', T.any, T.any);
    default:
      return bindArithmetic(scope, syntax, syntax.operator);
  }
}

function isLiteralArithmetic(syntax: Syntax): boolean {
  if (syntax.kind === 'binary') return isLiteralArithmetic(syntax.right) && isLiteralArithmetic(syntax.left);
  return syntax.kind === 'unary' ? isLiteralArithmetic(syntax.operand) : isLiteral(syntax);
}

function bindArithmetic(scope: Scope, syntax: BinaryOperation, operator: ArithmeticOperator): Typed {
  const { version } = scope.context;
  const left = bindAs(scope, syntax.left, leftOperandType(operator, version), 'operand');
  const right = bindAs(scope, syntax.right, rightOperandType(operator, left.type, version), 'operand');
  let operand = right.expression;
  // Dividing by the integer 0 is an error, except where Neo4j folds constants: there `1.0 / 0` is a float division.
  if (operator === '/' && isOnly(left.type, T.float) && isOnly(right.type, T.integer) && isLiteralArithmetic(syntax)) {
    operand = { kind: 'call', name: 'toFloat', deterministic: true, arguments: [operand] };
  }
  return {
    expression: { kind: 'binary', operator, left: left.expression, right: operand },
    type: resultType(operator, left.type, right.type, version),
  };
}

export function bindComparison(scope: Scope, syntax: Comparison): Typed {
  const operands = syntax.operands.map((operand) => bindValue(scope, operand));
  const links = syntax.operators.map((operator, i): Expression => ({
    kind: 'compare',
    operator,
    left: operands[i],
    right: operands[i + 1],
  }));
  return condition(junction('and', links));
}

export function bindTest(scope: Scope, syntax: NullTest | TypeTest | NormalizationTest): Typed {
  const operand = bindExpression(scope, syntax.operand).expression;
  let test: Expression;
  if (syntax.kind === 'isNull') test = { kind: 'isNull', operand };
  else if (syntax.kind === 'isNormalized') test = { kind: 'isNormalized', operand, form: syntax.form };
  else {
    const mixed = findMixedUnion(syntax.type);
    if (mixed) scope.context.fail(mixed, '42N63', 'Either all types of a union are NOT NULL, or none is.');
    test = { kind: 'isType', operand, type: cypherTypeOf(syntax.type) };
  }
  return condition(syntax.negated ? { kind: 'not', operand: test } : test);
}
