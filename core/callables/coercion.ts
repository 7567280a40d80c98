import { typeError } from '../errors/index.js';
import {
  asList,
  type CypherType,
  float,
  formatType,
  integer,
  isInteger,
  isNumber,
  isOfType,
  membersOf,
  toDouble,
  typeNameOf,
  type Value,
} from '../values/index.js';
import { propertiesOf } from './entities.js';
import type { FunctionEnvironment, Parameter } from './function.js';

/**
 * Undefined if it cannot be done. An INTEGER serves as a FLOAT, and a node or relationship as a MAP. As in Neo4j, a FLOAT
 * serves as an INTEGER without its fraction: JavaScript's driver sends every plain number as one.
 */
function coerce(environment: FunctionEnvironment, value: Value, type: CypherType): Value | undefined {
  if (value === null || isOfType(value, type)) return value;
  for (const member of membersOf(type)) {
    let coerced: Value | undefined;
    if (member.kind === 'float' && isInteger(value)) coerced = float(toDouble(value));
    if (member.kind === 'integer' && isNumber(value) && Math.abs(toDouble(value)) < 2 ** 63) {
      coerced = integer(BigInt(Math.trunc(toDouble(value))));
    }
    if (member.kind === 'map') coerced = propertiesOf(environment, value) ?? undefined;
    if (member.kind === 'list') {
      const items = asList(value)?.map((item) => coerce(environment, item, member.element));
      if (items !== undefined && !items.includes(undefined)) coerced = items as Value[];
    }
    if (coerced !== undefined) return coerced;
  }
  return undefined;
}

/** One argument per parameter, each null or of its type, with defaults for those left out. */
export function coerceArguments(
  environment: FunctionEnvironment,
  name: string,
  parameters: readonly Parameter[],
  args: readonly Value[],
): Value[] {
  return parameters.map((parameter, index) =>
    coerceArgument(environment, name, parameter, index < args.length ? args[index] : (parameter.defaultValue ?? null)),
  );
}

export function coerceArgument(
  environment: FunctionEnvironment,
  name: string,
  parameter: Parameter,
  value: Value,
): Value {
  const coerced = coerce(environment, value, parameter.type);
  if (coerced !== undefined) return coerced;
  const expected = formatType(parameter.type);
  throw typeError(
    `Type mismatch for '${parameter.name}' of ${name}: expected ${expected} but was ${typeNameOf(value)}`,
  );
}
