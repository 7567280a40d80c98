import type { Expression } from '../binder/index.js';
import { float, isMap, type MapValue, negate, type Value } from '../values/index.js';

/** The values that a statement is run with. */
export interface StatementInputs {
  readonly parameters: MapValue;
  readonly literals: readonly Value[];
}

/** The value of a literal or a list of them, and otherwise undefined. */
export function constantValue(expression: Expression): Value | undefined {
  if (expression.kind === 'literal') return expression.value;
  if (expression.kind === 'float') return float(expression.value);
  if (expression.kind === 'negate' && expression.operand.kind === 'float')
    return negate(float(expression.operand.value));
  if (expression.kind !== 'list') return undefined;
  const items = expression.items.map(constantValue);
  return items.includes(undefined) ? undefined : (items as Value[]);
}

export function inputValue(name: string | number, inputs: StatementInputs | undefined): Value | undefined {
  return typeof name === 'number' ? inputs?.literals[name] : inputs?.parameters.get(name);
}

/** For estimates: about the value of an expression over constants and inputs, if that is simple to tell. */
export function knownValue(expression: Expression, inputs: StatementInputs | undefined): Value | undefined {
  switch (expression.kind) {
    case 'parameter':
      return inputValue(expression.name, inputs);
    case 'property': {
      const subject = knownValue(expression.subject, inputs);
      return isMap(subject) ? subject.get(expression.key) : undefined;
    }
    case 'list': {
      const items = expression.items.map((item) => knownValue(item, inputs));
      return items.includes(undefined) ? undefined : (items as Value[]);
    }
    case 'binary': {
      const [a, b] = [knownValue(expression.left, inputs), knownValue(expression.right, inputs)];
      if (typeof a !== 'number' || typeof b !== 'number') return undefined;
      const { operator } = expression;
      return operator === '+' ? a + b : operator === '-' ? a - b : operator === '*' ? a * b : undefined;
    }
    default:
      return constantValue(expression);
  }
}
