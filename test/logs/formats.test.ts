import { describe, expect, test } from 'vitest';
import { jsonEntry, pieces, read } from './support.js';

const time = '2026-01-02 03:04:05.006+0000';
const bolt = 'bolt-session\tbolt\tdriver - 1.0\t\tclient/10.0.0.1:5\tserver/10.0.0.2:7687>';
const tricky = "MATCH (n {a: ' - {x} - '})\n// - runtime=no - {}\nRETURN n.b - {old}";
const parameters = "{a: 'x - {y', b: {c: [1]}}";

const logs = {
  '3.x': [
    `${time} INFO  7 ms: ${bolt.replace('bolt\tdriver', 'bolt\tneo4j\tdriver')}\tneo4j - RETURN 1 - {} - {}`,
    `${time} INFO  12 ms: (planning: 1, waiting: 0) - 5 page hits, 0 page faults - embedded-session\t\t - ${tricky.replace('runtime=no - {}', 'c')} - ${parameters} - {app: 'a'}`,
    `${time} ERROR 0 ms: server-session\thttp\t10.0.0.1\t/db/data/transaction\tneo4j - RETURN x - {} - {}\norg.neo4j.SyntaxException: - {x}\n\tat Main`,
  ],
  '3.5': [
    `${time} INFO  7 ms: ${bolt}\tneo4j - RETURN 1 - {} - {}`,
    `${time} INFO  12 ms: embedded-session\t\t - ${tricky.replace('runtime=no - {}', 'c')} - ${parameters} - {app: 'a'}`,
    `${time} ERROR 0 ms: ${bolt}\tneo4j - RETURN x - {} - {} Variable x not defined\norg.neo4j.SyntaxException: no\n\tat Main`,
  ],
  '4.x': [
    `${time} INFO  Query started: id:1 - 0 ms: -1 B - ${bolt}\t<none> - neo4j - RETURN 1 - {} - runtime=null - {}`,
    `${time} INFO  id:1 - 7 ms: -1 B - ${bolt}\tneo4j - neo4j - RETURN 1 - {} - runtime=slotted - {}`,
    `${time} INFO  12 ms: embedded-session\t\tneo4j -  - ${tricky} - ${parameters} - runtime=pipelined - {app: 'a'}`,
    `${time} ERROR id:3 - 0 ms: ${bolt}\t<none> - neo4j - RETURN x - runtime=null - {} - Variable \`x\` not defined\n"RETURN x"\n        ^`,
  ],
  '5.x': [
    `${time} INFO  Transaction started: id: 4, in database: neo4j`,
    `${time} INFO  id:1 - transaction id:-1 - 7 ms: (planning: 1, cpu: 2, waiting: 0) - 8 B - ${bolt}\tneo4j - a user - RETURN 1 - {name: 'O'Brien'} - runtime=slotted - {}`,
    `${time} INFO  id:2 - transaction id:5 - 12 ms: ${bolt}\tneo4j -  - ${tricky} - ${parameters} - runtime=pipelined - {app: 'a'}`,
    `${time} ERROR id:3 - transaction id:6 - 0 ms: ${bolt}\tneo4j - neo4j - RETURN x - {} - runtime=null - {} - No - {x}`,
  ],
};
const objects = [
  { time, event: 'start', query: 'RETURN 1', elapsedTimeMs: 0 },
  { time, type: 'transaction', event: 'commit' },
  { time, type: 'query', event: 'success', query: 'RETURN 1', elapsedTimeMs: 7 },
  { query: tricky, elapsedTimeMs: '12', queryParameters: '{a: "}\\"' },
  { time, level: 'ERROR', event: 'fail', query: 'RETURN x', elapsedTimeMs: 0, errorInfo: { GQLSTATUS: '42001' } },
];
const texts: Record<string, string> = {
  ...Object.fromEntries(Object.entries(logs).map(([name, lines]) => [name, `${lines.join('\n')}\n`])),
  JSON: objects.map((object) => `${JSON.stringify(object)}\n`).join(''),
  'hosted, by lines': objects.map((jsonPayload) => `${JSON.stringify({ jsonPayload })}\n`).join(''),
  'hosted, indented': JSON.stringify(
    objects.map((jsonPayload) => ({ jsonPayload })),
    null,
    2,
  ),
  'hosted, on one line': JSON.stringify(objects.map((jsonPayload) => ({ jsonPayload }))),
};

describe.each(Object.entries(texts))('%s', (name, text) => {
  test('gives each query once, by its end', async () => {
    const { entries, damaged, cutOff } = await read(text);
    expect(entries.map(({ query, elapsedMs, failed }) => [query, elapsedMs, failed])).toEqual([
      ['RETURN 1', 7, false],
      [name < '4' ? tricky.replace('runtime=no - {}', 'c') : tricky, 12, false],
      ['RETURN x', 0, true],
    ]);
    expect([...damaged, ...cutOff]).toEqual([]);
  });

  test('is the same with CRLF, and in any pieces', async () => {
    // Long enough that the format is known before the text has ended.
    const long = '\n'.repeat(name.includes('.x') ? 0 : 1) + text + ' '.repeat(300_000) + '\n' + text;
    const expected = await read(long);
    expect(expected.entries).toHaveLength(6);
    const crlf = long.replaceAll('\n', '\r\n');
    for (const size of [1, 7])
      expect(await read([crlf.slice(0, 290_000), ...pieces(crlf.slice(290_000), size)])).toEqual(expected);
  });
});

test.each([
  ['3.x', `${logs['3.x'][0]}\n`],
  ['5.x', `${logs['5.x'][2]}\n`],
  ['JSON', jsonEntry(tricky, 1)],
])('a last entry that is cut off anywhere changes nothing: %s', async (_, entry) => {
  const { entries } = await read(entry + entry);
  for (let length = 1; length < entry.length - 1; length++) {
    const cut = entry.slice(0, length);
    // Cut just there, the entry is a whole one with a shorter query.
    if (/runtime=no - \{\}(\n[^]*\})?\s*$/.test(cut)) continue;
    expect(await read(entry + entry + cut), cut).toMatchObject({ entries, damaged: [] });
  }
});

test('a damaged entry in the middle is told by its line, and the rest is read', async () => {
  const plain = await read(`${logs['5.x'][1]}\n${logs['5.x'][1].slice(0, -60)}\n${logs['5.x'][1]}\n`);
  const json = await read(`${jsonEntry('RETURN 1', 1)}{"query": "RET\n${jsonEntry('RETURN 1', 1)}`);
  for (const { entries, damaged } of [plain, json])
    expect([entries.map(({ line }) => line), damaged]).toEqual([[1, 3], [2]]);
});

test('colour codes, NULs and typographic dashes change nothing', async () => {
  const entry = `${logs['5.x'][3]}\n`;
  const { entries } = await read(`\0\0\0${entry}\x1b[31m${entry}\x1b[0m${entry.replaceAll(' - ', '\u00a0\u2013 ')}`);
  expect(entries.map(({ query }) => query)).toEqual(['RETURN x', 'RETURN x', 'RETURN x']);
});

describe('a file of statements', () => {
  const queriesOf = async (text: string) => (await read(text)).entries.map(({ line, query }) => `${line} ${query}`);

  test('is cut at semicolons, and has no commands of the shell', async () => {
    expect(
      await queriesOf(":begin\n// a;\nRETURN 1; RETURN\n2;\n:commit\nRETURN 'a;\nb'; // c\nMATCH (n) // d;\nRETURN n"),
    ).toEqual(['3 RETURN 1', '3 RETURN\n2', "6 RETURN 'a;\nb'", '8 MATCH (n) // d;\nRETURN n']);
  });

  test('goes on after a missing quote, and after a semicolon in a closing comment', async () => {
    expect(await queriesOf("RETURN 'a'b';\nRETURN 'c';\nRETURN 1 // one;\nRETURN 2;\n")).toEqual([
      "1 RETURN 'a'b';\n",
      "2 RETURN 'c'",
      '3 RETURN 1',
      '4 RETURN 2',
    ]);
  });

  test('without semicolons is cut after each RETURN and at empty lines', async () => {
    expect(
      await queriesOf('MATCH (a) RETURN a\nMATCH (b)\nRETURN b UNION\nRETURN 1 AS b\nCREATE ()\n\nCREATE ()\n'),
    ).toEqual(['1 MATCH (a) RETURN a', '2 MATCH (b)\nRETURN b UNION\nRETURN 1 AS b', '5 CREATE ()', '7 CREATE ()']);
  });
});

test.each([
  'With thanks to all who helped.\n',
  'id,name\n1,Ada\n',
  '{"name": "magpie"}',
  `${time} INFO  Started.\n`,
  '<html></html>',
])('%j is no log', (text) => expect(read(text)).rejects.toThrow('not a query log'));
