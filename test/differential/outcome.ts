import type { Session, Transaction } from 'neo4j-driver';
import { type Client, countersOf, runIn, show, showRows } from '../support/index.js';
import type { Case } from './draft.js';

/** All that two servers must agree on, as lines: an error's code, or columns, rows, counters and the graph afterwards. */
export type Outcome = string[];

export const isFailure = (outcome: Outcome) => outcome[0].startsWith('error');
export const hasRows = (outcome: Outcome) => outcome.some((line) => line.startsWith('row'));

async function graphIn(transaction: Session | Transaction, anyListOrder: boolean) {
  const nodes = await runIn(transaction, 'MATCH (n) RETURN n');
  const relationships = await runIn(transaction, 'MATCH (a)-[r]->(b) RETURN a, r, b');
  return [...showRows(nodes.rows), ...showRows(relationships.rows, { anyListOrder })].map((line) => `graph ${line}`);
}

async function outcomeIn(transaction: Session | Transaction, testCase: Case): Promise<Outcome> {
  const { query, parameters, ordered, anyListOrder, looseNumbers } = testCase;
  const answer = await runIn(transaction, query, parameters);
  const loosen = (value: any): any => {
    if (typeof value === 'number' && Number.isInteger(value)) return BigInt(value);
    if (Array.isArray(value)) return value.map(loosen);
    const isMap = value !== null && Object.getPrototypeOf(value) === Object.prototype;
    return isMap ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, loosen(item)])) : value;
  };
  const rows = showRows(looseNumbers ? loosen(answer.rows) : answer.rows, { ordered, anyListOrder, floatDigits: 14 });
  const lines = [`columns ${answer.columns.join(', ')}`, ...rows.map((row) => `row ${row}`)];
  return testCase.writes
    ? [...lines, `counters ${show(countersOf(answer))}`, ...(await graphIn(transaction, anyListOrder))]
    : lines;
}

function failureOutcome(error: any): Outcome {
  // Some of APOC's virtual values reach the driver as bytes that it cannot read.
  if (error.code === 'ERR_OUT_OF_RANGE') return ['error unreadable', `message ${error.message}`];
  if (!String(error.code).startsWith('Neo.')) throw error;
  return [`error ${error.code}`, `message ${error.message.split('\n')[0]}`];
}

/** Runs one case on the graph as it is: in auto-commit if it `commits`, or else in a transaction that is rolled back. */
export async function outcomeOfCall(client: Client, testCase: Case, commits: boolean) {
  const session = client.driver.session();
  const runner = commits || !testCase.writes ? session : await session.beginTransaction();
  const outcome = await outcomeIn(runner, testCase).catch(failureOutcome);
  if (commits) {
    const schema =
      'SHOW INDEXES YIELD type, labelsOrTypes, properties, owningConstraint RETURN type, labelsOrTypes, properties, owningConstraint IS NULL';
    outcome.push(...showRows((await runIn(session, schema)).rows).map((line) => `schema ${line}`));
  }
  await session.close();
  return outcome;
}

/** Stores a graph in place of the last one, and runs each case on it in a transaction that is rolled back. */
export async function outcomesOf(client: Client, cases: readonly Case[], setup: string) {
  await client.runAll(['MATCH (n) DETACH DELETE n', setup]);
  const session = client.driver.session();
  const outcomes: Outcome[] = [];
  let transaction: Transaction | null = null;
  for (const testCase of cases) {
    transaction ??= await session.beginTransaction({ timeout: 10_000 });
    const outcome = await outcomeIn(transaction, testCase).catch(failureOutcome);
    outcomes.push(outcome);
    if (!testCase.writes && !isFailure(outcome)) continue;
    await transaction.close();
    transaction = null;
  }
  await session.close();
  return outcomes;
}

/** Null if the outcomes agree. The wording of errors is each server's own. */
export function disagreement(actual: Outcome, expected: Outcome) {
  if (isFailure(actual) || isFailure(expected)) {
    return actual[0] === expected[0]
      ? null
      : `got ${actual.slice(0, 2).join('; ')}\nexpected ${expected.slice(0, 2).join('; ')}`;
  }
  if (actual.join('\n') === expected.join('\n')) return null;
  const surplus = (lines: Outcome, others: Outcome) => {
    const left = new Map<string, number>();
    for (const line of others) left.set(line, (left.get(line) ?? 0) + 1);
    return lines.filter((line) => left.set(line, (left.get(line) ?? 0) - 1).get(line)! < 0);
  };
  const list = (verb: string, lines: string[]) =>
    lines.length === 0
      ? []
      : [`${verb} ${lines.length} of ${expected.length}: ${lines.slice(0, 2).join('; ').slice(0, 300)}`];
  return (
    [...list('extra', surplus(actual, expected)), ...list('missing', surplus(expected, actual))].join('\n') ||
    'the order differs'
  );
}
