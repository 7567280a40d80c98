import { expect, onTestFinished, test } from 'vitest';
import { type Client, startMagpie } from '../support/index.js';

interface Entry {
  group: string;
  signature: string;
  description: string;
}

/** What a SHOW command lists in either version of Cypher, with a mark on what only one has. */
async function entriesOf(magpie: Client, command: string, group: string): Promise<Entry[]> {
  const listed = async (version: number) => {
    const rows = await magpie.rows(`CYPHER ${version} ${command} YIELD * RETURN ${group}, signature, description`);
    return new Map(rows.map(([group, signature, description]) => [signature, { group, signature, description }]));
  };
  const [five, later] = [await listed(5), await listed(25)];
  return [...new Map([...five, ...later]).values()].map((entry) => {
    const only = !five.has(entry.signature) ? ' Cypher 25 only.' : !later.has(entry.signature) ? ' Cypher 5 only.' : '';
    return { ...entry, description: entry.description + only };
  });
}

function tables(entries: Entry[]) {
  const cell = (text: string) => text.replaceAll('|', '\\|');
  const sorted = entries.toSorted((a, b) => (a.signature < b.signature ? -1 : 1));
  return [...new Set(entries.map((entry) => entry.group))]
    .sort()
    .flatMap((group) => [
      `### ${group}\n`,
      '| Signature | Description |\n| --- | --- |',
      ...sorted
        .filter((entry) => entry.group === group)
        .map((entry) => `| \`${cell(entry.signature)}\` | ${cell(entry.description)} |`),
      '',
    ]);
}

test('docs/cypher-reference.md lists what the server has (`npm test -- reference -u` rewrites it)', async () => {
  const magpie = await startMagpie();
  onTestFinished(() => magpie.close());
  const namespace = `CASE WHEN name =~ 'apoc[.].+[.].+' THEN 'apoc.' + split(name, '.')[1] ELSE split(name, '.')[0] END`;
  const page = [
    '# Functions and procedures\n',
    'This is what `SHOW FUNCTIONS` and `SHOW PROCEDURES` list. `npm test -- reference -u` writes this page from them.\n',
    '## Functions\n',
    ...tables(await entriesOf(magpie, 'SHOW FUNCTIONS', `CASE WHEN isBuiltIn THEN category ELSE ${namespace} END`)),
    '## Procedures\n',
    'The `.estimate` of each mode of a [graph algorithm](algorithms.md) is left out. It has the columns of `gds.graph.project.estimate`.\n',
    ...tables(
      (await entriesOf(magpie, 'SHOW PROCEDURES', namespace)).filter(
        ({ signature }) => !/^gds\.(?!graph\.)[\w.]+\.estimate\(/.test(signature),
      ),
    ),
  ];
  await expect(page.join('\n')).toMatchFileSnapshot('../../docs/cypher-reference.md');
});
