import { gzipSync } from 'node:zlib';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { importGraph } from '#dist/cli/import/import.js';
import { Database, toDisplayString } from '#dist/core/index.js';
import { folderWith } from '../support/index.js';
import { rows } from '../transactions/support.js';

/** The graph as sorted lines, with what the import noted and left out. */
async function imported(files: Record<string, string | Buffer>, settings = {}) {
  const folder = folderWith(files);
  const lines: string[] = [];
  const tell = (text: string) => void lines.push(text.replace(folder, '').slice(1));
  const source = { kind: 'graph', tokens: [], files: Object.keys(files).map((name) => join(folder, name)) };
  const { graph } = await importGraph([source], settings, { read() {}, note: tell, skipped: tell });
  const database = await Database.open({ graph });
  graph.release();
  const described = (entity: string) => `[key IN apoc.coll.sort(keys(${entity})) | [key, ${entity}[key]]]`;
  const all = await rows(
    database,
    `MATCH (n) RETURN [apoc.coll.sort(labels(n)), ${described('n')}] AS it
     UNION ALL MATCH (a)-[r]->(b) RETURN [a.k, type(r), b.k, ${described('r')}] AS it`,
  );
  await database.close();
  return [...all.map(([it]) => toDisplayString(it)), ...lines].sort();
}

// One graph in the forms that APOC 5.26 writes.
const point = '{"crs":"cartesian","x":1.0,"y":2.0,"z":null}';
const nodes = [
  `{"type":"node","id":"0","labels":["A","B c"],"properties":{"k":9007199254740993,"f":2.0,"l":[1.0,2.5],"p":${point},"s":"}<\\"\\nå\\\\"}}`,
  '{"type":"node","id":"1","properties":{"k":2,"labels":"own"}}',
];
const relationship =
  '{"type":"relationship","id":"0","label":"R","properties":{"label":"mine"},"start":{"id":"0","labels":["A"]},"end":{"id":"1"}}';
const keys = `<?xml version='1.0' encoding='UTF-8'?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="k" for="node" attr.name="k" attr.type="long"/><key id="f" for="node" attr.name="f" attr.type="double"/>
<key id="l" for="node" attr.name="l" attr.type="string" attr.list="double"/><key id="p" for="node" attr.name="p" attr.type="string"/>
<graph id="G" edgedefault="directed">`;
const data = `<data key="k">9007199254740993</data><data key="f">2.0</data><data key="l">[1.0,2.5]</data><data key="p">${point}</data><data key="s">}&lt;"\nå\\</data>`;
const second = '<node id="n1"><data key="labels">own</data><data key="k">2</data></node>';
const graphml = `${keys}<node id="n0" labels=":A:B c"><data key="labels">:A:B c</data>${data}</node>${second}
<edge id="e0" source="n0" target="n1" label="R"><data key="label">R</data><data key="label">mine</data></edge></graph></graphml>`;

test('every form of export gives the same graph', async () => {
  const expected = await imported({ 'lines.json': [...nodes, relationship].join('\n') });
  expect(expected).toEqual([
    "[9007199254740993, 'R', 2, [['label', 'mine']]]",
    expect.stringMatching(
      /^\[\['A', 'B c'\], \[\['f', 2.0\], \['k', 9007199254740993\], \['l', \[1.0, 2.5\]\], \['p', point\(.*\)\], \['s', '}<"\\?\n?n?å/,
    ),
    "[[], [['k', 2], ['labels', 'own']]]",
  ]);
  const forms: Record<string, string | Buffer>[] = [
    { array: `[${[relationship, ...nodes].join(',')}]` },
    { object: `{"nodes":[${nodes.join(',')}],"rels":[${relationship}]}` },
    { byId: `{"nodes":{"0":${nodes[0]},"1":${nodes[1]}},"rels":{"0":${relationship}}}` },
    { relationships: relationship, nodes: Buffer.from(`\ufeff${nodes.join('\r\n')}\r\n`, 'utf16le') },
    { acrossChunks: `${nodes[1].padEnd(2 ** 20 - 100)}${nodes[0]}${relationship}` },
    { graphml },
    { packed: gzipSync(graphml.replaceAll('\n', '\r\n')) },
    {
      tinkerpop: `${keys}<edge source="n0" target="n1"><data key="labelE">R</data><data key="label">mine</data></edge>
        <node id="n0"><data key="labelV">A:B c</data>${data}</node>${second}</graph></graphml>`,
    },
  ];
  for (const files of forms) expect(await imported(files), Object.keys(files)[0]).toEqual(expected);
});

test('a control character in GraphML is kept', async () => {
  const text = '<graphml><graph><node id="a"><data key="k">a\u0001b</data></node></graph></graphml>';
  expect(await imported({ text })).toEqual(
    await imported({ json: '{"type":"node","id":"a","properties":{"k":"a\\u0001b"}}' }),
  );
});

test("another program's GraphML has its keys' names and defaults, and no shapes", async () => {
  const text = `<graphml><key id="d0" for="node" attr.name="k" attr.type="int"><default>7</default></key><key id="d1" for="node"/>
    <graph edgedefault="undirected"><node id="a"><data key="d1"><y:Shape xmlns:y="y"/></data></node>
    <node id="b"><data key="d0"> 8 </data></node><edge source="a" target="b"/></graph></graphml>`;
  expect(await imported({ plain: text })).toEqual([
    "[7, 'RELATED', 8, []]",
    "[[], [['k', 7]]]",
    "[[], [['k', 8]]]",
    'plain: edges without a label get the type RELATED (1)',
  ]);
});

test.each([
  [`${nodes[1]}\n${nodes[0].slice(0, -5)}`, 'line 2: the JSON is cut short'],
  [`${nodes[1]}\n\n{"type":"node","id":"5",}`, 'line 3: the JSON that starts here is not valid'],
  [`${nodes[1]}\nrows: 1`, 'line 2: expected a node or a relationship'],
  [`${nodes[1]}\n${nodes[1]}`, 'line 2: an earlier node has the id "1" (--skip-duplicate-nodes'],
  [`${nodes[1]}\n${relationship}`, 'line 2: no node has the id "0" (--skip-bad-relationships'],
  ['{"type":"node","id":"1","properties":{"m":{"a":1}}}', 'the property "m" cannot be stored'],
  [`{"n":${nodes[1]}}`, 'not an export of a graph'],
  [graphml.slice(0, -10), 'cut short inside <graphml>'],
  [graphml.replace('>2<', '>two<'), 'in the property "k", "two" is not'],
  ['<!DOCTYPE g [<!ENTITY e "text">]><graphml><node id="&e;"/></graphml>', 'not well-formed'],
  ['<gexf version="1.2"></gexf>', 'this XML is not GraphML'],
  ['id:ID\n1', 'neither JSON nor GraphML'],
])('a faulty export is refused: %#', async (text, message) => {
  await expect(imported({ file: text })).rejects.toThrow(message);
});

test('the flags leave faulty elements out', async () => {
  const file = [nodes[1], nodes[1], relationship].join('\n');
  expect(await imported({ file }, { skipDuplicateNodes: true, skipBadRelationships: true })).toEqual([
    "[[], [['k', 2], ['labels', 'own']]]",
    'file, line 2: an earlier node has the id "1"',
    'file, line 3: no node has the id "0"',
  ]);
});
