import type { Locator } from 'playwright-core';
import { expect, it } from 'vitest';
import { openConsole, textOf, textsOf } from './console-page.js';

/** Clicks at so many pixels from the middle of the canvas. */
async function clickAt(canvas: Locator, dx: number, dy: number) {
  const { x, y, width, height } = (await canvas.boundingBox())!;
  await canvas.page().mouse.click(x + width / 2 + dx, y + height / 2 + dy);
}

it('keeps a node where it was put, and expands a hub within a bound', async () => {
  const { ui, page } = await openConsole([
    "CREATE (h:Hub {size: 1, name: 'Centre'}) FOREACH (i IN range(1, 70) | CREATE (h)-[:TO]->(:Leaf {i: i}))",
  ]);
  await ui.run('MATCH (h:Hub) RETURN h');
  const canvas = await ui.graph('1 node and 0 relationships');
  const { x, y, width, height } = (await canvas.boundingBox())!;
  await page.mouse.move(x + width / 2, y + height / 2);
  expect(await canvas.getAttribute('title')).toBe('Centre');
  await page.mouse.down();
  await page.mouse.move(x + width / 2 - 200, y + height / 2 + 50, { steps: 2 });
  await page.mouse.up();
  await page.mouse.dblclick(x + width / 2 - 200, y + height / 2 + 50);
  await ui.graph('51 nodes and 50 relationships');
  await textOf(ui.frame).toContain('Added 50 relationships and left out 20');
  await page.keyboard.press('Enter');
  await ui.graph('71 nodes and 70 relationships');
  await textsOf(page.getByRole('list', { name: 'Legend' }).locator('.count')).toEqual(['70', '1', '70']);

  await ui.tab('Table');
  await ui.tab('Graph');
  await clickAt(await ui.graph('71 nodes and 70 relationships'), -200, 50);
  await textOf(page.getByLabel('Selection')).toContain('"Centre"');
  const picture = await ui.exported('Picture');
  expect(picture.subarray(1, 4).toString()).toBe('PNG');
  expect(picture.length).toBeGreaterThan(20_000);
});

it('draws parallel relationships and loops apart, so that each can be picked', async () => {
  const { ui, page } = await openConsole([
    'CREATE (a:A)-[:ONE]->(b:B), (a)<-[:TWO]-(b), (a)-[:THREE]->(b), (c:C)-[:LOOP]->(c)',
  ]);
  const picked = async (canvas: Locator, points: number[][]) => {
    const seen = new Set<string>();
    for (const [dx, dy] of points) {
      await clickAt(canvas, dx, dy);
      for (const text of await page.getByLabel('Selection').locator('.chip').allInnerTexts()) seen.add(text);
    }
    return [...seen].sort();
  };
  await ui.run('MATCH (n:A|B) RETURN n');
  const ring = Array.from({ length: 16 }, (_, at) => [Math.cos, Math.sin].map((part) => 29 * part((at * Math.PI) / 8)));
  expect(await picked(await ui.graph('2 nodes and 3 relationships'), [[0, 0], ...ring])).toEqual([
    'ONE',
    'THREE',
    'TWO',
  ]);
  await ui.button('Close result').click();
  await ui.run('MATCH p = (:C)-->() RETURN p');
  expect(
    await picked(await ui.graph('1 node and 1 relationship'), [
      [0, -44],
      [0, 44],
    ]),
  ).toEqual(['C', 'LOOP']);
});

it('draws 2,000 nodes, takes typing meanwhile, and says what it left out', async () => {
  const { ui, page } = await openConsole(['UNWIND range(1, 1100) AS i CREATE (:A {i: i})-[:R]->(:B)']);
  await ui.run('MATCH p = ()-->() RETURN p');
  await textOf(ui.frame).toContain('Not drawn: 200 nodes and 100 relationships');
  await page.keyboard.type(' LIMIT 1');
  await textOf(ui.editor).toBe('MATCH p = ()-->() RETURN p LIMIT 1');
  await ui.graph('2,000 nodes and 1,000 relationships');
});

it('offers a sample graph, and shows its schema as a list and a diagram', async () => {
  const { ui, page } = await openConsole();
  await ui.button('Load the sample graph').click();
  await ui.graph('29 nodes and 49 relationships');
  await ui.go('Schema');
  await textOf(ui.region('Labels')).toMatch(/Reserve\s+6\s+(name String\s+|hectares Integer\s+){2}/);
  await textOf(ui.region('Relationship types')).toMatch(/EATS\s+20/);
  const diagram = await ui.graph('6 nodes and 6 relationships');
  await diagram.press('r');
  await page.keyboard.press('Enter');
  await textOf(ui.editor).toMatch(/^MATCH p = \(:\w+\)-\[:\w+\]->\(:\w+\) RETURN p LIMIT 25$/);
  await ui.button('Family 5').click();
  await ui.graph('5 nodes and 0 relationships');
});

it('treats stored names and values as text', async () => {
  const name = '<img src=x onerror=alert(1)>`) DETACH DELETE n //\\u0060';
  const quoted = `\`${name.replaceAll('`', '``').replace('\\', '\\u005C')}\``;
  const { ui, page, magpie } = await openConsole([`CREATE (n:${quoted} {${quoted}: '<b>bold</b>'})-[:${quoted}]->(n)`]);
  expect(await magpie.value('MATCH (n) RETURN labels(n)[0]')).toBe(name);
  await ui.button(`${name} 1`, ui.region('Relationships')).click();
  await ui.graph('1 node and 1 relationship');
  await ui.button(`${name} 1`, ui.region('Nodes')).click();
  await (await ui.graph('1 node and 0 relationships')).press('n');
  await textOf(page.getByLabel('Selection')).toContain(`${name}\n"<b>bold</b>"`);
  await ui.button(name).click();
  await textsOf(ui.cells).toEqual(['"node"', '"<b>bold</b>"']);
  await ui.go('Schema');
  await textOf(ui.region('Labels')).toContain(`${name} String`);
  expect(await page.locator('main img[src=x], main b').count()).toBe(0);
  expect(await magpie.value('MATCH (n) RETURN count(n)')).toBe(1n);
});
