// Writers whose data follows from the number of their last commit, so that a partial or lost commit shows.
import assert from 'node:assert/strict';

/** Runs one statement. Integers go in and come out as numbers. */
export type Run = (text: string, parameters?: Record<string, unknown>) => Promise<any[][]>;

const [keptEntries, freshEntries, topicCount] = [12, 4, 3];
const indexed = '(w:Writer)-[:WROTE]->(e:Fresh)-[:ABOUT]->(t:Topic)';
const coauthors = '(:Writer)-[:WROTE]->(:Entry)-[:ABOUT]->(:Topic)<-[:ABOUT]-(:Fresh)';

/** Each can be run again, after a crash at any point. */
export const setUp = (writerCount: number) => [
  'CREATE CONSTRAINT writers IF NOT EXISTS FOR (w:Writer) REQUIRE w.id IS UNIQUE',
  'CREATE INDEX entries IF NOT EXISTS FOR (e:Entry) ON (e.writer, e.number)',
  `CREATE PATH INDEX fresh IF NOT EXISTS FOR ${indexed}`,
  `CREATE PATH INDEX coauthors IF NOT EXISTS FOR ${coauthors} OPTIONS {maintenance: 'smt'}`,
  `CREATE PATH INDEX latest IF NOT EXISTS FOR ${indexed} WHERE e.writer = w.id ON (t.id, e.number DESC)`,
  `CREATE MATERIALIZED VIEW topics IF NOT EXISTS AS MATCH (t:Topic) OPTIONAL MATCH (t)<-[:ABOUT]-(e:Fresh)
   RETURN t.id AS topic, count(DISTINCT e.writer) AS writers, sum(e.number / 7.0) AS total, max(e.number) AS last`,
  'CREATE REACHABILITY INDEX reach IF NOT EXISTS FOR ()-[:WROTE|ABOUT]->()',
  `FOREACH (id IN range(0, ${writerCount - 1}) | MERGE (w:Writer {id: id}) ON CREATE SET w.last = 0)
   FOREACH (id IN range(0, ${topicCount - 1}) | MERGE (:Topic {id: id}))`,
];

/** The statements of one transaction. `padding` fills the log, which brings on checkpoints. */
export async function write(run: Run, writer: number, number: number, padding: number) {
  const parameters = { writer, number, text: `${number} `.repeat(padding) };
  for (const text of [
    `MATCH (w:Writer {id: $writer}), (t:Topic {id: $number % ${topicCount}}) SET w.last = $number
     CREATE (w)-[:WROTE {number: $number}]->(:Entry:Fresh {writer: $writer, number: $number, text: $text})-[:ABOUT]->(t)`,
    `MATCH (e:Entry {writer: $writer, number: $number - ${freshEntries}}) REMOVE e:Fresh`,
    `MATCH (e:Entry {writer: $writer, number: $number - ${keptEntries}}) DETACH DELETE e`,
  ]) {
    await run(text, parameters);
  }
}

/** Gives each writer's last commit, which is the last that was acknowledged or the one after. */
export async function check(run: Run, acknowledged: number[], padding: number) {
  await run('CALL db.awaitIndexes(60)');
  const lasts = (await run('MATCH (w:Writer) RETURN w.last ORDER BY w.id')).map(([last]) => last as number);
  acknowledged.forEach((number, writer) =>
    assert.ok(
      [number, number + 1].includes(lasts[writer]),
      `writer ${writer} has ${lasts[writer]} of ${number} commits`,
    ),
  );
  const newest = (count: number) =>
    lasts.flatMap((last, writer) =>
      Array.from({ length: Math.min(last, count) }, (_, age) => [writer, last - age, (last - age) % topicCount]),
    );
  const columns = 'RETURN w.id, e.number, t.id ORDER BY w.id, e.number DESC';
  const whole = `MATCH (w)-[r]->(e:Entry)-->(t) WHERE r.number = e.number AND size(e.text) = $padding * size(e.number + ' ')`;
  assert.deepEqual(await run(`${whole} ${columns}`, { padding }), newest(keptEntries));
  assert.deepEqual(await run(`MATCH ${indexed} ${columns}`), newest(freshEntries));
  const entries = newest(keptEntries).length;
  assert.deepEqual(
    await run(`RETURN COUNT { () }, COUNT { ()-->() }, COUNT { (e:Entry WHERE e.writer >= 0 AND e.number > 0) }`),
    [[lasts.length + topicCount + entries, 2 * entries, entries]],
  );
  for (const name of ['fresh', 'coauthors', 'latest', 'topics', 'reach']) {
    assert.deepEqual(
      await run('CALL magpie.index.verify($name) YIELD missing, extra RETURN *', { name }),
      [[0, 0]],
      name,
    );
  }
  return lasts;
}
