// A made-up register of companies. Many have a director, many pay each other and many donate, but few chains have all
// three: so a search from either end walks into dead ends, which is where a path index pays.
import type { Connection } from './client/connection.js';

const groupSize = 20_000;
const campaignCount = 5;
const paymentsPerCompany = 8;
const crossPaymentCount = 400;

/** A number below `limit` that follows from `seed`, so that every run makes the same graph. */
const scattered = (seed: string, limit: number): string => `((${seed}) * 2654435761 % 1000003) % ${limit}`;

export const demoPattern = '(p:Person)-[:DIRECTS]->(a:Company)-[:PAYS]->(b:Company)-[:DONATES_TO]->(c:Campaign)';

export const demoQuery = `MATCH ${demoPattern}
RETURN c.name AS campaign, count(DISTINCT p) AS directors
ORDER BY directors DESC, campaign`;

// Companies 0 to groupSize - 1 have directors, and the next groupSize donate. Payments stay inside a group, but for a few.
const statements = [
  'CREATE CONSTRAINT FOR (c:Company) REQUIRE c.id IS UNIQUE',
  `UNWIND range(0, ${groupSize - 1}) AS id
   CREATE (:Person {name: 'Person ' + id})-[:DIRECTS]->(:Company {id: id, name: 'Company ' + id})`,
  `UNWIND range(0, ${campaignCount - 1}) AS number
   CREATE (c:Campaign {name: 'Campaign ' + (number + 1)})
   WITH c, number UNWIND range(${groupSize} + number, ${2 * groupSize - 1}, ${campaignCount}) AS id
   CREATE (:Company {id: id, name: 'Company ' + id})-[:DONATES_TO]->(c)`,
  `MATCH (a:Company) UNWIND range(1, ${paymentsPerCompany}) AS payment
   MATCH (b:Company {id: a.id / ${groupSize} * ${groupSize} + ${scattered(`a.id * ${paymentsPerCompany} + payment`, groupSize)}})
   CREATE (a)-[:PAYS]->(b)`,
  `UNWIND range(1, ${crossPaymentCount}) AS payment
   MATCH (a:Company {id: ${scattered('payment', groupSize)}})
   MATCH (b:Company {id: ${groupSize} + ${scattered('payment * payment', groupSize)}})
   CREATE (a)-[:PAYS]->(b)`,
];

export async function createDemoGraph(connection: Connection): Promise<void> {
  for (const statement of statements) await connection.rows(statement);
}
