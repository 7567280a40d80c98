import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { openConsole, patience, textOf, textsOf } from './console-page.js';

const birds = "CREATE (:Bird {name: 'Jay', wingspan: 55})-[:EATS]->(:`Tree seed` {name: 'Acorn'})";
const endless = 'UNWIND range(1, 100000) AS a UNWIND range(1, 1000000) AS b WITH a + b AS c WHERE c < 0 RETURN c';

it('colours and completes a query, and underlines its errors without running it', async () => {
  const { ui, page, magpie } = await openConsole([birds]);
  await ui.button('Bird 1').waitFor();
  const complete = async (typed: string, option: string, completed: string) => {
    await ui.type(typed.slice(0, -1));
    await page.keyboard.type(typed.at(-1)!);
    await textOf(page.getByRole('option', { selected: true }).last()).toContain(option);
    // CodeMirror ignores a key that comes just as the list opens.
    await page.waitForTimeout(100);
    await page.keyboard.press('Tab');
    await textOf(ui.editor).toBe(completed);
  };
  await complete('MATCH (n:Tr', 'Tree seed', 'MATCH (n:`Tree seed`');
  await complete('MATCH ()-[:', 'EATS', 'MATCH ()-[:EATS');
  await complete('CALL db.labe', 'db.labels', 'CALL db.labels');
  await complete('RETURN toUpp', 'toUpper', 'RETURN toUpper');
  await complete('MATCH (b:Bird) RETURN b.wi', 'wingspan', 'MATCH (b:Bird) RETURN b.wingspan');
  await textsOf(ui.editor.locator('.token-keyword')).toEqual(['MATCH', 'RETURN']);

  await ui.type('CREATE DATABASE other; PROFILE CREATE (:Bird);\nMATCH (b:Brid) RETURN b; MATCH (b) RETURN bird.name');
  await textsOf(ui.editor.locator('.cm-lintRange-error')).toEqual(['bird']);
  await textsOf(ui.editor.locator('.cm-lintRange-warning')).toEqual(['Brid']);
  await page.keyboard.press('Control+Shift+M');
  await textOf(page.locator('.cm-panel-lint')).toContain('Variable `bird` not defined');
  expect(await magpie.value('MATCH (b:Bird) RETURN count(b)')).toBe(1n);
  expect(await magpie.rows('SHOW DATABASES YIELD name')).toEqual([['neo4j'], ['system']]);
});

it('runs a script with parameters up to its first failure, and cancels a statement', async () => {
  const { ui, page, magpie } = await openConsole();
  await ui.button('Parameters').click();
  const parameters = page.getByRole('textbox', { name: 'Parameters' });
  await ui.type(`{"big": 9007199254740993, day: date('2024-05-01')}`, parameters);
  await ui.run("CREATE (:A {big: $big, year: $day.year, text: 'a;b'}); // c;\nRETURN 1 / 0; CREATE (:B)");
  await textOf(ui.frame.getByRole('alert')).toContain('/ by zero');
  await textOf(ui.frame.getByRole('group')).toMatch(/1 node created, 3 properties set[^]*Failed[^]*Not run/);
  expect(await magpie.rows('MATCH (n) RETURN n.big, n.year, n.text')).toEqual([[9007199254740993n, 2024n, 'a;b']]);

  await ui.type('{oops', parameters);
  await ui.run('RETURN 1');
  await textOf(ui.frame.getByRole('alert')).toContain('The parameters must be a map');

  await ui.type('', parameters);
  const running = () => magpie.rows('SHOW TRANSACTIONS YIELD currentQuery WHERE currentQuery = $endless', { endless });
  await ui.start(endless);
  await expect.poll(running, patience).toHaveLength(1);
  await page.keyboard.press('Control+.');
  await textOf(ui.frame.getByRole('status').first()).toContain('Cancelled');
  await expect.poll(running, patience).toEqual([]);
});

it('keeps the history, saved queries and the draft over a reload, but no password', async () => {
  const { ui, page } = await openConsole();
  await ui.run('RETURN 1');
  await page.keyboard.press('Control+s');
  await page.getByLabel('Name').fill('First');
  await page.keyboard.press('Enter');
  await ui.run("CREATE USER ann SET PASSWORD 'hush-hush'");
  expect(await page.evaluate(() => JSON.stringify(localStorage))).not.toContain('hush');
  await ui.run('RETURN 2');
  await ui.type('RETURN unfinished');
  await page.reload();
  await textOf(ui.editor).toBe('RETURN unfinished');
  for (const [key, text] of [
    ['Up', '2'],
    ['Up', '1'],
    ['Down', '2'],
    ['Down', 'unfinished'],
  ]) {
    await ui.editor.press(`Control+Arrow${key}`);
    await textOf(ui.editor).toBe(`RETURN ${text}`);
  }
  await ui.tab('Saved');
  await ui.button('Run First').press('Enter');
  await textsOf(ui.cells).toEqual(['1']);
  await ui.button('First').click();
  await ui.tab('History');
  await textsOf(page.locator('.past')).toEqual(['RETURN unfinished', 'RETURN 2', 'RETURN 1']);
});

it('shows and exports values exactly', async () => {
  const { ui } = await openConsole([birds]);
  const literals = [
    ...['9223372036854775807', '-1', '1.0', 'NaN', '"1"', '"=1+1\\n\\"é\\""', 'null', '[true, {`a b`: -0.0}]'],
    ...['datetime("2024-05-01T10:00:00.000000001+02:00[Europe/Oslo]")', 'duration("P1M2DT3S")'],
    'point({srid: 7203, x: 1.0, y: 2.5})',
  ];
  await ui.run(`UNWIND [${literals}] AS value RETURN value`);
  await textsOf(ui.cells).toEqual(literals);
  await ui.frame.getByRole('grid').press('ArrowDown');
  await textOf(ui.region('Value')).toMatch(/Integer\s+9223372036854775807/);
  const csv = parse(await ui.exported('CSV'), { bom: true }).flat();
  expect(csv.slice(0, 7)).toEqual(['value', '9223372036854775807', '-1', '1.0', 'NaN', '1', '\'=1+1\n"é"']);
  const json = String(await ui.exported('JSON'));
  expect(json).toContain('{"value":9223372036854775807},\n{"value":-1},\n{"value":1.0},\n{"value":"NaN"}');
  expect(JSON.parse(json)).toHaveLength(literals.length);

  await ui.run('MATCH p = ()<--() RETURN p');
  await ui.tab('Text');
  await textOf(ui.frame.getByLabel('Rows as text')).toContain(
    '| (:`Tree seed` {name: "Acorn"})<-[:EATS]-(:Bird {name: "Jay", wingspan: 55}) |',
  );
});

it('scrolls through 100,000 rows with few of them in the page, and commits a write that returns more', async () => {
  const { ui, magpie } = await openConsole();
  await ui.run('CREATE (:Once) WITH 1 AS one UNWIND range(1, 100500) AS i RETURN i');
  await textOf(ui.frame).toContain('Only the first 100,000 of 100,500 rows are kept');
  await ui.frame.getByRole('grid').press('End');
  await textOf(ui.cells.last()).toBe('100000');
  expect(await ui.cells.count()).toBeLessThan(60);
  expect(await magpie.value('MATCH (n:Once) RETURN count(n)')).toBe(1n);
});

it('shows a plan, with the index that serves it or the reason why none does', async () => {
  const { ui } = await openConsole([
    'UNWIND range(1, 300) AS i CREATE (b:B) FOREACH (j IN range(1, 5) | CREATE (:A)-[:X]->(b)-[:Y]->(:C {on: i = 1}))',
    'CREATE PATH INDEX chain FOR (:A)-[:X]->(:B)-[:Y]->(c:C) WHERE c.on = true',
    'CALL db.awaitIndexes()',
  ]);
  await ui.run('MATCH (a:A)-[:X]->(:B)-[:Y]->(c:C) WHERE c.on = true RETURN a, c', 'Control+Shift+Enter');
  await textOf(ui.frame).toMatch(/Served by the path index chain[^]* m?s and [\d,]+ store hits/);
  await textOf(ui.frame.locator('.served td').nth(2)).toBe('25');
  await ui.run('MATCH (a:A)-[:X]->(:B)-[:Y]->(c:C) RETURN a, c', 'Control+Alt+Enter');
  await textOf(ui.frame.locator('.notice.warning')).toContain('chain');
  expect(await ui.frame.locator('.served').count()).toBe(0);
});
