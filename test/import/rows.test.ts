import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { toDisplayString } from '#dist/core/index.js';
import { IdSpace } from '#dist/cli/import/id-space.js';
import { importGraph } from '#dist/cli/import/import.js';
import { savedForms } from '../csv/saved-files.js';
import { folderWith } from '../support/index.js';

const defaults = { arrayDelimiter: ';', quote: '"', idType: 'string', multilineFields: true, normalizeTypes: true };

/** A line for each node, relationship and row that was left out. */
async function load(nodes: string | Buffer | string[], settings = {}, relationships?: string) {
  const parts = Object.fromEntries([nodes].flat().map((part, index) => [`nodes${index || ''}`, part]));
  const folder = folderWith({ ...parts, relationships: relationships ?? '' });
  const filesOf = (kind: string) => (kind === 'nodes' ? Object.keys(parts) : [kind]).map((name) => join(folder, name));
  const kinds = relationships === undefined ? ['nodes'] : ['nodes', 'relationships'];
  const sources = kinds.map((kind) => ({ kind, tokens: [], files: filesOf(kind) }));
  const skipped: string[] = [];
  const observer = { read() {}, note() {}, skipped: (text: string) => skipped.push(text.slice(folder.length + 1)) };
  const { graph } = await importGraph(sources, { ...defaults, ...settings }, observer);
  const ids = (count: number) => Array.from({ length: count }, (_, id) => id);
  const lines = [
    ...ids(graph.nodeCount).map((id) => graph.labelNamesOf(id).join(':') + toDisplayString(graph.nodeProperties(id))),
    ...ids(graph.relationshipCount).map(
      (id) => `${graph.startOf(id)}-${graph.tokens.types.nameOf(graph.typeOf(id))}->${graph.endOf(id)}`,
    ),
  ];
  graph.release();
  return [...lines, ...skipped];
}

describe('files as people save them', () => {
  const clean = 'id:ID,name,born:int,:LABEL\na,José,1964,P\nb,Zoë,1967,P\n';
  test.each([...savedForms(clean), ['whole numbers with a point', clean.replace(/\d{4}/g, '$&.0')]])(
    '%s',
    async (_, content) => {
      expect(await load(content)).toEqual([
        "P{id: 'a', name: 'José', born: 1964}",
        "P{id: 'b', name: 'Zoë', born: 1967}",
      ]);
    },
  );

  test('a later file may repeat the header with its title, or have neither', async () => {
    const files = ['sep=;\nid:ID;n\na;x', 'sep=;\nid:ID;n\nb;x', '\n\nid:ID;n\nc;x', 'd;x\ne;x'];
    expect(await load(files)).toEqual([...'abcde'].map((id) => `{id: '${id}', n: 'x'}`));
  });

  test('a code page is read once it is named', async () => {
    await expect(load(Buffer.from(clean, 'latin1'))).rejects.toThrow(
      /nodes, line 2: the encoding is not UTF-8.*--input-encoding/,
    );
    expect(await load(Buffer.from(clean, 'latin1'), { inputEncoding: 'ISO-8859-1' })).toEqual(await load(clean));
  });
});

test.each([
  [{ trimStrings: true }, 'a,b:string[]\n  "x " ,p ; q', "{a: 'x', b: ['p', 'q']}"],
  [{ ignoreEmptyStrings: true }, 'a,b\n"",x', "{b: 'x'}"],
  [{ ignoreExtraColumns: true }, 'a,b\n1,2,3', "{a: '1', b: '2'}"],
  [{ legacyStyleQuoting: true }, 'a,b\n"x\\"y",z', `{a: 'x"y', b: 'z'}`],
  [{ normalizeTypes: false }, 'a:float,b:double\n0.1,0.1', '{a: 0.10000000149011612, b: 0.1}'],
  [
    { quote: "'", delimiter: '€', arrayDelimiter: '|' },
    ":LABEL€a:int[]€b\nA| B€1|2€'x€''y'",
    "A:B{a: [1, 2], b: 'x€\\'y'}",
  ],
  [{}, 'a,b\nx,rdfs:label', "{a: 'x', b: 'rdfs:label'}"],
  [{}, ',a,b\r\r\nk,x,y\r\r\n', "{a: 'x', b: 'y'}"],
  [{ idType: 'integer' }, 'id:ID,ok:boolean\n-0,TRUE', '{id: 0, ok: true}'],
  [{}, '"v:vector{coordinateType:byte, dimensions:2}"\n1;-2', '{v: vector([1, -2], 2, INTEGER8)}'],
])('%j', async (settings, text, node) => expect(await load(text, settings)).toEqual([node]));

describe('a bad row is placed and explained', () => {
  test.each([
    [
      'n:int,b\n"1\n",x\n"1,234",x',
      'line 4, column 1 (n:int): "1,234" is not an integer; write it without a thousands separator',
    ],
    ['n:int\n1.000', 'line 2, column 1 (n:int): "1.000" is not an integer'],
    ['n:long\n9223372036854775808', 'does not fit an integer of 64 bits'],
    ['n:byte[]\n1;200', 'does not fit an integer of 8 bits'],
    ['a;n:float\nx;1,5', 'column 2 (n:float): "1,5" is not a number'],
    ['ok:boolean\nyes', '"yes" is not a boolean'],
    ['d:date\n31/01/2024', '"31/01/2024" is not a date in ISO 8601 form'],
    ['p:point\n1 2', 'is not a point'],
    ['a,n:itn\nx,1', 'line 1, column 2 (n:itn): "itn" is not a type'],
    ['a,a:int\n1,2', 'names the property "a" twice'],
    ['a,b\n1,2,3', 'line 2, column 3: the row has 3 fields and the header 2'],
    [
      ':ID(P),a\n1,x\n1,y',
      'line 3, column 1 (:ID(P)): an earlier node has the id "1" in the id space P (--skip-duplicate-nodes',
    ],
    [':ID{id-type:long}\nx', '"x" is not an integer, and the id type is integer'],
    [':START_ID,:END_ID\n1,2', 'a file given with --nodes cannot have a :START_ID column'],
    ['', 'the file is empty'],
  ])('%j', (text, message) => expect(load(text)).rejects.toThrow(message));

  test.each([
    [
      ':START_ID,:END_ID,:TYPE\n1,3,T',
      'relationships, line 2, column 2 (:END_ID): no node has the id "3" (--skip-bad-relationships',
    ],
    [':START_ID,:END_ID,:TYPE\n,1,T', 'column 1 (:START_ID): the id is empty'],
    [':START_ID,:END_ID,:TYPE\n1,1,', 'column 3 (:TYPE): the type is empty'],
    [':START_ID,:END_ID\n1,1', 'no :TYPE column'],
    [':START_ID(P),:END_ID,:TYPE\n1,1,T', 'no node file has an :ID(P) column; they have :ID'],
  ])('%j', (text, message) => expect(load(':ID\n1', {}, text)).rejects.toThrow(message));

  test('the wrong separator, and a line break that was ruled out', async () => {
    await expect(load('id:ID;name\n1;x', { delimiter: ',' })).rejects.toThrow('check the separator');
    await expect(load('a,b\n"x\ny",1', { multilineFields: false })).rejects.toThrow('--multiline-fields');
  });
});

test('the skip options keep the first node and the good relationships', async () => {
  const settings = { skipDuplicateNodes: true, skipBadRelationships: true };
  expect(await load(':ID,a\n1,x\n1,y\n2,z', settings, ':START_ID,:END_ID,:TYPE\n1,9,T\n2,1,U')).toEqual([
    "{a: 'x'}",
    "{a: 'z'}",
    '1-U->0',
    'nodes, line 3, column 1 (:ID): an earlier node has the id "1"',
    'relationships, line 2, column 2 (:END_ID): no node has the id "9"',
  ]);
});

test('the id tables agree with a Map as they grow', () => {
  const { integers, strings } = new IdSpace('', 'integer');
  const model = new Map<number, number>();
  const ids = fc.sample(fc.oneof(fc.integer({ min: -3000, max: 3000 }), fc.maxSafeInteger()), {
    seed: 4,
    numRuns: 20_000,
  });
  const faults = ids.filter((id, node) => {
    const bytes = Buffer.from(`,${id},`);
    const known = model.get(id) ?? -1;
    if (known < 0) model.set(id, node);
    const found = [integers.get(id), strings.get(bytes, 1, bytes.length - 1)];
    const added = [integers.add(id, node), strings.add(bytes, 1, bytes.length - 1, node)];
    return found.some((value) => value !== known) || added.includes(known >= 0);
  });
  expect(faults).toEqual([]);
});
