// A made-up shop, and two queries that its pages would send.
import type { Connection } from './client/connection.js';

const [categoryCount, productCount, customerCount, orderCount] = [5, 2000, 10_000, 50_000];

/** A number below `limit` that follows from `seed`, so that every run makes the same graph. */
const scattered = (seed: string, limit: number): string => `((${seed}) * 2654435761 % 1000003) % ${limit}`;

export interface DemoCase {
  readonly question: string;
  readonly query: string;
  readonly parameters: Record<string, unknown>;
  /** The statement that makes it fast. */
  readonly index: string;
}

export const demoCases: readonly DemoCase[] = [
  {
    question: 'What was last ordered in a category?',
    query: `MATCH (:Category {name: $name})<-[:IN]-(p:Product)<-[:CONTAINS]-(o:Order)
RETURN o.id AS order, p.name AS product
ORDER BY o.placed DESC, product LIMIT 3`,
    parameters: { name: 'Category 1' },
    index: `CREATE PATH INDEX latest
FOR (k:Category)<-[:IN]-(:Product)<-[:CONTAINS]-(o:Order) ON (k.name, o.placed)`,
  },
  {
    question: 'Which cities spend most?',
    query: `MATCH (c:Customer)-[:PLACED]->(:Order)-[l:CONTAINS]->(p:Product)
RETURN c.city AS city, sum(l.quantity * p.price) AS revenue
ORDER BY revenue DESC, city LIMIT 3`,
    parameters: {},
    index: `CREATE MATERIALIZED VIEW revenue AS
MATCH (c:Customer)-[:PLACED]->(:Order)-[l:CONTAINS]->(p:Product)
RETURN c.city AS city, sum(l.quantity * p.price) AS revenue`,
  },
];

/** It changes the answer of every case. */
export const demoWrite = `MATCH (c:Customer {id: 7}), (p:Product {id: 1})
CREATE (c)-[:PLACED]->(:Order {id: ${orderCount}, placed: datetime()})-[:CONTAINS {quantity: 90000}]->(p)`;

const statements = [
  'CREATE CONSTRAINT FOR (c:Customer) REQUIRE c.id IS UNIQUE',
  'CREATE CONSTRAINT FOR (p:Product) REQUIRE p.id IS UNIQUE',
  `UNWIND range(0, ${categoryCount - 1}) AS number
   CREATE (k:Category {name: 'Category ' + number})
   WITH k, number UNWIND range(number, ${productCount - 1}, ${categoryCount}) AS id
   CREATE (:Product {id: id, name: 'Product ' + id, price: 5 + ${scattered('id', 95)}})-[:IN]->(k)`,
  `UNWIND range(0, ${customerCount - 1}) AS id CREATE (:Customer {id: id, city: 'City ' + id % 50})`,
  `UNWIND range(0, ${orderCount - 1}) AS id
   MATCH (c:Customer {id: ${scattered('id', customerCount)}})
   CREATE (c)-[:PLACED]->(o:Order {id: id, placed: datetime('2024-01-01T00:00Z') + duration({minutes: 5 * id})})
   WITH o, id UNWIND range(0, id % 4) AS line
   MATCH (p:Product {id: ${scattered('id * 4 + line', productCount)}})
   CREATE (o)-[:CONTAINS {quantity: 1 + line}]->(p)`,
];

export async function createDemoGraph(connection: Connection): Promise<void> {
  for (const statement of statements) await connection.rows(statement);
}
