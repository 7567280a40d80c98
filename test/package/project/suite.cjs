// The same tests for every runner, which gives its own `test`, strict equality and ways to import.
module.exports = ({ magpie: { openDatabase, startServer }, neo4j, test, expectEqual }) => {
  test('a seeded database is forked for each test', async () => {
    const seeded = await openDatabase({ memory: true });
    await seeded.query('UNWIND $people AS person CREATE (p:Person) SET p = person', {
      people: [
        { name: 'Ann', tags: ['a'] },
        { name: 'Bob', born: new Date(0) },
      ],
    });
    const db = await seeded.fork();
    await db.transaction((tx) => tx.query("MATCH (p {name: 'Bob'}) DELETE p"));
    const ann = { id: 0, labels: ['Person'], properties: { name: 'Ann', tags: ['a'] } };
    expectEqual(await db.query('MATCH (p) RETURN p'), [{ p: ann }]);
    expectEqual(await seeded.query('CYPHER thread=worker MATCH (p) RETURN collect(p.born.year) AS years'), [
      { years: [1970] },
    ]);
    expectEqual(
      (await db.query('RETURN 1 / 0').catch((error) => error)).code,
      'Neo.ClientError.Statement.ArithmeticError',
    );
    await Promise.all([db.close(), seeded.close()]);
  });

  test('a stored database has search and functions of our own', async () => {
    const { mkdtempSync, rmSync } = require('node:fs');
    const data = mkdtempSync(require('node:path').join(require('node:os').tmpdir(), 'uses-magpie-'));
    const functions = [{ signature: 'my.wrap(text :: STRING) :: MAP', call: (text) => ({ texts: [text] }) }];
    const db = await openDatabase({ data, functions });
    await db.query("CREATE (:Note {text: 'Häuser'})");
    await db.query(
      "CREATE FULLTEXT INDEX notes FOR (n:Note) ON EACH [n.text] OPTIONS {indexConfig: {`fulltext.analyzer`: 'german'}}",
    );
    const search = "CALL db.index.fulltext.queryNodes('notes', 'haus') YIELD node RETURN my.wrap(node.text) AS found";
    const rows = [];
    for await (const row of db.stream(search)) rows.push(row);
    expectEqual(rows, [{ found: { texts: ['Häuser'] } }]);
    await db.close();
    rmSync(data, { recursive: true });
  });

  test('a driver reaches a server in the same process', async () => {
    const server = await startServer({ memory: true, port: 0 });
    const driver = neo4j.driver(server.uri);
    expectEqual((await driver.executeQuery("RETURN 'answered'")).records[0].get(0), 'answered');
    await driver.close();
    await server.close();
  });
};
