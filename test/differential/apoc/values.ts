// Arguments as Cypher text, by type. `n0`, `r0` and `p0` are parts of the graph: see `bindingsFor`.
import type { Random } from '../random.js';

export type Maker = (random: Random) => string;

export const quoted = (text: string) => `'${text.replace(/['\\]/g, '\\$&').replaceAll('\n', '\\n')}'`;

/** One of some expressions, or of what some makers make. */
export const oneOf =
  (...choices: (string | Maker)[]): Maker =>
  (random) => {
    const choice = random.pick(choices);
    return typeof choice === 'string' ? choice : choice(random);
  };

export const texts = (...choices: string[]) => oneOf(...choices.map(quoted));
export const words = (all: string) => texts(...all.split(' '));

export const listOf =
  (item: Maker, min = 0, max = 5): Maker =>
  (random) =>
    `[${random.times(min, max, () => (random.chance(0.03) ? 'null' : item(random))).join(', ')}]`;

/** A map with some of these keys. Those that end in `!` are always there. */
export const someOf =
  (settings: Record<string, Maker>, share = 0.3): Maker =>
  (random) => {
    const keys = Object.keys(settings).filter((key) => key.endsWith('!') || random.chance(share));
    return `{${keys.map((key) => `\`${key.replace(/!$/, '')}\`: ${settings[key](random)}`).join(', ')}}`;
  };

export const boolean = oneOf('true', 'false');
export const smallInteger = oneOf('0', '1', '1', '2', '2', '3', '4', '7', '-1', '-2');
export const integer = oneOf(smallInteger, smallInteger, smallInteger, oneOf('10', '255', '1000', '-77', '123456'));
export const float = oneOf('0.0', '0.5', '1.0', '2.0', '2.25', '-1.5', '0.1', '1234.5678', '1e10', '-1e-5');
export const number = oneOf(integer, integer, float);
export const key = words('a a b b c id name i l Z a.b');
export const label = words('A A B C New');
export const type = words('R R S T NEW');
export const propertyKey = words('name name i i f l tags m id none');
export const node = oneOf('n0', 'n1', 'n2', 'n3', 'n4');
export const relationship = oneOf('r0', 'r1', 'r2', 'r3', 'r4');
export const path = oneOf('p0', 'p1', 'p2', 'p3', 'p4');

const pieces = [
  ...['a', 'b', 'ab', 'foo', 'Bar', 'FOO', 'userID', 'x2', '42', 'Smith', 'knight', 'Schmidt', 'é', 'Über', 'ß', 'Ж'],
  ...['日本', '😀', ' ', ' ', ' ', '  ', '_', '-', '.', ',', "'", '"', '\\', '\n', '%', '+', '/', '&', '*', '~'],
];
export const sentence: Maker = (random) => quoted(random.times(0, 5, () => random.pick(pieces)).join(''));
export const string = oneOf(sentence, words('a b ab A 1 true'));

export const temporal = oneOf(
  "date('2021-03-04')",
  "date('1999-12-31')",
  "localtime('10:11')",
  "localtime('23:01:02.5')",
  "time('10:11:12+02:00')",
  "localdatetime('2021-03-04T10:11')",
  "localdatetime('2020-02-29T00:00:01.000123')",
  "datetime('2021-03-04T10:11:12.345Z')",
  "datetime('2021-01-03T17:00-05:30')",
  "datetime('2021-07-04T10:11:12[Europe/Berlin]')",
);
export const duration = oneOf("duration('P1D')", "duration('P1Y2M3DT4H5M6.789S')", "duration('PT90M')");
const point = oneOf('point({x: 1, y: 2})', 'point({latitude: 50.5, longitude: 8, height: 3})');
export const scalar = oneOf(number, number, string, string, boolean, oneOf(temporal, duration, point));

export const map: Maker = (random) => {
  const keys = new Set(random.times(0, 4, () => random.pick(['a', 'b', 'c', 'id', 'name', 'Z', '`a.b`'])));
  return `{${[...keys].map((name) => `${name}: ${inner(random)}`).join(', ')}}`;
};
const inner: Maker = (random) =>
  random.weighted(
    [5, () => smallInteger(random)],
    [5, () => scalar(random)],
    [1, () => 'null'],
    [1.5, () => map(random)],
    [1.5, () => listOf(inner, 0, 2)(random)],
  );
export const mixedList = oneOf(listOf(inner), listOf(oneOf('1', '1.0', "'1'", '2', '[1]', '[1.0]', '{a: 1}', 'n0')));
export const list = oneOf(
  listOf(smallInteger, 0, 7),
  listOf(smallInteger),
  listOf(words('a b c ab B')),
  oneOf(listOf(number), listOf(string), listOf(node), listOf(listOf(smallInteger, 0, 2))),
  mixedList,
);
export const any = oneOf(smallInteger, scalar, scalar, list, map, oneOf(node, node, relationship, path));
export const storable = oneOf(smallInteger, scalar, listOf(smallInteger, 1, 3), listOf(words('x y'), 1, 2));
export const properties = someOf({ name: string, i: smallInteger, x: storable, y: oneOf(storable, 'null') }, 0.4);

const makers: Record<string, Maker> = {
  ANY: any,
  BOOLEAN: boolean,
  INTEGER: integer,
  FLOAT: number,
  'INTEGER | FLOAT': number,
  STRING: string,
  MAP: map,
  NODE: node,
  RELATIONSHIP: relationship,
  PATH: path,
  'LIST<ANY>': list,
};

export function makerOfType(name: string): Maker {
  return makers[name] ?? listOf(makerOfType(/^LIST<(.*)>$/.exec(name)![1]));
}
