import { dice } from '../../index/support.js';
import { type Bench, median, overBolt, type Suite } from '../bench.js';

const [smallOrders, roundCount, writesPerRound] = [30_000, 9, 300];

const indexes = {
  'sums by group': `MATERIALIZED VIEW sums AS MATCH (c:Customer)-[:PLACED]->(:Order)-[:CONTAINS]->(p:Product)
    RETURN p.id AS product, sum(p.price) AS revenue, count(DISTINCT c) AS buyers ORDER BY revenue DESC`,
  'sorted paths': 'PATH INDEX sorted FOR (c:Customer)-[:PLACED]->(o:Order)-[:CONTAINS]->(p:Product) ON (p.id, o.id)',
  rings:
    'PATH INDEX rings FOR (c:Customer)-[:PLACED]->(:Order)-[:CONTAINS]->(:Product)<-[:CONTAINS]-(:Order)<-[:PLACED]-(c)',
  'NOT EXISTS': `MATERIALIZED VIEW unsold AS MATCH (p:Product) WHERE NOT EXISTS { (p)<-[:CONTAINS]-(:Order {open: true}) }
    RETURN p.id AS product`,
};

/** A shop in which a customer has ten orders and a product twenty, whatever its size. So a write changes as many rows. */
async function startShop(bench: Bench, orders: number) {
  const server = await bench.magpie();
  const count = orders / 10;
  const place = `MATCH (c:Customer {id: customer}) CREATE (c)-[:PLACED]->(o:Order {id: id, open: id % 9 = 0})
    WITH o, products UNWIND products AS product MATCH (p:Product {id: product}) CREATE (o)-[:CONTAINS]->(p)`;
  await server.runAll([
    ...['Customer', 'Product', 'Order'].map((label) => `CREATE CONSTRAINT FOR (n:${label}) REQUIRE n.id IS UNIQUE`),
    `UNWIND range(0, ${count - 1}) AS id CREATE (:Customer {id: id}), (:Product {id: id, price: id % 97 + 0.1})`,
    `UNWIND range(0, ${orders - 1}) AS id
     WITH id, id % ${count} AS customer, [id * 7919 % 1000003 % ${count}, id * 104729 % 1000003 % ${count}] AS products ${place}`,
    ...Object.values(indexes).map((index) => `CREATE ${index}`),
    'CALL db.awaitIndexes(600)',
  ]);
  const [session, random] = [overBolt(server), dice(1)];
  const some = () => BigInt(random.below(count));
  let next = BigInt(orders);
  const spentMs = async () => {
    const rows = await Promise.all(
      ['PATH', 'VIEW'].map((kind) => server.rows(`SHOW ${kind} INDEXES YIELD name, commitMillis`)),
    );
    return new Map(rows.flat() as [string, number][]);
  };
  /** By index, the microseconds that a commit spent on it. Orders come and go in turn. */
  const round = async () => {
    const before = await spentMs();
    for (let at = 0; at < writesPerRound; at += 2) {
      const order = { id: next++, customer: some(), products: [some(), some()] };
      await session.rows(`WITH $id AS id, $customer AS customer, $products AS products ${place}`, order);
      await session.rows('MATCH (o:Order {id: $id}) DETACH DELETE o', { id: order.id - BigInt(orders) });
    }
    return new Map(
      [...(await spentMs())].map(([name, ms]) => [name, (1000 * (ms - before.get(name))) / writesPerRound]),
    );
  };
  return { server, round, rounds: [] as Map<string, number>[] };
}

export default {
  description: 'What a commit spends on views and path indexes, in a graph and in one ten times as large',
  async run(bench) {
    const shops = [await startShop(bench, 10 * smallOrders), await startShop(bench, smallOrders)];
    for (let round = 0; round < roundCount; round++) for (const shop of shops) shop.rounds.push(await shop.round());
    bench.table('What a commit spends on an index, with 300,000 orders', { '30,000 orders': { each: 1 / 1.5 } });
    for (const [title, index] of Object.entries(indexes)) {
      const name = index.split(' ')[2];
      // The first rounds warm the code up.
      const [large, small] = shops.map(({ rounds }) => median(rounds.slice(4).map((round) => round.get(name))));
      bench.record(title, 'µs', { Magpie: large, '30,000 orders': small });
      for (const { server } of shops) {
        const [[, missing, extra]] = await server.rows('CALL magpie.index.verify($name)', { name });
        if (missing + extra > 0n) bench.wrongAnswer(`${name} lacks ${missing} rows and has ${extra} too many`);
      }
    }
  },
} satisfies Suite;
