import { randomBytes, randomUUID } from 'node:crypto';
import { propertiesOf } from '../../callables/index.js';
import {
  asList,
  equals,
  float,
  formatType,
  integer,
  isInteger,
  isMap,
  parseUuid,
  PathRef,
  pointDistance,
  pointOfMap,
  PointValue,
  pointWithinBox,
  typeOf,
  uuidOfBytes,
  UuidValue,
  type Value,
  VectorValue,
} from '../../values/index.js';
import { invalidInput, listArgument, outOfRange, stringArgument } from '../arguments.js';
import { FunctionGroup } from '../function-group.js';
import { characterCount } from './strings.js';

const scalars = new FunctionGroup('Scalar');
const predicates = new FunctionGroup('Predicate');
const spatial = new FunctionGroup('Spatial');
const uuids = new FunctionGroup('UUID');

export const generalGroups = [scalars, predicates, spatial, uuids];

scalars.add(
  'coalesce(input :: ANY...) :: ANY',
  'The first argument that is not null.',
  (_, ...values) => values.find((value) => value !== null) ?? null,
);
scalars.add('nullIf(v1 :: ANY, v2 :: ANY) :: ANY', 'Null if two values are equal, else the first.', (_, a, b) =>
  equals(a, b) ? null : a,
);
scalars.strict('head(list :: LIST<ANY>) :: ANY', 'The first item.', (_, list) => listArgument('head', list)[0] ?? null);
scalars.strict(
  'last(list :: LIST<ANY>) :: ANY',
  'The last item.',
  (_, list) => listArgument('last', list).at(-1) ?? null,
);
scalars.add(
  ['[5] size(input :: STRING | LIST<ANY>) :: INTEGER', '[25] size(input :: STRING | VECTOR | LIST<ANY>) :: INTEGER'],
  'The number of characters in a string, or of items in a list or vector.',
  (_, input) => {
    if (input === null) return null;
    if (typeof input === 'string') return characterCount(input);
    if (Array.isArray(input) || input instanceof Uint8Array) return input.length;
    if (input instanceof VectorValue) return input.coordinates.length;
    throw invalidInput('size', 'a STRING or a LIST', input);
  },
);
scalars.strict('character_length(input :: STRING) :: INTEGER', 'The number of characters.', (_, input) =>
  characterCount(stringArgument('character_length', input)),
);
scalars.alias('char_length', 'character_length');
scalars.strict(
  '[25] cardinality(input :: MAP | LIST<ANY> | PATH) :: INTEGER',
  'The number of entries in a map, items in a list, or nodes and relationships in a path.',
  (environment, input) =>
    input instanceof PathRef
      ? input.ids.length
      : (propertiesOf(environment, input)?.size ?? listArgument('cardinality', input).length),
);
scalars.add('valueType(input :: ANY) :: STRING', 'The narrowest type of a value.', (_, input) =>
  formatType(typeOf(input)),
);
scalars.add('randomUUID() :: STRING', 'A random UUID, as a string.', () => randomUUID(), false);
scalars.add(
  'timestamp() :: INTEGER',
  'Milliseconds since 1970 at the start of the statement.',
  (environment) => environment.statementStartMillis,
);
// Within LOAD CSV these two are replaced by its own variables.
scalars.add('file() :: STRING', 'The file that LOAD CSV is reading, or null.', () => null);
scalars.add('linenumber() :: INTEGER', 'The line that LOAD CSV has reached, or null.', () => null);

predicates.strict(
  'isEmpty(input :: STRING | MAP | LIST<ANY>) :: BOOLEAN',
  'Whether a string, map or list has nothing in it.',
  (_, input) => {
    const size = isMap(input) ? input.size : (typeof input === 'string' ? input : asList(input))?.length;
    if (size === undefined) throw invalidInput('isEmpty', 'a LIST, a MAP or a STRING', input);
    return size === 0;
  },
);

spatial.strict('point(input :: MAP) :: POINT', 'A point from its coordinates.', (environment, input) => {
  const entries = propertiesOf(environment, input);
  if (entries === null) throw invalidInput('point', 'a MAP', input);
  return pointOfMap(entries);
});
spatial.add(
  'point.distance(from :: POINT, to :: POINT) :: FLOAT',
  'The distance between two points of one system; on the globe, in metres.',
  (_, from, to) => {
    const distance = from instanceof PointValue && to instanceof PointValue ? pointDistance(from, to) : null;
    return distance === null ? null : float(distance);
  },
);
spatial.add(
  'point.withinBBox(point :: POINT, lowerLeft :: POINT, upperRight :: POINT) :: BOOLEAN',
  'Whether a point lies in a box, its edges included.',
  (_, point, low, high) =>
    point instanceof PointValue && low instanceof PointValue && high instanceof PointValue
      ? pointWithinBox(point, low, high)
      : null,
);

/** Version 7: the time in milliseconds, then random bits. */
function timeOrderedUuid(): UuidValue {
  const bytes = randomBytes(16);
  bytes.writeUIntBE(Date.now(), 0, 6);
  bytes[6] = 0x70 | (bytes[6] & 0x0f);
  bytes[8] = 0x80 | (bytes[8] & 0x3f);
  return uuidOfBytes(bytes);
}

function uuidOfHalves(halves: readonly Value[]): UuidValue {
  const bytes = Buffer.alloc(16);
  halves.forEach((half, index) => {
    if (!isInteger(half)) throw invalidInput('uuid', 'an INTEGER', half);
    bytes.writeBigInt64BE(BigInt(half), index * 8);
  });
  return uuidOfBytes(bytes);
}

uuids.add(
  [
    '[25] uuid() :: UUID',
    '[25] uuid(name :: STRING) :: UUID',
    '[25] uuid(mostSigBits :: INTEGER, leastSigBits :: INTEGER) :: UUID',
  ],
  'A new UUID, or the one that a string or two integers spell.',
  (_, ...args) => {
    if (args.includes(null)) return null;
    if (args.length !== 1) return args.length === 0 ? timeOrderedUuid() : uuidOfHalves(args);
    const groups = stringArgument('uuid', args[0]).split('-', 6);
    const value = parseUuid(
      groups.map((group, index) => group && group.padStart([8, 4, 4, 4, 12][index], '0')).join('-'),
    );
    if (value === null) throw outOfRange('uuid', 'the string is not a UUID');
    return value;
  },
  false,
);
for (const [half, offset] of [['most', 0] as const, ['least', 8] as const]) {
  const name = `uuid.${half}SignificantBits`;
  uuids.strict(`[25] ${name}(uuid :: UUID) :: INTEGER`, `The ${half} significant half of a UUID.`, (_, value) => {
    if (!(value instanceof UuidValue)) throw invalidInput(name, 'a UUID', value);
    return integer(Buffer.from(value.bytes).readBigInt64BE(offset));
  });
}
