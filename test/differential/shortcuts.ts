// Statements that invite a shortcut: an index's order, an early stop, a condition that can move. The general generator
// seldom writes these shapes. Every order is total over what is returned, so each has one right answer.
import type { Case, Draft } from './draft.js';
import { keys, labels, type Stored } from './graphs.js';

const indexed: Stored[] = ['integer', 'integer', 'string', 'mixed', 'float', 'integers'];

class Writer {
  constructor(readonly draft: Draft) {}

  get random() {
    return this.draft.random;
  }

  key() {
    return this.random.pick([...indexed.map((type) => keys[type]), 'id']);
  }

  /** A key whose equal values look the same, so that it can be returned from a group. */
  plainKey() {
    return this.random.pick(['i', 'i', 's', 'id']);
  }

  condition(name: string, key = this.key()): string {
    const type = indexed.find((each) => keys[each] === key) ?? 'integer';
    const [property, value] = [`${name}.${key}`, () => this.draft.constant(type)];
    const parameter = (given: unknown) => {
      const key = `q${Object.keys(this.draft.parameters).length}`;
      this.draft.parameters[key] = given;
      return `$${key}`;
    };
    return this.random.weighted(
      [4, () => `${property} ${this.random.pick(['<', '<=', '>', '>='])} ${value()}`],
      [3, () => `${property} IS NOT NULL`],
      [2, () => `${property} = ${value()}`],
      [2, () => `${property} IN [${value()}, ${value()}, ${value()}]`],
      [1, () => `${value()} <= ${property} < ${value()}`],
      [1, () => `${property} IS NULL`],
      [1, () => `(${this.random.times(2, 6, () => this.condition(name)).join(' OR ')})`],
      [
        1,
        () => {
          const [bound, operator] = [parameter(BigInt(this.random.between(0, 2))), this.random.pick(['<', '>'])];
          return `(${name}.i ${operator} ${bound} OR ${name}.i = ${bound} AND ${name}.id ${operator} 3)`;
        },
      ],
      [
        1,
        () => {
          const field = parameter(this.random.pick([null, 1n]));
          return `(${field} IS ${this.random.pick(['', '', 'NOT '])}NULL OR ${name}.i = ${field})`;
        },
      ],
    );
  }

  where(name: string, ...likely: string[]) {
    const conditions = [
      ...likely.filter(() => this.random.chance(0.7)).map((key) => this.condition(name, key)),
      ...this.random.times(0, 1, () => this.condition(name)),
    ];
    return conditions.length === 0 ? '' : ` WHERE ${conditions.join(' AND ')}`;
  }

  step(to: string) {
    const type = this.random.pick([':R', ':R', ':S', '']);
    return `${this.random.pick([`-[${type}]->`, `<-[${type}]-`, `-[${type}]-`])}(${to})`;
  }

  /** Binds `n`, a node or a relationship. */
  start(...ordered: string[]) {
    const pattern = this.random.weighted(
      [6, () => `(n:${this.random.pick(labels)})`],
      [2, () => `(n:${this.random.pick(labels)})${this.step('')}`],
      [2, () => `()-[n:${this.random.pick(['R', 'S'])}]-${this.random.pick(['>', ''])}()`],
    );
    const before = this.random.maybe(0.2, () =>
      this.random.pick(['UNWIND [1, 2] AS u ', 'MATCH (c:B) WITH count(c) AS u ', 'WITH 1 AS u ']),
    );
    return { text: `${before}MATCH ${pattern}${this.where('n', ...ordered)}`, isNode: pattern.startsWith('(n') };
  }

  /** Clauses that keep `n`, and may drop or repeat its rows. */
  between(isNode: boolean) {
    const clauses = this.random.times(0, 2, (at) =>
      this.random.weighted(
        [isNode && 3, () => `OPTIONAL MATCH (n)${this.step(`o${at}`)}${this.where(`o${at}`)}`],
        [isNode && 2, () => `MATCH (n)${this.step(`o${at}`)}${this.where(this.random.pick(['n', `o${at}`]))}`],
        [isNode && 1, () => `CALL (n) { MATCH (n)${this.step('x')} RETURN count(x) AS c${at} }`],
        [isNode && 1, () => `CALL (n) { MATCH (n)${this.step('x')} RETURN x.id AS c${at} }`],
        [isNode && 1, () => `WITH n AS k MATCH (k)${this.step('')}${this.where('k')} WITH k AS n`],
        [1, () => `CALL () { MATCH (x:B)${this.where('x')} RETURN max(x.i) AS c${at} }`],
        [1, () => `UNWIND n.l AS item${at}`],
        [1, () => `UNWIND [1, 2, 2.0, null] AS item${at} WITH * WHERE n.i = item${at}`],
        [3, () => `WITH n${this.where('n')}`],
        [1, () => `WITH DISTINCT n${this.where('n')}`],
        [1, () => `WITH n, n.i AS v WHERE v > ${this.draft.constant('integer')}`],
        [2, () => `WITH n, count(*) AS times${this.random.pick([this.where('n'), ' WHERE times > 1'])}`],
        [1, () => `WITH n ORDER BY n.id${this.random.maybe(0.5, ' LIMIT 4')}${this.where('n')}`],
      ),
    );
    return clauses.map((clause) => ` ${clause}`).join('');
  }

  limits() {
    const limit = ` LIMIT ${this.random.pick([0, 1, 1, 2, 3, 5, 20])}`;
    return this.random.maybe(0.3, ` SKIP ${this.random.between(0, 3)}`) + this.random.maybe(0.85, limit);
  }

  orderBy(expressions: string[]) {
    const usual = this.random.pick(['', ' DESC']);
    const direction = () => (this.random.chance(0.8) ? usual : this.random.pick(['', ' DESC']));
    return ` ORDER BY ${expressions.map((expression) => expression + direction()).join(', ')}`;
  }

  orderKeys() {
    return this.random.pick([[this.key()], [this.key()], ['i', 's'], ['i', 'm'], ['s', 'i']]);
  }

  page() {
    const ordered = this.orderKeys();
    const { text, isNode } = this.start(...ordered, 'i');
    const sort = this.orderBy([...ordered, 'id'].map((key) => `n.${key}`));
    return `${text}${this.between(isNode)} RETURN n.id AS id${sort}${this.limits()}`;
  }

  values() {
    const ordered = this.random.pick([[this.plainKey()], [this.plainKey()], ['i', 's'], ['s', 'i']]);
    const { text, isNode } = this.start(...ordered, 'i');
    const columns = ordered.map((key) => `n.${key} AS ${key}`).join(', ');
    const projection = this.random.pick([
      columns,
      `DISTINCT ${columns}`,
      `${columns}, count(*) AS c, max(n.id) AS most`,
    ]);
    return `${text}${this.between(isNode)} RETURN ${projection}${this.orderBy(ordered)}${this.limits()}`;
  }

  extreme() {
    const key = this.key();
    const { text, isNode } = this.start(key, 'i');
    const [name, other] = [this.random.pick(['min', 'max']), this.random.pick(['min', 'max', 'count'])];
    this.draft.looseNumbers = true;
    const columns = this.random.pick([
      `${name}(n.${key}) AS a`,
      `${name}(n.${key}) AS a, ${other}(n.${key}) AS b`,
      'count(*) AS a',
    ]);
    return `${text}${this.between(isNode)} RETURN ${columns}`;
  }

  branches() {
    const matches = ['a', 'b', 'c'].map((name, at) => {
      const from = at > 0 && this.random.chance(0.2) ? 'a' : 'n';
      return ` OPTIONAL MATCH (${from})${this.step(name)}${this.where(name)}`;
    });
    const aggregate = (name: string) =>
      this.random.pick([
        `count(DISTINCT ${name})`,
        `count(DISTINCT ${name})`,
        `collect(DISTINCT ${name}.i)`,
        `sum(DISTINCT ${name}.i)`,
        `max(${name}.s)`,
        `count(${name})`,
        `count(DISTINCT coalesce(${name}.i, 9))`,
      ]);
    this.draft.anyListOrder = true;
    const columns = ['a', 'b', this.random.pick(['c', 'n'])].map((name, at) => `${aggregate(name)} AS v${at}`);
    return `MATCH (n:A)${matches.join('')} RETURN ${this.random.pick(['', 'n.i AS k, ', 'n.id AS k, '])}${columns.join(', ')}`;
  }

  subquery() {
    const pattern = `(${this.random.pick(['n', 'n', ':B'])})${this.step('x')}${this.where('x')}`;
    const count = this.random.pick([`COUNT { ${pattern} }`, `size([${pattern} | x.i])`]);
    const [operator, bound] = [
      this.random.pick(['=', '<>', '<', '<=', '>', '>=']),
      this.random.pick(['0', '1', '2', '1.5', 'null']),
    ];
    const value = this.random.pick([
      `${count} ${operator} ${bound}`,
      `${bound} ${operator} ${count}`,
      count,
      `isEmpty([${pattern} | x])`,
      `head(COLLECT { MATCH ${pattern} RETURN x.id ORDER BY x.i DESC, x.id })`,
      `COLLECT { MATCH (x:A) WHERE x.i >= n.i RETURN x.id ORDER BY x.i, x.id LIMIT 2 }`,
    ]);
    return `MATCH (n:A) RETURN n.id AS id, ${value} AS v`;
  }

  write() {
    const [key, label] = [this.plainKey(), this.random.pick(labels)];
    const first = `MATCH (n:${label})${this.where('n', key)} WITH n${this.orderBy([`n.${key}`, 'n.id'])} LIMIT 2`;
    const items = `UNWIND [${this.random.times(12, 16, () => this.draft.constant('integer')).join(', ')}] AS x`;
    const onCreate = this.random.pick([
      '',
      '',
      ' ON CREATE SET n.k = x + 1',
      ' ON MATCH SET n.hits = coalesce(n.hits, 0) + 1',
    ]);
    return this.random.pick([
      `${first} SET n.${key} = ${this.random.pick(['null', '-5', '9'])}`,
      `${first} DETACH DELETE n`,
      `CREATE (:${label}) WITH 1 AS one MATCH (n:${label}) WITH n ORDER BY n.id DESC LIMIT 2 SET n.last = true`,
      `MATCH (n:${label}) WITH max(n.i) AS most CREATE (:${label} {i: most + 1})`,
      `${items} MERGE (n:${label} {k: x})${onCreate}`,
      `${items} MERGE (n:${label} {f: x})${onCreate} MERGE (o:${label} {f: x + 1})`,
      `${items} CALL (x) { MERGE (n:${label} {k: x}) SET n.k = x + ${this.random.between(0, 1)} }`,
      `MATCH (n:${label}) ${items} SET n.l = coalesce(n.l, []) + x`,
      `MATCH (n:${label}) ${items} SET n.l = CASE WHEN x IN n.l THEN n.l ELSE n.l + x END RETURN n.id AS id, n.l AS l`,
    ]);
  }
}

export function shortcutCase(draft: Draft): Case {
  const writer = new Writer(draft);
  return draft.random.weighted(
    [5, () => draft.finish(writer.page(), { ordered: true })],
    [4, () => draft.finish(writer.values(), { ordered: true })],
    [3, () => draft.finish(writer.extreme())],
    [2, () => draft.finish(writer.branches())],
    [2, () => draft.finish(writer.subquery())],
    [2, () => draft.finish(writer.write(), { writes: true })],
  );
}
