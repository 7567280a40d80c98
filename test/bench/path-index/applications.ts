// The graph of five applications, with the writes that they would send.
import { readFileSync } from 'node:fs';
import { dice } from '../../index/support.js';
import { dataPath, mustRun } from '../../support/index.js';
import { cachedFolder, type Call, type Dataset, type Query } from '../bench.js';
import { writesOf } from './traffic.js';

export async function applications(): Promise<Dataset> {
  const folder = await cachedFolder('applications', (partial) =>
    mustRun(process.execPath, [dataPath('applications', 'generate.mjs'), partial]),
  );
  const lines = (name: string) => readFileSync(`${folder}/${name}`, 'utf8').trim().split('\n');
  return {
    name: 'applications',
    folder: () => folder,
    importArguments: lines('import.args'),
    schema: lines('schema.cypher'),
  };
}

/** Of lines `{name, query, parameters}`, with a list of sets of parameters. A whole number is an integer. */
export function queriesIn(file: string | URL): Query[] {
  return readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => {
      const { name, query, parameters } = JSON.parse(line, (_, value) =>
        Number.isInteger(value) ? BigInt(value) : value,
      );
      return { name, calls: parameters.map((one) => ({ text: query, parameters: one })) };
    });
}

/** Orders, transfers and documents most often, and now and then a change to what many paths go through. */
export function applicationWrites(): () => Call {
  const random = dice(7);
  const below = (count: number) => BigInt(random.below(count));
  let id = 10_000_000n;
  return writesOf(random, [
    [
      25,
      `MATCH (c:Customer {id: $customer})
      CREATE (c)-[:PLACED]->(o:Order {id: $id, date: date('2026-12-27'), status: 'delivered'})
      WITH o UNWIND $products AS product MATCH (p:Product {id: product}) CREATE (o)-[:CONTAINS {qty: 1}]->(p)`,
      () => ({ customer: below(50_000), id: id++, products: [below(2000), below(20_000), below(20_000)] }),
    ],
    [
      25,
      'MATCH (a:Account {id: $from}), (b:Account {id: $to}) CREATE (a)-[:TRANSFER {amount: $amount, at: $at}]->(b)',
      () => ({ from: below(100_000), to: below(30_000), amount: random.below(10_000) + 0.5, at: below(31_000_000) }),
    ],
    [
      10,
      'MATCH (c:Customer {id: $customer}), (p:Product {id: $product}) MERGE (c)-[r:RATED]->(p) SET r.stars = $stars',
      () => ({ customer: below(50_000), product: below(20_000), stars: below(5) + 1n }),
    ],
    [
      8,
      `MATCH (f:Folder {id: $folder}) CREATE (f)-[:HOLDS]->(:Doc {id: $id, modified: $id, level: $level, dept: $dept})`,
      () => ({ folder: below(20_000), id: id++, level: below(4) + 1n, dept: `D${below(40)}` }),
    ],
    [8, 'MATCH (d:Doc {id: $id}) SET d.modified = $at', () => ({ id: below(200_000), at: id++ })],
    [5, "MATCH (o:Order {id: $id}) SET o.status = 'returned'", () => ({ id: below(200_000) })],
    [3, 'MATCH (o:Order {id: $id}) DETACH DELETE o', () => ({ id: below(200_000) })],
    [
      3,
      'MATCH (p:Product {id: $id}) SET p.price = $price',
      () => ({ id: below(20_000), price: random.below(300) + 0.5 }),
    ],
    [
      3,
      'MATCH (u:User {id: $user}), (g:Group {id: $group}) MERGE (u)-[:MEMBER_OF]->(g)',
      () => ({ user: below(30_000), group: below(3000) }),
    ],
    [2, 'MATCH (:User {id: $user})-[m:MEMBER_OF]->() WITH m LIMIT 1 DELETE m', () => ({ user: below(30_000) })],
    [
      3,
      'MATCH (h:Holder {id: $holder})-[old:LIVES_AT]->(), (a:Address {id: $address}) DELETE old CREATE (h)-[:LIVES_AT]->(a)',
      () => ({ holder: below(80_000), address: below(60_000) }),
    ],
    [2, 'MATCH (a:Account {id: $id}) SET a.flagged = true', () => ({ id: below(100_000) })],
    [
      2,
      'MATCH (s:Supplier {id: $supplier}), (p:Part {id: $part}) MERGE (s)-[r:SUPPLIES]->(p) SET r.leadDays = $days',
      () => ({ supplier: below(3000), part: below(60_000), days: below(90) }),
    ],
    [1, 'MATCH (p:Product {id: $id}) SET p.recalled = true', () => ({ id: below(20_000) })],
  ]);
}
