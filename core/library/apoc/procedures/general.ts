import { setTimeout as sleep } from 'node:timers/promises';
import { formatProcedureSignature, formatSignature, type ProcedureStream } from '../../../callables/index.js';
import {
  asList,
  equivalent,
  float,
  type IntegerValue,
  isMap,
  isNumber,
  type ListValue,
  NodeRef,
  PathRef,
  RelationshipRef,
  toDouble,
  type Value,
} from '../../../values/index.js';
import { toJson } from '../formats/json-writer.js';
import { pairedWithOffset, partitioned } from '../functions/collections.js';
import { validate } from '../functions/general.js';
import { soundex } from '../functions/words.js';
import { compareUnits, javaKeysOf, longOf } from '../java/text.js';
import { ApocProcedures } from './group.js';
import { setProperties } from './writes.js';

const procedures = new ApocProcedures('apoc');
export const apocGeneralProcedures = procedures.definitions;

function* asRows(items: ListValue): ProcedureStream {
  for (const item of items) yield [item];
}

const lists = '(value :: LIST<ANY>)';

procedures.addPortable(
  `coll.partition(coll? :: LIST<ANY>, batchSize :: INTEGER) :: ${lists}`,
  'A row for each list of a size that a list is cut into.',
  (_, items: ListValue | null, size: IntegerValue) => asRows(partitioned(items, size)),
);
procedures.addPortable(
  `coll.zipToRows(list1 :: LIST<ANY>, list2 :: LIST<ANY>) :: ${lists}`,
  'A row for each item of the first list, paired with that of the second.',
  function* (_, a: ListValue, b: ListValue) {
    for (const [at, item] of a.entries()) yield [[item, b[at] ?? null]];
  },
);
procedures.addPortable(
  `coll.pairWithOffset(coll :: LIST<ANY>, offset :: INTEGER) :: ${lists}`,
  'A row for each item, paired with the one so many places on.',
  (_, items: ListValue, offset: IntegerValue) => asRows(pairedWithOffset(items, offset)),
);
procedures.addPortable(
  `coll.split(coll? :: LIST<ANY>, value? :: ANY) :: ${lists}`,
  'A row for each run of items between those that equal a value.',
  (_, items: ListValue | null, separator: Value) => {
    const runs: Value[][] = [[]];
    for (const item of items ?? []) {
      if (equivalent(item, separator)) runs.push([]);
      else runs.at(-1)!.push(item);
    }
    return asRows(runs.filter((run) => run.length > 0));
  },
);

/** The columns of `apoc.coll.elements`: for each suffix its type, and an item as that type. */
const elementForms: readonly [suffix: string, type: string, convert: (item: Value) => Value][] = [
  ['', 'ANY', (item) => item],
  ['s', 'STRING', (item) => (typeof item === 'string' ? item : null)],
  ['i', 'INTEGER', (item) => (isNumber(item) ? longOf(item) : null)],
  ['f', 'FLOAT', (item) => (isNumber(item) ? float(toDouble(item)) : null)],
  ['b', 'BOOLEAN', (item) => (typeof item === 'boolean' ? item : null)],
  ['l', 'LIST<ANY>', asList],
  ['m', 'MAP', (item) => (isMap(item) ? item : null)],
  ['n', 'NODE', (item) => (item instanceof NodeRef ? item : null)],
  ['r', 'RELATIONSHIP', (item) => (item instanceof RelationshipRef ? item : null)],
  ['p', 'PATH', (item) => (item instanceof PathRef ? item : null)],
];
const places = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
const elementOutputs = elementForms.flatMap(([suffix, type]) =>
  places.map((place) => `_${place + 1}${suffix} :: ${type}`),
);
procedures.addPortable(
  `coll.elements(coll :: LIST<ANY>, limit = -1 :: INTEGER, offset = 0 :: INTEGER) :: (${elementOutputs.join(', ')}, elements :: INTEGER)`,
  'Up to ten items of a list, each in a column for every type.',
  (_, all: ListValue, limit: IntegerValue, offset: IntegerValue) => {
    const items = all
      .slice(Math.max(0, Number(offset)))
      .slice(0, limit < 0 ? places.length : Math.min(places.length, Number(limit)));
    const row = elementForms.flatMap(([, , convert]) => places.map((place) => convert(items[place] ?? null)));
    return [[...row, items.length]];
  },
);

procedures.addWriting(
  'convert.setJsonProperty(node :: NODE, key :: STRING, value? :: ANY)',
  'Stores a value in a property, as JSON.',
  ({ writer, environment }, node: NodeRef, key: string, value: Value) =>
    setProperties(writer, node, new Map([[key, toJson(environment, value, javaKeysOf)]])),
);
procedures.addPortable(
  'text.phoneticDelta(text1? :: STRING, text2? :: STRING) :: (phonetic1 :: STRING, phonetic2 :: STRING, delta :: INTEGER)',
  'The Soundex codes of two texts, and at how many of their four places they agree.',
  (_, ...texts: (string | null)[]) => {
    const [a, b] = texts.map((text) => text && soundex(text));
    return [[a, b, [...(a ?? '')].filter((unit, at) => unit === b?.[at]).length]];
  },
);
procedures.add('util.sleep(duration? :: INTEGER)', 'Waits some milliseconds.', function* ({ signal }, millis: Value) {
  yield sleep(Math.max(0, Math.min(2 ** 31 - 1, Number(millis))), undefined, { signal });
});
procedures.addPortable(
  'util.validate(predicate? :: BOOLEAN, message? :: STRING, params? :: LIST<ANY>)',
  'Fails with the message if the predicate is true.',
  ({ environment }, fails: boolean | null, message: string | null, args: ListValue | null) =>
    void validate(environment, fails, message, args),
);
procedures.add(
  'help(proc :: STRING) :: (type :: STRING, name :: STRING, text :: STRING, signature :: STRING, roles :: LIST<STRING>, writes :: BOOLEAN, core :: BOOLEAN, isDeprecated :: BOOLEAN)',
  "APOC's functions and procedures whose name has a text; after a `+`, their description may have it too.",
  (context, query: string) => {
    const wanted = query.replace(/\+$/, '').trim().toLowerCase();
    const all = [...context.listProcedures(), ...context.functions.list(context.environment.language)];
    return all
      .filter(
        ({ name, description }) =>
          name.startsWith('apoc.') &&
          `${name} ${query.endsWith('+') ? description : ''}`.toLowerCase().includes(wanted),
      )
      .sort((a, b) => compareUnits(a.name, b.name))
      .map((entry) => {
        const [type, signature] =
          'mode' in entry
            ? ['procedure', formatProcedureSignature(entry)]
            : ['function', formatSignature(entry.name, entry.signatures[0])];
        return [type, entry.name, entry.description, signature, null, null, true, entry.deprecatedBy !== undefined];
      });
  },
);
