import { describeAt, type Expression, positionAt } from '../../grammar/index.js';
import type { FunctionEnvironment, FunctionTable } from '../callables/index.js';
import { DatabaseError } from '../errors/index.js';
import type { IndexManager } from '../index/index.js';
import type { Graph } from '../store/index.js';
import {
  add,
  divide,
  float,
  type MapValue,
  multiply,
  negate,
  subtract,
  type Value,
  valueProperty,
} from '../values/index.js';

export interface SchemaContext {
  readonly graph: Graph;
  readonly parameters: MapValue;
  /** The statement that the command was parsed from. */
  readonly text: string;
  readonly functions: FunctionTable;
  readonly environment: FunctionEnvironment;
  readonly indexes: IndexManager;
}

export function syntaxError({ text }: SchemaContext, reason: string, offset: number): DatabaseError {
  return new DatabaseError('Neo.ClientError.Statement.SyntaxError', describeAt(reason, text, offset), {
    gqlStatus: '42001',
    position: positionAt(text, offset),
  });
}

/** The value of a name or an option. Commands have no plan, and these need no more than this small evaluator. */
export function evaluate(context: SchemaContext, expression: Expression): Value {
  const valueOf = (part: Expression): Value => evaluate(context, part);
  switch (expression.kind) {
    case 'null':
      return null;
    case 'boolean':
    case 'integer':
    case 'string':
      return expression.value;
    case 'float':
      return float(expression.value);
    case 'list':
      return expression.elements.map(valueOf);
    case 'map':
      return new Map(expression.entries.map(({ key, value }) => [key.name, valueOf(value)]));
    case 'property':
      return valueProperty(valueOf(expression.subject), expression.key.name);
    case 'parameter': {
      const value = context.parameters.get(expression.name);
      if (value !== undefined) return value;
      throw new DatabaseError(
        'Neo.ClientError.Statement.ParameterMissing',
        `Expected parameter(s): ${expression.name}`,
      );
    }
    case 'functionCall': {
      const definition = context.functions.find(expression.name, context.environment.language);
      const count = expression.arguments.length;
      if (
        definition?.kind !== 'scalar' ||
        !definition.signatures.some(({ parameters, variadic }) => variadic || parameters.length === count)
      ) {
        throw syntaxError(
          context,
          `There is no function '${expression.name}' with ${count} arguments`,
          expression.start,
        );
      }
      return definition.call(context.environment, ...expression.arguments.map(valueOf));
    }
    case 'unary':
      if (expression.operator === '-') return negate(valueOf(expression.operand));
      break;
    case 'binary': {
      const { operator, left, right } = expression;
      if (operator === '+') return add(valueOf(left), valueOf(right), context.environment.memory);
      const operation = operator === '-' ? subtract : operator === '*' ? multiply : operator === '/' ? divide : null;
      if (operation !== null) return operation(valueOf(left), valueOf(right));
    }
  }
  throw syntaxError(
    context,
    'An option is made of literals, parameters, function calls and arithmetic',
    expression.start,
  );
}
