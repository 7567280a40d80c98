// Ordinary statements on the social network: those of the shared file, and our own.
import { readFileSync } from 'node:fs';
import { dataPath, fromJson, type Parameters } from '../../support/index.js';
import { type Dataset, type Query, snb } from '../bench.js';

export interface Statement {
  name: string;
  text: string;
  parameters: Parameters;
  /** To be sent with a new text each time. */
  fresh?: boolean;
}

const linesOf = (file: string | URL) =>
  readFileSync(file, 'utf8')
    .split('\n')
    .filter((line) => line.trim() !== '' && !line.startsWith('#'));

const sharedLines = () => linesOf(dataPath('everyday', 'statements.jsonl')).map((line) => JSON.parse(line));

export function everydayData(): Dataset {
  const base = snb('sf0.1');
  const schema = [
    ...base.schema,
    ...sharedLines().flatMap(({ kind, query }) => (kind === 'schema' ? [query] : [])),
    ...['User', 'Item', 'Job'].map((label) => `CREATE CONSTRAINT FOR (n:${label}) REQUIRE n.id IS UNIQUE`),
    'CREATE INDEX FOR (n:Job) ON (n.due)',
  ];
  return { ...base, name: 'everyday', schema };
}

export function sharedReads(): Statement[] {
  return sharedLines()
    .filter(({ kind }) => kind !== 'schema')
    .map(({ name, query, parameters, fresh }) => ({ name, text: query, parameters: fromJson(parameters), fresh }));
}

const values = fromJson({
  person: 933,
  post: 618475290624,
  posts: Array.from({ length: 200 }, (_, at) => 618475290624 + 3 * at),
  bigId: 900000000000,
  early: 1293840000000,
  mid: 1330560000000,
  late: 1338508800000,
  skip: 5000,
  limit: 25,
  name: 'John',
  tag: 'Rumi',
  prefix: 'Mar',
  country: 'India',
  browser: 'Firefox',
  browsers: ['Chrome', 'Safari', 'Opera'],
  ip: '119.235.7.103',
  nothing: null,
  forums: Array.from({ length: 100 }, (_, at) => `album ${at} of mahinda perera`),
  rows: Array.from({ length: 1000 }, (_, id) => ({ id, name: `item ${id}`, price: ((id * 37) % 100) + 0.5 })),
});

/** A statement with the parameters that it names. */
export function statementOf([name, text]: [string, string]): Statement {
  const named = Object.entries(values).filter(([key]) => new RegExp(`\\$${key}\\b`).test(text));
  return { name, text, parameters: Object.fromEntries(named) };
}

/** The statements of a file in this folder. */
export function ownStatements(file: string): Statement[] {
  return linesOf(new URL(file, import.meta.url)).map((line) =>
    statementOf([line.slice(0, line.indexOf(' ')), line.slice(line.indexOf(' ') + 1)]),
  );
}

let renamings = 0;

/** The statement with a new name for its first variable, so that no engine has a plan for it. */
export function asNew(text: string) {
  const [, node, alias] = /\((\w+)[:) ]| AS (\w+)/.exec(text) ?? [];
  const word = new RegExp(`(?<![.$"'\\w])(?<!\\{|, (?=\\w+: ))${node ?? alias}\\b`, 'g');
  return text.replace(word, `$&_${++renamings}`);
}

export function queryOf({ name, text, parameters, fresh }: Statement): Query {
  const call = {
    get text() {
      return fresh ? asNew(text) : text;
    },
    parameters,
  };
  return { name, calls: [call] };
}
