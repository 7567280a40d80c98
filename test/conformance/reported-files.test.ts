// Files of kinds that users have, each given to the command that they would give it to.
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { dataPath, hasData, runMagpie, scratchFolder, startMagpie } from '../support/index.js';

const file = (name: string) => dataPath('reports', 'files', name);

async function start(options = {}) {
  const magpie = await startMagpie(options);
  onTestFinished(() => magpie.close());
  return magpie;
}

async function imported(flag: string, name: string) {
  const data = join(scratchFolder(), 'data');
  const { code, stderr } = await runMagpie(['import', '--data', data, flag, file(name)]);
  return code === 0 ? (await start({ data })).graph() : stderr;
}

describe.skipIf(!hasData('reports'))('reported files', () => {
  test('export.json', async () => {
    expect(await imported('--graph', 'export.json')).toEqual([
      '(:A {k: 1})',
      '(:B {k: 2})',
      '(:A {k: 1})-[:R {w: 3}]->(:B {k: 2})',
    ]);
  });

  test('export.graphml, though it is given as nodes', async () => {
    expect(await imported('--nodes', 'export.graphml')).toEqual([
      '(:A {k: 1})',
      '(:B {k: 2})',
      '(:A {k: 1})-[:R]->(:B {k: 2})',
    ]);
  });

  test('papers.json is no export, and the error says how to read it', async () => {
    expect(await imported('--nodes', 'papers.json')).toMatch(/line 1: this JSON is not an export .* apoc.load.json/);
  });

  test('boolean-digits.csv', async () => {
    expect(await imported('--nodes', 'boolean-digits.csv')).toEqual([
      "({id: '1', ok: true})",
      "({id: '2', ok: false})",
      "({id: '3', ok: true})",
    ]);
  });

  test('semicolon-header.csv', async () => {
    expect(await imported('--nodes', 'semicolon-header.csv')).toEqual(["({a: '1', b: '2'})"]);
    const magpie = await start({ importDir: file('') });
    const from = "FROM 'file:///semicolon-header.csv' AS row RETURN row";
    expect(await magpie.value(`LOAD CSV WITH HEADERS ${from}`)).toEqual({ a: '1', b: '2' });
    expect((await magpie.failure(`LOAD CSV ${from}`)).message).toContain('FIELDTERMINATOR');
  });

  test('last-entry-failed-3x.log', async () => {
    const { stdout, stderr } = await runMagpie(['logs', 'analyze', file('last-entry-failed-3x.log')]);
    expect([stdout.split(' in all')[0], stderr]).toEqual(['2 queries, 1 failed, 12 ms', '']);
  });

  test('ring.cypher', async () => {
    const magpie = await start();
    const { code, stdout } = await runMagpie([
      'shell',
      '-a',
      magpie.uri,
      '--format',
      'plain',
      '-f',
      file('ring.cypher'),
    ]);
    expect([code, stdout.match(/^\d.*/gm)]).toEqual([0, ['7', '30964, 7']]);
  });

  test('export-4x.cypher', async () => {
    const magpie = await start();
    const shell = (...flags: string[]) =>
      runMagpie(['shell', '-a', magpie.uri, '-f', file('export-4x.cypher'), ...flags]);
    expect(await shell()).toMatchObject({ code: 1, stderr: expect.stringContaining('--upgrade-syntax') });
    const { code, stderr } = await shell('--upgrade-syntax');
    expect([code, stderr.match(/line \d: rewrote/g)]).toEqual([0, [1, 2, 6].map((line) => `line ${line}: rewrote`)]);
    expect(await magpie.graph()).toEqual(['(:Item {k: 1})']);
    expect(await magpie.rows('SHOW CONSTRAINTS YIELD labelsOrTypes')).toEqual([[['Kind']]]);
  });
});
