import { type FunctionEnvironment, propertiesOf, Refusal } from '../../../callables/index.js';
import { isList, kindOf, type ListValue, type Value } from '../../../values/index.js';
import { javaFormat } from '../java/format.js';
import { Library } from './library.js';

const library = new Library('apoc');
export const apocGeneral = library.definitions;

/** APOC's names for types, such as LOCAL_DATE_TIME and, if asked, LIST OF STRING. */
export function apocTypeName(value: Value, namesItems: boolean = false): string {
  const name = kindOf(value).replace(/[A-Z]/g, '_$&').toUpperCase();
  if (name !== 'LIST' || !namesItems) return name;
  const [only, ...others] = new Set(isList(value) ? value.map((item) => apocTypeName(item)) : []);
  return `LIST OF ${only === undefined || others.length > 0 ? 'ANY' : only}`;
}

/** Tools look for the class of the cause, followed by their own message. */
export function validate(
  environment: FunctionEnvironment,
  fails: boolean | null,
  message: string | null,
  args: ListValue | null,
): true {
  if (fails !== true) return true;
  const text = args === null || args.length === 0 ? String(message) : javaFormat(environment, String(message), args);
  throw new Refusal(text, 'java.lang.RuntimeException');
}

library.add('version() :: STRING', 'The version of APOC that these functions are compared with.', () => '5.26.19');
library.addWithEnvironment(
  'util.validatePredicate(predicate? :: BOOLEAN, message? :: STRING, params? :: LIST<ANY>) :: BOOLEAN',
  'Fails with the message if the predicate is true, and is true otherwise.',
  validate,
  { random: true },
);
library.add('meta.cypher.type(value? :: ANY) :: STRING', 'The name of the type of a value.', (value: Value) =>
  apocTypeName(value, true),
);
library.add(
  'meta.cypher.isType(value? :: ANY, type? :: STRING) :: BOOLEAN',
  'Whether a value has the named type.',
  (value: Value, type: string | null) => apocTypeName(value, true) === type?.toUpperCase(),
);
library.addWithEnvironment(
  'meta.cypher.types(props? :: ANY) :: MAP',
  'The name of the type of each property.',
  (environment, object: Value) =>
    new Map(Array.from(propertiesOf(environment, object) ?? [], ([key, value]) => [key, apocTypeName(value, true)])),
);
