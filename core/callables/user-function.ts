import { type EntityReader, fromJavaScript, toJavaScript } from '../values/index.js';
import { coerceArguments } from './coercion.js';
import { endOfRelationship, labelsOfNode, propertiesOf, startOfRelationship, typeOfRelationship } from './entities.js';
import type { FunctionEnvironment, ScalarFunction } from './function.js';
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

export function userFunction({ signature: text, description = '', call }: UserFunction): ScalarFunction {
  const [{ name }, signature] = [splitSignature(text), parseSignature(text)];
  return {
    kind: 'scalar',
    name,
    description,
    category: '',
    origin: 'user',
    deterministic: false,
    signatures: [signature],
    call(environment, ...args) {
      const reader = entityReaderOf(environment);
      const inputs = coerceArguments(environment, name, signature.parameters, args);
      try {
        return fromJavaScript(call(...inputs.map((input) => toJavaScript(input, reader))), signature.returns);
      } catch (cause) {
        throw callFailed('function', name, String(cause), cause);
      }
    },
  };
}
