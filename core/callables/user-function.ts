import { argumentError } from '../errors/index.js';
import { type EntityReader, fromJavaScript, toJavaScript, type Value } from '../values/index.js';
import { coerceArguments } from './coercion.js';
import { endOfRelationship, labelsOfNode, propertiesOf, startOfRelationship, typeOfRelationship } from './entities.js';
import type { AggregateFunction, FunctionDefinition, FunctionEnvironment, ScalarFunction } from './function.js';
import { callFailed } from './refusal.js';
import { parseSignature, splitSignature } from './signature.js';

/** A function of the user's own, over plain JavaScript values. */
export interface UserFunction {
  /** Such as `example.greet(name :: STRING, times = 1 :: INTEGER) :: STRING`. */
  readonly signature: string;
  readonly description?: string;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- The signature, not TypeScript, knows the types.
  readonly call: (...args: any[]) => unknown;
}

/** An aggregating function of the user's own. */
export interface UserAggregate extends Omit<UserFunction, 'call'> {
  /** Called once for each group. `add` gets the arguments of each of its rows, nulls too. */
  readonly aggregate: () => { add: (...args: Parameters<UserFunction['call']>) => void; result: () => unknown };
}

export function entityReaderOf(environment: FunctionEnvironment): EntityReader {
  return {
    labels: (node) => labelsOfNode(environment, node),
    type: (relationship) => typeOfRelationship(environment, relationship),
    ends: (relationship) => [
      startOfRelationship(environment, relationship),
      endOfRelationship(environment, relationship),
    ],
    properties: (entity) => propertiesOf(environment, entity)!,
  };
}

export function userFunction(definition: UserFunction): ScalarFunction;
export function userFunction(definition: UserAggregate): AggregateFunction;
export function userFunction(definition: UserFunction | UserAggregate): FunctionDefinition;
export function userFunction(definition: UserFunction | UserAggregate): FunctionDefinition {
  const { signature: text, description = '', call, aggregate } = definition as UserFunction & Partial<UserAggregate>;
  const [{ name }, signature] = [splitSignature(text), parseSignature(text)];
  if ((typeof call === 'function') === (typeof aggregate === 'function')) {
    throw argumentError(`The function '${name}' needs either \`call\` or \`aggregate\``);
  }
  const common = { name, description, category: '', origin: 'user', signatures: [signature] } as const;

  function guarded<T>(run: () => T): T {
    try {
      return run();
    } catch (cause) {
      throw callFailed('function', name, String(cause), cause);
    }
  }

  /** Gives the arguments to the user's code as plain values. */
  function pass<T>(environment: FunctionEnvironment, args: Value[], take: (inputs: unknown[]) => T): T {
    const reader = entityReaderOf(environment);
    const inputs = coerceArguments(environment, name, signature.parameters, args);
    return guarded(() => take(inputs.map((input) => toJavaScript(input, reader))));
  }

  if (aggregate === undefined) {
    return {
      ...common,
      kind: 'scalar',
      deterministic: false,
      call: (environment, ...args) =>
        pass(environment, args, (inputs) => fromJavaScript(call(...inputs), signature.returns)),
    };
  }
  return {
    ...common,
    kind: 'aggregate',
    create(environment) {
      const own = guarded(aggregate);
      return {
        add: (...args) => pass(environment, args, (inputs) => own.add(...inputs)),
        result: () => guarded(() => fromJavaScript(own.result(), signature.returns)),
      };
    },
  };
}
