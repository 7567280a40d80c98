import { describe, expect, test } from 'vitest';
import { bind } from '#dist/core/binder/index.js';
import { compilePlan } from '#dist/core/compiler/index.js';
import { createFunctionTable, createProcedureTable, toDisplayString, toDouble } from '#dist/core/index.js';
import { planQuery, splitPlan } from '#dist/core/planner/index.js';
import { Step } from '#dist/core/runtime/index.js';
import { parse } from '#dist/grammar/index.js';
import { failure, open, rows, run, value } from '../transactions/support.js';
import { openGraph, seeded } from './support.js';

const routes = ['', 'CYPHER thread=parallel ', 'CYPHER pause=everywhere ', 'CYPHER rewrites=off '];
const shown = (table: any[][]) => table.map((row) => row.map((item) => toDisplayString(item)).join(' | '));

/** The exact sum, rounded once. Every term must be a multiple of 2^-100. */
const exactSum = (terms: number[]) => Number(terms.reduce((sum, term) => sum + BigInt(term * 2 ** 100), 0n)) / 2 ** 100;

/** 300 nodes `(:N {x})`, whose `x` is the expression of `i`. */
async function openWith(expression: string) {
  const database = await open();
  await run(database, `UNWIND range(0, 299) AS i CREATE (:N {x: ${expression}})`);
  return database;
}

describe('sums of floats', () => {
  const random = seeded(1);
  const terms = Array.from({ length: 3000 }, () => (random() - 0.3) * 10 ** Math.floor(random() * 9) + 0.1);
  const plainSum = (list: number[]) => list.reduce((sum, term) => sum + term, 0);
  const load = 'UNWIND range(0, size($terms) - 1) AS i CREATE (:N {x: $terms[i], group: i % 3})';

  test('over a MATCH are correctly rounded, by every route', async () => {
    expect(plainSum(terms)).not.toBe(exactSum(terms));
    const database = await open();
    await run(database, load, { terms });
    const groups = [0, 1, 2].map((group) => exactSum(terms.filter((_, at) => at % 3 === group)));
    for (const route of routes) {
      const whole = await rows(database, `${route}MATCH (n:N) RETURN sum(n.x), avg(n.x), sum(DISTINCT n.x)`);
      expect(whole).toEqual([[exactSum(terms), exactSum(terms) / 3000, exactSum(terms)]]);
      const grouped = await rows(database, `${route}MATCH (n:N) RETURN n.group AS g, sum(n.x), avg(n.x) ORDER BY g`);
      expect(grouped).toEqual(groups.map((sum, group) => [group, sum, sum / 1000]));
    }
  });

  test('are the same whether matches are listed or only counted', async () => {
    const edges = Array.from({ length: 5000 }, (_, at) => ({ type: 'R', start: (at * at) % 401, end: at % 500 }));
    const database = await openGraph(500, edges);
    await run(database, 'MATCH (n:N) SET n.x = $terms[n.k]', { terms });
    const sum = exactSum(edges.map(({ start }) => terms[start]));
    for (const route of routes) {
      expect(await rows(database, `${route}MATCH (n:N)-[:R]->() RETURN sum(n.x), avg(n.x)`)).toEqual([
        [sum, sum / 5000],
      ]);
    }
  });

  test('keep the digits of adding in order where the query defines the order, or the rows are few', async () => {
    const database = await open();
    await run(database, load, { terms });
    await run(database, 'UNWIND [0.1, 0.2, 0.3] AS x CREATE (:Few {x: x})');
    const sorted = terms.toSorted((a, b) => a - b);
    const main = 'CYPHER thread=main';
    expect(await value(database, `${main} UNWIND $terms AS x RETURN sum(x)`, { terms })).toBe(plainSum(terms));
    expect(await value(database, `${main} MATCH (n:N) WITH n ORDER BY n.x RETURN sum(n.x)`)).toBe(plainSum(sorted));
    expect(await value(database, 'MATCH (n:Few) RETURN sum(n.x)')).toBe(0.1 + 0.2 + 0.3);
  });

  test.each([
    ['1e308', 'sum', 'Infinity'],
    ['1e308', 'avg', '1.0E308'],
    ['CASE i WHEN 7 THEN 1 / 0.0 ELSE 0.1 END', 'sum', 'Infinity'],
    ['CASE i WHEN 7 THEN -1 / 0.0 ELSE 0.1 END', 'avg', '-Infinity'],
    ['CASE i WHEN 7 THEN 1 / 0.0 WHEN 290 THEN -1 / 0.0 ELSE 0.1 END', 'avg', 'NaN'],
    ['CASE i WHEN 7 THEN 0 / 0.0 ELSE 0.1 END', 'sum', 'NaN'],
    ['9007199254740993', 'sum', '2702159776422297900'],
    ['9223372036854775807', 'sum', '2.767011611056433E21'],
    ['9223372036854775807', 'avg', '9.223372036854776E18'],
    ['0.5', 'sum', '150.0'],
    ['null', 'sum', '0'],
    ['null', 'avg', 'null'],
    ['CASE i WHEN 299 THEN duration({days: 3}) END', 'sum', "duration('P3D')"],
    ['duration({hours: 30})', 'avg', "duration('P1DT6H')"],
    ['duration({months: 3000000000000})', 'avg', "duration('P250000000000Y')"],
  ])('of %s, %s gives %s whole and split', async (expression, name, expected) => {
    const database = await openWith(expression);
    for (const route of routes) {
      expect(shown(await rows(database, `${route}MATCH (n:N) RETURN ${name}(n.x)`))).toEqual([expected]);
    }
  });

  test.each(["'text'", 'duration({days: 1})'])('with %s among them fail', async (odd) => {
    const database = await openWith(`CASE i WHEN 299 THEN ${odd} ELSE 0.1 END`);
    for (const route of routes) {
      for (const name of ['sum', 'avg']) {
        expect(await failure(run(database, `${route}MATCH (n:N) RETURN ${name}(n.x)`))).toBe('TypeError');
      }
    }
  });
});

// Cypher cannot spell weights and partial states, so these tests change the bound query.
describe('an aggregation', () => {
  const functions = createFunctionTable();

  function execute(plan: any, graph: any, literals: any[]) {
    const table: any[][] = [];
    let morsel = 0;
    const memory = { charge() {}, release() {}, ensureRoom() {} };
    const context = { graph, writer: null, parameters: new Map(), literals, environment: { graph, memory } };
    const compiled = compilePlan(plan, { functions, profile: false });
    const execution = compiled.start({ ...context, claimMorsel: () => morsel++ });
    while (execution.step((row: any[]) => table.push(row) > 0) !== Step.Done);
    return table;
  }

  /** The rows, which must be the same when the plan is split. `change` gets the aggregations of each clause. */
  async function changed(text: string, change: (...clauses: any[][]) => void, database?: any) {
    const graph = (database ?? (await open())).snapshot();
    const options = { text, language: '5', functions, procedures: createProcedureTable() };
    const { statement } = bind(parse(text, { language: '5', lifted: [] }).body.query, options);
    change(...statement.query.clauses.flatMap((clause: any) => (clause.aggregations ? [clause.aggregations] : [])));
    const plan = planQuery(statement, graph, { pathIndexes: true, propertyIndexes: true, disabledRewrites: [] });
    const whole = shown(execute(plan, graph, []));
    const { partial, merge } = splitPlan(plan, functions, 0, true);
    expect(shown(execute(merge, graph, [execute(partial, graph, [])]))).toEqual(whole);
    graph.release();
    return whole;
  }

  /** The first aggregation's argument becomes the weight of the others. */
  function weigh([first, ...others]: any[]) {
    for (const aggregation of others) aggregation.weight = first.arguments[0];
  }

  test('counts a row as often as its weight says, in one step', async () => {
    const text = `UNWIND [[1.5, 1000000000000], [0.5, 3000000000000], [9, 0], [-9, null], [null, 5]] AS row
      RETURN max(row[1]), count(*), count(row[0]), sum(row[0]), avg(row[0]), min(row[0]), sum(DISTINCT row[0])`;
    expect(await changed(text, weigh)).toEqual([
      '3000000000000 | 4000000000005 | 4000000000000 | 3.0E12 | 0.75 | 0.5 | 2.0',
    ]);
  });

  test('is weighted on top of the matches that are only counted', async () => {
    const edges = [0, 0, 0, 1].map((start) => ({ type: 'R', start, end: 2 }));
    const database = await openGraph(3, edges);
    await run(database, 'MATCH (n:N) CREATE (n)-[:W {times: 10 + n.k}]->()');
    const text = 'MATCH ()<-[w:W]-(n:N)-[:R]->() RETURN max(w.times), count(n), sum(duration({days: n.k}))';
    expect(await changed(text, weigh, database)).toEqual(["11 | 41 | duration('P11D')"]);
  });

  test('gives a partial state', async () => {
    const text = `UNWIND [1e17, 1.0, null] AS x
      RETURN sum(x), count(0), avg(x), count(1), count(2)`;
    const give = (all: any[]) => {
      const variables = all.map(({ variable }) => variable);
      all.splice(0, 5, { ...all[0], givesState: variables.slice(0, 2) }, { ...all[2], givesState: variables.slice(2) });
    };
    expect(await changed(text, give)).toEqual(['1.0E17 | 1.0 | 1.0E17 | 1.0 | 2']);
  });

  test('takes partial states, with a weight too', async () => {
    const text = `UNWIND [[1e17, 1.0, 2, 3], [-3e17, null, 1, 1], [4, null, 1, 1], [null, null, null, 1]] AS s
      RETURN max(s[3]), sum(s[0]), avg(s[0]), count(s[2]), min(s[1])`;
    const take = (all: any[]) => {
      const [, sum, avg, count, min] = all;
      const state = [sum, min, count].map((aggregation) => aggregation.arguments[0]);
      weigh(all);
      Object.assign(sum, { takesState: true, arguments: state.slice(0, 2) });
      Object.assign(avg, { takesState: true, arguments: state });
      count.takesState = min.takesState = true;
    };
    expect(await changed(text, take)).toEqual(['3 | 7.0 | 0.875 | 8 | 1.0']);
  });

  test.each(['count', 'min', 'max', 'sum', 'avg'])('%s gives the same from the states of parts', (name) => {
    const { create, stateWidth } = functions.find(name).merging;
    const [whole, merged] = [create(), create()];
    for (const part of [[3, null, 0.25], [], [-7, 12]]) {
      const aggregator = create();
      for (const item of part) for (const target of [aggregator, whole, whole]) target.add(item);
      expect(aggregator.state()).toHaveLength(stateWidth);
      merged.merge(2, ...aggregator.state());
    }
    expect(toDouble(merged.result())).toBe(toDouble(whole.result()));
  });
});
