import { Refusal } from '../../../callables/index.js';
import { type ChangeEvent, type NodeSummary, stateBeyond } from '../../../transaction/index.js';
import { asList, equals, isMap, type MapValue, type Value } from '../../../values/index.js';

/** An event with what a selector may ask about its commit. */
export interface Candidate {
  readonly event: ChangeEvent;
  readonly metadata: MapValue;
}

export type Selector = (candidate: Candidate) => boolean;

const commonFields = ['select', 'operation', 'changesTo', 'executingUser', 'authenticatedUser', 'txMetadata'];
const endFields = ['select', 'elementId', 'key', 'labels'];
const fieldsBySelect: ReadonlyMap<Value, readonly string[]> = new Map([
  ['e', commonFields],
  ['n', [...commonFields, 'elementId', 'key', 'labels']],
  ['r', [...commonFields, 'elementId', 'key', 'type', 'start', 'end']],
]);

function text(field: string, value: Value): string {
  if (typeof value === 'string') return value;
  throw new Refusal(`A selector's '${field}' must be a string`);
}

function texts(field: string, value: Value): string[] {
  const items = asList(value);
  if (items?.every((item) => typeof item === 'string')) return [...items] as string[];
  throw new Refusal(`A selector's '${field}' must be a list of strings`);
}

function map(what: string, value: Value): MapValue {
  if (isMap(value)) return value;
  throw new Refusal(`${what} must be a map`);
}

function fieldsOf(selector: MapValue, allowed: readonly string[]): [string, Value][] {
  const unknown = [...selector.keys()].find((field) => !allowed.includes(field));
  if (unknown === undefined) return [...selector].filter(([, value]) => value !== null);
  throw new Refusal(`This selector has no field '${unknown}'. It has ${allowed.join(', ')}`);
}

function includes(entries: MapValue, wanted: MapValue): boolean {
  return [...wanted].every(([key, value]) => equals(entries.get(key) ?? null, value) === true);
}

function changedKeys([, , , before, after]: ChangeEvent): Set<string> {
  const states = before && after ? [stateBeyond(before, after), stateBeyond(after, before)] : [(before ?? after)!];
  return new Set(states.flatMap(([, properties]) => [...properties.keys()]));
}

/** A test of an entity's id, key or labels. `idPrefix` is what its element id starts with. */
function summaryTest(field: string, value: Value, idPrefix: string): (summary: NodeSummary) => boolean {
  if (field === 'elementId') {
    const elementId = text(field, value);
    return ([id]) => `${idPrefix}${id}` === elementId;
  }
  if (field === 'key') {
    const wanted = map("A selector's 'key'", value);
    return ([, , keys]) => includes(new Map(keys.flatMap(([, values]) => [...values])), wanted);
  }
  const wanted = field === 'type' ? [text(field, value)] : texts(field, value);
  return ([, names]) => wanted.every((name) => names.includes(name));
}

function endTest(side: 'start' | 'end', value: Value, databaseId: string): Selector {
  const tests = fieldsOf(map(`A selector's '${side}'`, value), endFields).flatMap(([field, wanted]) => {
    if (field !== 'select') return [summaryTest(field, wanted, `4:${databaseId}:`)];
    if (wanted === 'n') return [];
    throw new Refusal(`A selector's '${side}' selects a node, so its 'select' must be 'n'`);
  });
  return ({ event: [, , ends] }) => ends !== null && tests.every((test) => test(ends[side === 'start' ? 0 : 1]));
}

function fieldTest(field: string, value: Value, select: Value, databaseId: string): Selector {
  switch (field) {
    case 'select':
      return ({ event: [, , ends] }) => value === 'e' || (value === 'n') === (ends === null);
    case 'operation':
      if (value === 'c' || value === 'u' || value === 'd') return ({ event: [operation] }) => operation === value;
      throw new Refusal("A selector's 'operation' must be 'c', 'u' or 'd'");
    case 'changesTo': {
      const wanted = texts(field, value);
      return ({ event }) => {
        const changed = changedKeys(event);
        return wanted.every((key) => changed.has(key));
      };
    }
    case 'executingUser':
    case 'authenticatedUser': {
      const user = text(field, value);
      return ({ metadata }) => metadata.get(field) === user;
    }
    case 'txMetadata': {
      const wanted = map("A selector's 'txMetadata'", value);
      return ({ metadata }) => includes(metadata.get(field) as MapValue, wanted);
    }
    case 'start':
    case 'end':
      return endTest(field, value, databaseId);
  }
  const test = summaryTest(field, value, `${select === 'n' ? 4 : 5}:${databaseId}:`);
  if (field !== 'labels') return ({ event: [, entity] }) => test(entity);
  // Labels count if the node has them all before the change, or all after it.
  return ({ event: [, entity, , before, after] }) => {
    if (test(entity)) return true;
    if (before === null || after === null) return false;
    const [id, labels, keys] = entity;
    return test([id, [...labels.filter((label) => !before[0].includes(label)), ...after[0]], keys]);
  };
}

/** An event is selected if it passes all fields of any one selector, or if there are no selectors. */
export function compileSelectors(selectors: readonly Value[], databaseId: string): Selector {
  const alternatives = selectors.map((given) => {
    const selector = map('A selector', given);
    const select = selector.get('select') ?? null;
    const allowed = fieldsBySelect.get(select);
    if (allowed === undefined) throw new Refusal("A selector's 'select' must be 'e', 'n' or 'r'");
    return fieldsOf(selector, allowed).map(([field, value]) => fieldTest(field, value, select, databaseId));
  });
  if (alternatives.length === 0) return () => true;
  return (candidate) => alternatives.some((tests) => tests.every((test) => test(candidate)));
}
