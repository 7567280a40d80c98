import { expect, it, onTestFinished } from 'vitest';
import { startMagpie } from '../support/index.js';
import { openConsole, textOf, textsOf } from './console-page.js';

const auth = { user: 'neo4j', password: 'sécret passwörd' };

it('leads from a slow statement to an index, its measured gain, and its rows as they change', async () => {
  const { ui, page, magpie } = await openConsole([
    'UNWIND range(0, 9) AS i CREATE (s:Shop {id: i}) WITH s UNWIND range(1, 4000) AS j ' +
      'CREATE (s)<-[:AT]-(:Order)-[:OF]->(:Item {kind: j % 5})',
    'CREATE INDEX FOR (s:Shop) ON (s.id)',
    'CALL db.awaitIndexes()',
    'CALL magpie.workload.clear()',
  ]);
  const slow = 'MATCH (:Shop {id: $id})<-[:AT]-(:Order)-[:OF]->(i:Item) RETURN i.kind AS kind, count(*) AS n';
  for (let run = 0n; run < 40n; run++) await magpie.run(slow, { id: run % 10n });
  await ui.go('Speed');
  await textsOf(ui.region('Slowest statements').locator('tbody td:nth-child(-n + 2)')).toEqual([slow, '40']);

  await ui.button('Find indexes').click();
  const proposal = ui.region('Advice').getByRole('article').first();
  await textOf(proposal).toMatch(
    /Expected gain\s+\d+% less time[^]*Size\s+[\d.]+ \w*B[^]*Cost to writes\s+[<\d. ]+ ms/,
  );
  const name = (await proposal.getAttribute('aria-label'))!;
  await ui.button('Create').click();
  await textOf(proposal).toMatch(/Created[^]*Measured gain[^]* m?s\s+[<\d. ]+ m?s\s+\S+ (faster|slower)/);
  await textOf(ui.region('Indexes and views').getByRole('row', { name })).toMatch(/Online\s+[1-9]/);
  await ui.button('Plan').click();
  await textOf(ui.frame).toMatch(new RegExp(`Served by the .*${name}`));

  await magpie.runAll(['CREATE MATERIALIZED VIEW notes AS MATCH (n:Note) RETURN n.id AS id', 'CALL db.awaitIndexes()']);
  await ui.go('Speed');
  await ui.button('Watch notes').click();
  const dialog = page.getByRole('dialog');
  await textOf(dialog).toContain('0 rows now');
  await magpie.run('CREATE (:Note {id: 9007199254740993})');
  await textOf(dialog).toMatch(/1 row now[^]*Added\s+\{id: 9007199254740993\}/);
  await magpie.run('MATCH (n:Note) DELETE n');
  await textOf(dialog).toMatch(/0 rows now[^]*Removed[^]*Added/);
  await page.keyboard.press('Escape');
  await ui.button('Drop notes').click();
  await ui.button('Drop', dialog).click();
  await dialog.waitFor({ state: 'detached' });
  expect(await magpie.rows("SHOW INDEXES WHERE name = 'notes'")).toEqual([]);
});

it('logs in and out, changes passwords, and shows a reader only what is theirs', async () => {
  const { ui, page, magpie } = await openConsole(
    [
      "CREATE USER ann SET PASSWORD 'first password'",
      'GRANT ROLE reader TO ann',
      'CREATE INDEX ids FOR (n:A) ON (n.id)',
    ],
    { auth },
  );
  await ui.logIn({ ...auth, password: 'wrong' });
  await textOf(page.getByRole('alert')).toContain('Unauthorized');
  await ui.logIn(auth);
  await ui.run('RETURN 1 AS private');
  await ui.button('Account of neo4j').click();
  await ui.button('Log out').click();

  const choosePassword = async (password: string) => {
    for (const label of ['New password', 'Repeat it']) await page.getByLabel(label).fill(password);
    await page.keyboard.press('Enter');
  };
  await ui.logIn({ user: 'ann', password: 'first password' });
  await choosePassword('second password');
  await textOf(page.getByRole('main')).toContain('This database is empty');
  expect(await page.getByRole('main').innerText()).not.toMatch(/private|Load the sample/);
  await ui.button('Account of ann').click();
  await ui.button('Change password…').click();
  await page.getByLabel('Current password').fill('second password');
  await choosePassword('third password');
  await textOf(page.getByRole('dialog')).toContain('Your password is changed');
  await page.keyboard.press('Escape');

  await ui.run('RETURN 2 AS own');
  await ui.go('Speed');
  await textsOf(ui.region('Slowest statements').locator('code')).toEqual(['RETURN ? AS own']);
  await textOf(ui.region('Indexes and views')).toContain('ids');
  expect(await ui.button(/^Drop/).count()).toBe(0);
  expect(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage]))).not.toContain('password');

  await magpie.run('ALTER USER ann SET STATUS SUSPENDED');
  await ui.button('Log in').waitFor();
});

it('chooses a database, shows memory and throughput, and ends a transaction', async () => {
  const { ui, page, magpie } = await openConsole(['CREATE DATABASE shop', 'USE shop CREATE (:Till)']);
  await page.getByRole('combobox', { name: 'Database' }).selectOption('shop');
  await ui.button('Till 1').waitFor();
  await ui.run('MATCH (n) RETURN labels(n)');
  await textsOf(ui.cells).toEqual(['["Till"]']);

  const transaction = await magpie.driver.session().beginTransaction();
  await transaction.run('CREATE (:Unfinished)');
  await ui.go('Server');
  await textOf(ui.region('Process memory')).toMatch(/\d [MG]iB/);
  await textOf(ui.region('Statements a second').locator('strong')).toMatch(/^[\d.]+$/);
  await ui.button(/^End neo4j-transaction/).click();
  await textOf(ui.region('Transactions')).not.toContain('Running');
  await expect(transaction.commit()).rejects.toThrow(/terminated/i);
});

it('shows a lost connection, keeps the text, and goes on when the server is back', async () => {
  const { ui, page, magpie } = await openConsole();
  await ui.type('RETURN 42');
  // The browser is cut off while the server is down, so that it never calls a port that is not ours.
  await page.context().setOffline(true);
  await magpie.server.close();
  await page.keyboard.press('Control+Enter');
  await textOf(page.getByRole('alert').first()).toContain('The server cannot be reached');
  await textOf(ui.frame).toContain('The connection to the server was lost');
  const again = await startMagpie({ http: { port: Number(new URL(page.url()).port) } });
  onTestFinished(() => page.close().then(() => again.close()));
  await again.run('CREATE (:Back)');
  await page.context().setOffline(false);
  await ui.button('Back 1').waitFor();
  await ui.editor.press('Control+Enter');
  await textsOf(ui.cells).toEqual(['42']);
  expect(await page.locator('.banner').count()).toBe(0);
});

it('has two themes, fits a narrow window, names its controls, and loads under 500 kB', async () => {
  const { ui, page } = await openConsole(['CREATE (:A)-[:R]->(:B)']);
  await ui.run('MATCH p = ()-->() RETURN p');
  await ui.graph('2 nodes and 1 relationship');
  const sizes = await page.evaluate(() =>
    performance
      .getEntries()
      .flatMap((entry: any) => (entry.transferSize > 0 && !entry.name.includes('/db/') ? [entry.transferSize] : [])),
  );
  expect(sizes.reduce((sum, size) => sum + size)).toSatisfy((bytes: number) => bytes > 50_000 && bytes < 500_000);

  const corner = () =>
    expect.poll(
      () => page.locator('canvas').evaluate((canvas: any) => canvas.getContext('2d').getImageData(1, 1, 1, 1).data[0]),
      { timeout: 30_000 },
    );
  await corner().toBe(255);
  await page.emulateMedia({ colorScheme: 'dark' });
  await corner().toBeLessThan(50);
  await ui.button('Dark theme').click();
  await corner().toBe(255);

  await page.setViewportSize({ width: 380, height: 700 });
  for (const [screen, last] of [
    ['Schema', 'No constraints'],
    ['Speed', 'Online'],
    ['Server', 'In use'],
    ['Query', 'Table'],
  ]) {
    await ui.go(screen);
    await textOf(page.getByRole('main')).toContain(last);
    const overflows = await page.evaluate(() =>
      [...document.querySelectorAll('html, .screen, .frames')]
        .filter((one) => one.scrollWidth > one.clientWidth)
        .map((one) => one.className),
    );
    expect(overflows).toEqual([]);
    expect(await page.locator('body').ariaSnapshot()).not.toMatch(/- (button|textbox|combobox|link|tab)( \[|:|$)/m);
  }
});
