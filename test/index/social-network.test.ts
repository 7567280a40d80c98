import { describe, expect, test } from 'vitest';
import {
  createSnbSchema,
  hasData,
  importSnb,
  runIn,
  scratchFolder,
  snbUpdates,
  spawnMagpie,
} from '../support/index.js';

const pattern = '(a:Person)-[:LIKES]->(c:Comment)-[:REPLY_OF]->(p:Post)-[:HAS_CREATOR]->(b:Person)';
const paths = `MATCH ${pattern} RETURN a.id, c.id, p.id, b.id ORDER BY a.id, c.id`;
const removals = [
  'DETACH DELETE p',
  'REMOVE c:Comment',
  'REMOVE a:Person',
  'MATCH (a)-[like:LIKES]->(c) DELETE like',
].map((removal) => `MATCH ${pattern} WITH * ORDER BY c.id, a.id LIMIT 3 ${removal}`);

/** Sums that any lost node, label, relationship or property would change. */
const fingerprints = [
  'MATCH (n) RETURN labels(n) AS labels, count(*), sum(n.id % 1000003), sum(size(keys(n))) ORDER BY labels',
  'MATCH (a)-[r]->(b) RETURN type(r) AS type, count(*), sum((a.id * 31 + b.id) % 1000003), sum(size(keys(r))) ORDER BY type',
];

describe.skipIf(!hasData('snb'))('the small social network with a path index', () => {
  test('takes its updates, deletes, label removals and a SIGKILL, and loses nothing', async () => {
    const data = scratchFolder();
    await importSnb('mini', data);
    const first = await spawnMagpie(['--data', data]);
    await first.run(`CREATE PATH INDEX liked FOR ${pattern}`);
    await createSnbSchema(first);
    const entries = () => first.value('SHOW PATH INDEXES YIELD entries');
    const imported = await entries();

    const session = first.driver.session({ database: 'neo4j' });
    for (const updates = snbUpdates('mini'); updates.length > 0;) {
      const batch = updates.splice(0, 20);
      await session.executeWrite((transaction: any) =>
        Promise.all(batch.map(({ text, parameters }) => runIn(transaction, text, parameters))),
      );
    }
    await session.close();
    let count = await entries();
    expect(count).toBeGreaterThan(imported);
    for (const removal of removals) {
      await first.run(removal);
      expect(await entries(), removal).toBeLessThan(count);
      count = await entries();
    }
    expect(await first.rows("CALL magpie.index.verify('liked')")).toEqual([[count, 0n, 0n]]);
    const acknowledged = await Promise.all(
      [...fingerprints, `CYPHER pathIndexes=off ${paths}`].map((query) => first.rows(query)),
    );
    await first.kill();

    const second = await spawnMagpie(['--data', data]);
    expect(await Promise.all([...fingerprints, paths].map((query) => second.rows(query)))).toEqual(acknowledged);
    expect(await second.rows("CALL magpie.index.verify('liked')")).toEqual([[count, 0n, 0n]]);
    const { plan } = (await second.run(`EXPLAIN ${paths}`)).summary as any;
    expect(plan.arguments['string-representation']).toContain('PathIndexScan');
    await second.close();
  });
});
