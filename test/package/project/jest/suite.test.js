const magpie = require('magpie');

jest.setTimeout(60_000);
const expectEqual = (actual, expected) => expect(actual).toStrictEqual(expected);
require('../suite.cjs')({ magpie, neo4j: require('neo4j-driver'), test, expectEqual });

test('fake timers stop nothing', async () => {
  jest.useFakeTimers();
  const db = await magpie.openDatabase({ memory: true });
  const { counters } = await db.execute('UNWIND range(1, 20000) AS i CREATE ()');
  expect(counters.nodesCreated).toBe(20000);
  await expect(db.query('RETRN 1')).rejects.toThrow(/RETRN/);
  await db.close();
});
