import type { Profile } from './profile.js';
import * as v from './values.js';
import { listOf, type Maker, oneOf, quoted, someOf, texts, words } from './values.js';

const unit = words('ms ms s s m h d millis seconds minute hours DAYS w');
const zone = texts('', 'UTC', 'Europe/Berlin', 'America/New_York', 'GMT+08:00', 'GMT-5', '+02:00', 'PST', 'CET', 'No');
const time = oneOf(
  '0',
  '1',
  '-1',
  '18690',
  '1614852672',
  '1614852672345',
  '1625393472000',
  '-86400001',
  '951782400000',
);
const datePatterns: [pattern: string, ...texts: string[]][] = [
  ['yyyy-MM-dd HH:mm:ss', '2021-03-04 10:11:12', '2021-3-4 1:2:3', '2021-13-32 25:61:00', '2021-03-04 10:11:12 x', ''],
  ['yyyy-MM-dd', '2021-03-04', '2021-02-30', '1969-12-31', '2021-03-04T10:11', '21-03-04', '1500-03-01', 'x'],
  ['dd/MM/yy', '04/03/21', '04/03/99', '04/03/2021'],
  ['yyyyMMddHHmm', '202103041011'],
  ['MMM d, yyyy h:mm a', 'Mar 4, 2021 1:05 PM', 'march 4, 2021 12:05 am'],
  ["yyyy-MM-dd'T'HH:mm:ss.SSSXXX", '2021-03-04T10:11:12.345+02:00', '2021-03-04T10:11:12.5Z'],
  ["yyyy-MM-dd'T'HH:mm:ss'Z'", '2021-03-04T10:11:12Z'],
  ['EEE, dd MMM yyyy HH:mm:ss Z', 'Thu, 04 Mar 2021 10:11:12 +0200'],
  ['yyyy-MM-dd HH:mm z', '2021-03-04 10:11 PST', '2021-07-04 10:11 CEST', '2021-03-04 10:11 UTC'],
  ['HH:mm', '10:11', '24:00'],
  ['yyyy', '2021'],
  ['yyyy-DDD', '2021-063'],
  ['MMMM yyyy', 'March 2021'],
];
const pattern = oneOf(
  texts(...datePatterns.map(([text]) => text)),
  texts('', 'u', 'EEEE G', 'YYYY-ww W F', 'k K S', 'zzzz', 'X XX', 'LLL MMMMM', 'y yyy', 'Q', "''H 'o''clock'", '[H]'),
);
const namedPattern = words(
  'basic_date basic_date_time basic_date_time_no_millis basic_ordinal_date basic_time basic_t_time basic_week_date ' +
    'date date_hour date_hour_minute_second_millis date_time date_time_no_millis hour_minute hour_minute_second ' +
    'ordinal_date time time_no_millis t_time week_date weekyear_week year year_month year_month_day ' +
    'ISO_DATE iso_date iso_local_date iso_offset_date iso_time iso_local_time iso_offset_time iso_date_time ' +
    'iso_local_date_time iso_offset_date_time iso_zoned_date_time iso_ordinal_date iso_week_date iso_instant ' +
    'basic_iso_date rfc_1123_date_time',
);
const isoText = texts(
  ...['2021-03-04', '2021-03-04T10:11:12', '2021-03-04T10:11:12Z', '2021-03-04T10:11:12.345Z', '20210304', '10:11:12'],
  ...['2021-03-04T10:11:12.345+02:00', '2021-03-04T10:11+02:00[Europe/Athens]', 'Thu, 4 Mar 2021 10:11:12 GMT', ''],
);

function dateAndPattern(textName: string, patternName: string): Profile['together'] {
  return (random) => {
    const [form, ...examples] = random.pick(datePatterns);
    return { [textName]: quoted(random.pick(examples)), [patternName]: quoted(form) };
  };
}

export const json = texts(
  '{"a": 1, "b": [1, 2.0, "x"], "c": {"a": null, "d": true}}',
  '[{"a": 1, "b": {"a": 5}}, {"a": 2, "n": "x"}, {"c": 3}]',
  '[1, 2, [3, 4], 1e2, 12345678901234567890, "\\u00e9\\n"]',
  ...[
    "{a: 'x', /* note */ b: 01}",
    '{"a": 1} more',
    '{"a": [1,]}',
    '{"a": NaN}',
    '[]',
    '{}',
    '1',
    '"a"',
    'null',
    '',
    '{',
  ],
);
export const jsonPath = texts(
  ...['', '', '$', '$.a', '$.b', '$.c', 'c.d', '$.b[0]', '$.b[-1]', '$[0]', '$[*].a', '$..a', '$.*', '$[0,1]', '$[1:]'],
  ...[
    '$[:2]',
    "$['a','b']",
    '$[?(@.a > 1)]',
    '$[?(@.n)]',
    "$[?(@.n == 'x' || @.c)].a",
    '$.b.length()',
    '$.no.such',
    '$[',
  ],
);
const pathOptions = listOf(
  words('ALWAYS_RETURN_LIST AS_PATH_LIST DEFAULT_PATH_LEAF_TO_NULL SUPPRESS_EXCEPTIONS'),
  0,
  2,
);
export const xml = texts(
  '<a x="1"><b>one</b><b y="2">two <i>and</i> more</b><c/></a>',
  '<?xml version="1.0"?>\n<list>\n  <item id="1">a &amp; b</item>\n  <!-- note -->\n  <item id="2"><![CDATA[<x>]]></item>\n</list>',
  '<p:a xmlns:p="urn:p" p:k="v"><p:b>  spaced\n  text </p:b></p:a>',
  ...['<a>text</a>', '<!DOCTYPE a><a/>', '<a><b></a>', ''],
);
export const xpath = texts(
  '/',
  '',
  '/a/b',
  '//b',
  '//item[@id="2"]',
  '/list/item[1]',
  '//@id',
  '//b/text()',
  '/no',
  '//[',
);
export const relationshipFilter = texts('', '', 'R', 'R>', '<R', 'R|S', 'R>|<S', '>', '<', 'S>|T', ':R', 'R|R', 'NONE');
export const nodes = oneOf(v.node, listOf(v.node), listOf(v.node, 1, 2), 'id(n1)', '[id(n0), n2]', 'elementId(n3)');

const regex = texts(
  ' ',
  ',',
  '\\s+',
  'a',
  '(\\w)(\\d)?',
  '(?<first>[a-z])(?<rest>\\w*)',
  '',
  '[^a-z]',
  '(?i)FOO',
  '(',
  '.',
);
const decimal = words('0 1 -1 10 3 7 0.1 2.50 1e3 1E-8 -12.345 123456789012345678901234567890 .5 x');
const numberPattern = texts(
  '',
  '',
  '#,##0.00',
  '0.###',
  '000',
  '#.#%',
  '0.00E0',
  '#,##0.0;(#)',
  "'#'0 kg",
  '#',
  '#.00',
  '0#',
);
const language = texts('', 'en', 'en', 'de', 'fr', 'it');
const compression = someOf(
  { compression: words('GZIP DEFLATE NONE gzip'), charset: words('UTF-8 UTF-16 ISO-8859-1') },
  0.5,
);
const sortable: Maker = someOf({ a: v.smallInteger, b: words('x y Z'), c: v.number }, 0.8);
const pair = oneOf((random) => `[${v.key(random)}, ${v.any(random)}]`, listOf(v.key, 0, 3));
const templates: [template: string, ...args: Maker[]][] = [
  ['%s and %s', v.any, v.scalar],
  ['%d|%5d|%-5d|%05d|%,d|%+d', ...Array(6).fill(v.integer)],
  ['%f %.1f %8.2f %,.2f %e %.2E %g', ...Array(7).fill(v.float)],
  ['%x %X %o %#x %(d', ...Array(5).fill(v.integer)],
  ['%b %S %.2s %6s|%-6s|%%%n', v.any, ...Array(4).fill(v.string)],
  ['%2$s %1$s %<s', v.scalar, v.scalar],
  ['%tY-%<tm-%<td %<tB %<ta %<tj %<tF %<tD', v.temporal],
  ['%tH:%<tM:%<tS.%<tL %<tp %<tT %<tr', v.temporal],
  ['%d', v.scalar],
  ['%f', v.scalar],
  ['%s %s', v.scalar],
  ['50% off %q'],
];
export const templateAndArguments =
  (name: string): Profile['together'] =>
  (random) => {
    const [template, ...args] = random.pick(templates);
    return { [name]: quoted(template), params: `[${args.map((make) => make(random)).join(', ')}]` };
  };

export const functionProfiles: Profile[] = [
  { names: /^version$|^date\.(currentTimestamp|systemTimezone)$/, view: 'valueType(v)' },
  { names: /^create\.uuid(Base64)?$|^text\.random$|^coll\.randomItems$/, view: 'size(v)' },
  { names: /^coll\.randomItem$/, args: { coll: listOf(oneOf('1'), 0, 1) } },
  { names: /^coll\.shuffle$/, anyListOrder: true },
  { names: /^text\.random$/, args: { length: v.smallInteger, valid: words('a-c XYZ 0-9a-f') } },
  {
    names: /^any\./,
    args: { object: oneOf(v.node, v.relationship, v.any), key: v.propertyKey, keys: listOf(v.propertyKey) },
  },
  { names: /^bitwise/, args: { operator: words('& | ^ ~ << >> >>> AND or XOR not ?') } },
  { names: /^coll\./, args: { value: oneOf(v.smallInteger, v.any), item: oneOf(v.smallInteger, v.any) } },
  { names: /^coll\./, args: { count: v.smallInteger, itemCount: v.smallInteger, index: v.smallInteger } },
  { names: /^coll\.fill/, args: { item: v.string } },
  {
    names: /^coll\.sort(Maps|Multi)/,
    args: { list: listOf(sortable), coll: listOf(sortable), prop: words('a ^a b ^b c') },
  },
  { names: /^coll\.sortMulti/, args: { orderFields: listOf(words('a ^a b ^b'), 0, 2) } },
  { names: /^coll\.sortNodes/, args: { prop: words('id ^id name ^name i ^i') } },
  {
    names: /^coll\.sortText/,
    args: { conf: someOf({ locale: words('de en sv') }), coll: listOf(words('a B b Ä z é e 10 9')) },
  },
  {
    names: /Json|^json/,
    args: { json, list: json, map: json, path: jsonPath, pathOptions, key: words('json json name no') },
  },
  {
    names: /^convert\.to(Node|Relationship)List/,
    args: { list: oneOf(listOf(v.node), v.any), relList: oneOf(listOf(v.relationship), v.any) },
  },
  { names: /^convert\.toSortedJsonMap/, args: { value: oneOf(v.map, v.map, v.any) } },
  {
    names: /^create\./,
    args: { labels: listOf(v.label, 0, 2), props: v.properties, relType: v.type, propertyNames: listOf(v.propertyKey) },
  },
  {
    names: /^create\.uuid/,
    args: {
      uuid: words('290d6cba-ce94-455e-b59f-029cf1e395c5 1-2-3-4-5 x'),
      base64Uuid: words('KQ1sus6URV61nwKc8eOVxQ KQ1sus6URV61nwKc8eOVxQ== vX8dM5XoSe2ldoc/QzMEyw x'),
    },
  },
  {
    names: /^data\.url/,
    args: {
      url: words(
        'http://a.example https://u:p@a.example:8443/x/y.html?q=1&r#top ftp://a.example/ file:///tmp/x neo4j://a.example:7687 a.example/x mailto:u@a.example http://a.example/a%20b?',
      ),
    },
  },
  { names: /^date\./, args: { time, unit, toUnit: unit, addUnit: unit, format: pattern, timezone: zone } },
  { names: /^date\.field$/, args: { unit: words('ms s m h d w month year years days weekday millis x') } },
  { names: /^date\.parse|^temporal\.toZoned/, args: { timezone: zone }, together: dateAndPattern('time', 'format') },
  { names: /^temporal\.toZoned/, view: 'v.epochMillis + " " + v.offset' },
  { names: /^date\.fields/, together: dateAndPattern('date', 'pattern') },
  {
    names: /^date\.toYears/,
    together: (random) => (random.chance(0.5) ? { value: time(random) } : dateAndPattern('value', 'format')!(random)),
  },
  { names: /^date\.fromISO/, args: { time: isoText } },
  {
    names: /^date\.convertFormat/,
    args: { temporal: isoText, currentFormat: namedPattern, convertTo: oneOf(pattern, namedPattern) },
    together: (random) => (random.chance(0.4) ? {} : dateAndPattern('temporal', 'currentFormat')!(random)),
  },
  {
    names: /^temporal\.format/,
    args: {
      temporal: oneOf(v.temporal, v.temporal, v.duration, v.scalar),
      input: oneOf(v.duration, v.duration, v.temporal),
      format: oneOf(pattern, namedPattern),
    },
  },
  { names: /^hashing/, args: { excludedPropertyKeys: listOf(v.propertyKey), propertyExcludes: listOf(v.propertyKey) } },
  {
    names: /^hashing/,
    args: {
      config: someOf(
        {
          digestAlgorithm: words('MD5 SHA-1 SHA-256'),
          strategy: words('EAGER LAZY'),
          ...Object.fromEntries(
            ['allNodes', 'allRels', 'map'].flatMap((of) =>
              ['Allow', 'Disallow'].map((verb) => [`${of}${verb}List`, listOf(v.propertyKey, 1)]),
            ),
          ),
          ...Object.fromEntries(
            ['node', 'rel'].flatMap((of) =>
              ['Allow', 'Disallow'].map((verb) => [
                `${of}${verb}Map`,
                someOf({ A: listOf(v.propertyKey), R: listOf(v.propertyKey) }, 0.7),
              ]),
            ),
          ),
        },
        0.15,
      ),
    },
  },
  { names: /^label\./, args: { node: oneOf(v.node, v.relationship, v.any), label: oneOf(v.label, v.type) } },
  {
    names: /^map\./,
    args: {
      key: v.key,
      keys: listOf(v.key, 0, 3),
      delimiter: words('. . _'),
      config: someOf({ recursive: v.boolean }, 0.7),
    },
  },
  { names: /^map\.(from|set)Pairs/, args: { pairs: listOf(pair) } },
  { names: /^map\.(from|set)Lists/, args: { keys: listOf(v.key, 1, 2), values: listOf(v.any, 1, 2) } },
  { names: /^map\.fromNodes/, args: { label: v.label, prop: words('id lat none') } },
  { names: /^map\.groupBy/, args: { values: listOf(oneOf(v.map, v.map, v.node)) } },
  { names: /^map\.updateTree/, args: { data: listOf((random) => `[${v.smallInteger(random)}, ${v.map(random)}]`) } },
  {
    names: /^meta\.cypher/,
    args: { type: texts('INTEGER', 'string', 'FLOAT', 'MAP', 'LIST', 'LIST OF INTEGER', 'NODE', 'NULL') },
  },
  {
    names: /^meta\.nodes/,
    args: { nodes: listOf(v.label, 0, 3), config: someOf({ rels: listOf(words('R R> <S T'), 0, 2) }) },
  },
  { names: /^nodes?\./, args: { relTypes: relationshipFilter, types: relationshipFilter, nodes } },
  { names: /^nodes?\.relationship\.types/, anyListOrder: true },
  { names: /^number\./, args: { pattern: numberPattern, language, number: oneOf(v.number, v.number, v.scalar) } },
  {
    names: /^number\.parse/,
    args: { text: texts('12', '1,234.5', '1.234,5', '-7.50', '12abc', '(3.0)', '50%', '1E3', '', 'x', '#5 kg') },
  },
  {
    names: /^number\.exact/,
    args: {
      stringA: decimal,
      stringB: decimal,
      string: decimal,
      number: v.integer,
      precision: v.smallInteger,
      roundingMode: words('HALF_UP HALF_EVEN HALF_DOWN UP DOWN CEILING FLOOR UNNECESSARY up'),
    },
  },
  {
    names: /^number\.romanToArabic/,
    args: { romanNumber: texts('I', 'IV', 'MCMXCIV', 'xii', 'IIII', 'VX', '', 'A1') },
  },
  {
    names: /^schema\./,
    args: {
      labelName: v.label,
      type: v.type,
      propertyName: oneOf("['i']", "['key']", "['name', 'i']", listOf(v.propertyKey, 0, 2)),
    },
  },
  {
    names: /^text\./,
    args: {
      regex,
      replacement: texts('', '-', '$1', '[$0]', '\\$', '$'),
      lookup: texts('a', 'o', ' ', 'ab', ''),
      count: v.smallInteger,
      index: v.smallInteger,
    },
  },
  {
    names: /^text\./,
    args: {
      charset: words('UTF-8 utf8 UTF-16 UTF-16LE UTF-32 ISO-8859-1 US-ASCII none'),
      languageTag: words('en tr'),
      language,
    },
  },
  {
    names: /^text\.base64.*Decode/,
    args: Object.fromEntries(
      ['text', 'url'].map((name) => [
        name,
        texts('YQ==', 'YQ', 'YWI=', 'w5xiZXI=', 'Pz4_', 'Pz4/', 'Y', 'YQ=', 'a*b', '', '/w=='),
      ]),
    ),
  },
  { names: /^text\.urldecode/, args: { text: oneOf(v.string, words('a%20b+c %C3%A9 %E9 %2 %zz')) } },
  { names: /^text\.format/, together: templateAndArguments('text') },
  {
    names: /^text\.toCypher/,
    args: {
      config: someOf(
        {
          node: words('n'),
          relationship: words('r'),
          start: words('a'),
          end: words('b'),
          skipNull: v.boolean,
          skipKeys: listOf(v.key),
          keepKeys: listOf(v.key),
          skipValues: listOf(v.smallInteger),
          keepValues: listOf(v.smallInteger),
        },
        0.2,
      ),
    },
  },
  { names: /^util\.validate/, together: templateAndArguments('message') },
  // Two compressors need not give the same bytes.
  { names: /^util\.compress/, args: { config: oneOf('{}') }, view: 'apoc.util.decompress(v)' },
  {
    names: /^util\.decompress/,
    together(random) {
      const config = compression(random);
      return { data: `apoc.util.compress(${v.string(random)}, ${config})`, config };
    },
  },
  {
    names: /^agg\./,
    args: {
      value: oneOf('x', 'x', 'x', '[x]'),
      item: oneOf('x', 'place'),
      path: oneOf('x', v.path, v.any),
      offset: v.smallInteger,
      from: v.smallInteger,
      to: v.smallInteger,
      groupLimit: v.smallInteger,
      percentiles: listOf(oneOf('0.0', '0.25', '0.5', '0.9', '1.0')),
    },
  },
  { names: /^agg\.(percentiles|statistics|product)/, args: { value: oneOf('x', 'abs(x)', 'abs(x)') } },
  { names: /^agg\.graph/, anyListOrder: true },
  {
    names: /^cypher\./,
    args: {
      statement: texts(
        'RETURN x',
        'UNWIND [$x, 2] AS a RETURN a, 1',
        'MATCH (n:None) RETURN n',
        'RETURN 1 / 0',
        'CREATE (n) RETURN n',
      ),
      params: someOf({ 'x!': v.any }),
    },
  },
  { names: /^xml\./, args: { data: xml, path: xpath, config: someOf({ failOnError: v.boolean }) } },
];
