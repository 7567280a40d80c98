// Random graphs, writes, views and queries that nearly fit them, over a few labels, types and keys.
import type { Random } from '../differential/random.js';

const labels = ['A', 'B'];
const types = ['X', 'Y'];

/** `k` is a small integer with a few odd values, `f` a float of any size, and `s` a string. */
function valueText(random: Random, key: string, isTame: boolean) {
  if (key === 's') return random.pick(["'a'", "'b'", "'ab'", 'null']);
  if (key === 'on') return random.pick(['true', 'true', 'false', 'null']);
  if (key === 'f') return random.pick(['0.1', '0.2', '0.7', '-2.5', '1e15', '3', 'null', '1.0e-7']);
  return random.weighted<string>(
    [30, () => String(random.between(0, 3))],
    [3, () => 'null'],
    [!isTame && 2, () => random.pick(['1.0', '2.0', "'x'", '[1]', "date('2026-01-02')"])],
  );
}

export class Writes {
  #nextId = 0;

  constructor(
    readonly random: Random,
    readonly isTame: boolean,
  ) {}

  #properties(keys: string[]) {
    return keys.map((key) => `${key}: ${valueText(this.random, key, this.isTame)}`).join(', ');
  }

  node() {
    const own = labels.filter(() => this.random.chance(0.6)).map((label) => `:${label}`);
    return `(:N${own.join('')} {id: ${this.#nextId++}, ${this.#properties(['k', 'f', 's', 'on'])}})`;
  }

  #some(name: string) {
    return `(${name}:N {id: ${this.random.between(0, this.#nextId - 1)}})`;
  }

  #relationship() {
    return `-[:${this.random.pick(types)} {${this.#properties(['k', 'f'])}}]->`;
  }

  link() {
    return `MATCH ${this.#some('a')}, ${this.#some('b')} CREATE (a)${this.#relationship()}(b)`;
  }

  any() {
    const { random } = this;
    const assignment = (name: string, keys: string[]) => {
      const key = random.pick(keys);
      return `${name}.${key} = ${valueText(random, key, this.isTame)}`;
    };
    return random.weighted<string>(
      [6, () => this.link()],
      [1, () => `CREATE ${this.node()}`],
      [1, () => `MATCH ${this.#some('a')} CREATE (a)${this.#relationship()}${this.node()}${this.#relationship()}(a)`],
      [3, () => `MATCH ${this.#some('a')}-[r]-() WITH r LIMIT ${random.between(1, 2)} DELETE r`],
      [0.6, () => `MATCH ${this.#some('a')} DETACH DELETE a`],
      [4, () => `MATCH ${this.#some('a')} SET ${assignment('a', ['k', 'f', 's', 'on'])}`],
      [2, () => `MATCH ${this.#some('a')}-[r]->(b) SET ${assignment('r', ['k', 'f'])}, ${assignment('b', ['k'])}`],
      [3, () => `MATCH ${this.#some('a')} ${random.pick(['SET', 'REMOVE'])} a:${random.pick(labels)}`],
    );
  }
}

interface Edge {
  left: string;
  right: string;
  name: string;
  types: string;
  length: string;
  isDirected: boolean;
}

export interface Definition {
  statement: string;
  /** Gives the rows that a watcher must add up to. Null for a path index. */
  query: string | null;
  /** A query with the same pattern or more, and whether its order is defined. */
  nearQuery(): { text: string; isOrdered: boolean };
}

/** Variables are written `§name`, so that a query can have other names than its view. */
const named = (text: string, prefix: string) => text.replaceAll('§', prefix);

class Pattern {
  readonly nodes = ['§a'];
  readonly edges: Edge[] = [];
  readonly conditions: string[] = [];
  readonly extensions: string[] = [];
  /** Values that each match has. */
  readonly values: string[] = [];
  readonly #random: Random;
  #names = 0;

  constructor(random: Random, isPathIndex: boolean) {
    this.#random = random;
    for (let count = random.between(isPathIndex ? 1 : 0, 3); count > 0; count--) {
      const left = random.pick(this.nodes);
      const right = random.chance(0.2)
        ? random.pick(this.nodes)
        : this.nodes[this.nodes.push(`§n${this.#names++}`) - 1];
      this.edges.push(this.#edge(...((random.chance(0.5) ? [left, right] : [right, left]) as [string, string])));
    }
    for (const node of this.nodes) {
      this.values.push(`${node}.k`, `${node}.s`, `${node}.id`);
      if (random.chance(0.5)) this.conditions.push(`${node}:${random.pick(['A', 'B', 'N', 'N', 'A|B', '!A'])}`);
    }
    for (const { name, length } of this.edges) this.values.push(length === '' ? `${name}.k` : `size(${name})`);
    this.conditions.push(...random.times(0, 2, () => this.condition()));
    if (!isPathIndex) for (let count = random.pick([0, 0, 1, 1, 2]); count > 0; count--) this.#extend();
  }

  #edge(left: string, right: string): Edge {
    const random = this.#random;
    const length = random.maybe(0.15, () => random.pick(['*1..2', '*0..1', '*2']));
    const name = `§r${this.#names++}`;
    return {
      left,
      right,
      name,
      types: random.pick([':X', ':X', ':Y', ':X|Y', '']),
      length,
      isDirected: random.chance(0.8),
    };
  }

  edgeText({ left, right, name, types, length, isDirected }: Edge, isReversed = false) {
    const inside = `-[${name}${types}${length}]-`;
    return isReversed
      ? `(${right})${isDirected ? '<' : ''}${inside}(${left})`
      : `(${left})${inside}${isDirected ? '>' : ''}(${right})`;
  }

  #subpattern(depth: number): string {
    const random = this.#random;
    const [from, inner] = [random.pick(this.nodes), `§i${this.#names++}`];
    const edge = this.edgeText(this.#edge(from, random.chance(0.25) ? random.pick(this.nodes) : inner));
    if (!edge.includes(inner)) return edge;
    return random.weighted<string>(
      [2, () => edge],
      [1, () => `${edge} WHERE ${inner}:A`],
      [1, () => `${edge} WHERE ${inner}.k > ${random.pick(this.nodes)}.k`],
      [depth > 0 && 1, () => `${edge} WHERE NOT EXISTS { (${inner})-[:Y]->({on: true}) }`],
    );
  }

  condition(): string {
    const random = this.#random;
    const [value, other, node] = [random.pick(this.values), random.pick(this.values), random.pick(this.nodes)];
    const repeated = this.edges.find(({ length }) => length !== '');
    return random.weighted<string>(
      [3, () => `${value} ${random.pick(['=', '<', '>', '>=', '<>'])} ${random.between(0, 3)}`],
      [2, () => `${value} ${random.pick(['=', '<=', '<>'])} ${other}`],
      [1, () => `${value} IN [0, 1, 'a']`],
      [1, () => `${node}.on`],
      [1, () => `${value} IS NOT NULL`],
      [1, () => `(${value} = 1 OR ${node}:B)`],
      [2, () => `${random.maybe(0.5, 'NOT ')}EXISTS { MATCH ${this.#subpattern(1)} }`],
      [repeated !== undefined && 2, () => `all(§e IN ${repeated!.name} WHERE §e.k < 3)`],
    );
  }

  #extend() {
    const random = this.#random;
    const [from, fresh] = [random.pick(this.nodes), `§o${this.#names++}`];
    random.weighted<unknown>(
      [
        5,
        () => {
          const edge = this.#edge(from, random.chance(0.2) ? random.pick(this.nodes) : fresh);
          const where = edge.right === fresh ? random.maybe(0.4, ` WHERE ${fresh}.k < 3 AND ${fresh}:A`) : '';
          this.extensions.push(`OPTIONAL MATCH ${this.edgeText(edge)}${where}`);
          this.values.push(edge.length === '' ? `${edge.name}.k` : `size(${edge.name})`);
          if (edge.right === fresh) this.nodes.push(fresh);
          if (edge.right === fresh) this.values.push(`${fresh}.k`, `${fresh}.id`);
        },
      ],
      [1, () => this.extensions.push(`UNWIND labels(${from}) AS ${fresh}`) && this.values.push(fresh)],
      [
        1,
        () =>
          this.extensions.push(`CALL (*) { MATCH ${this.#subpattern(0)} RETURN count(*) AS ${fresh} }`) &&
          this.values.push(fresh),
      ],
      [2, () => this.values.push(`COUNT { MATCH ${this.#subpattern(0)} }`)],
    );
  }

  /** Those that read an extension's variable come after it. */
  text(edges: string[], conditions: string[], separator = ', ') {
    const isLate = (condition: string) =>
      condition.includes('§o') || (this.extensions.length > 0 && condition.includes('§r'));
    const where = (some: string[], before: string) =>
      some.length === 0 ? '' : ` ${before}WHERE ${some.join(' AND ')}`;
    return `MATCH ${edges.join(separator) || '(§a)'}${where(
      conditions.filter((one) => !isLate(one)),
      '',
    )} ${this.extensions.join(' ')}${where(conditions.filter(isLate), 'WITH * ')}`;
  }

  aggregate(): string {
    const random = this.#random;
    const [value, node] = [random.pick(this.values), random.pick(this.nodes)];
    return random.pick([
      ...[
        'count(*)',
        'count(*)',
        `count(${value})`,
        `count(${node})`,
        `count(DISTINCT ${value})`,
        `count(DISTINCT ${node})`,
      ],
      ...[`sum(${node}.f)`, `sum(${node}.k * 2)`, `avg(${node}.f)`, `avg(${node}.id)`, `sum(DISTINCT ${node}.k)`],
      ...[`min(${value})`, `max(${node}.f)`, `sum(6 / ${node}.id)`],
    ]);
  }
}

const columns = (expressions: string[], prefix: string) =>
  expressions.map((one, at) => `${one} AS ${prefix}${at}`).join(', ');

export function randomDefinition(random: Random, name: string): Definition {
  const isPathIndex = random.chance(0.3);
  const pattern = new Pattern(random, isPathIndex);
  const written = pattern.text(
    pattern.edges.map((edge) => pattern.edgeText(edge)),
    pattern.conditions,
  );
  const keys = [...new Set(random.times(0, 3, () => random.pick(random.chance(0.3) ? pattern.nodes : pattern.values)))];
  const aggregates = isPathIndex
    ? []
    : [...new Set(random.times(keys.length === 0 ? 1 : 0, 2, () => pattern.aggregate()))];
  const isDistinct = aggregates.length === 0 && random.chance(0.5);
  const direction = () => random.maybe(0.4, ' DESC');
  const second =
    aggregates.length > 0 && random.chance(0.3)
      ? random.pick(['WHERE a0 > 1 RETURN a0 AS c0, count(*) AS c1', 'RETURN max(a0) AS c0, count(a0) AS c1'])
      : null;
  const projection = (own: string[], kept: string[]) =>
    [columns(own, 'k'), columns(kept, 'a')].filter(Boolean).join(', ');
  const order = [
    ...keys.map((_, at) => `k${at}`).filter(() => random.chance(0.4)),
    ...aggregates.map((_, at) => `a${at}`),
  ].map((key) => key + direction());
  const ending =
    second === null
      ? `RETURN ${isDistinct ? 'DISTINCT ' : ''}${projection(keys, aggregates)}${order.length > 0 && random.chance(0.6) ? ` ORDER BY ${order.join(', ')}` : ''}`
      : `WITH ${projection(keys, aggregates)} ${second}`;
  const query = isPathIndex ? null : named(`${written} ${ending}`, 'v');
  const on = keys.length === 0 ? '' : ` ON (${keys.map((key) => key + direction()).join(', ')})`;
  const statement = isPathIndex
    ? named(`CREATE PATH INDEX ${name} FOR ${written.slice('MATCH '.length)}${on}`, 'v')
    : `CREATE MATERIALIZED VIEW ${name} AS ${query}`;

  function nearQuery() {
    const edges = pattern.edges.map((edge) => {
      const narrower = random.chance(0.1)
        ? { ...edge, types: ':X', isDirected: true, length: edge.length.replace('..2', '..1') }
        : edge;
      return pattern.edgeText(narrower, random.chance(0.3));
    });
    if (random.chance(0.3)) edges.reverse();
    const anyKey = () => random.pick(keys.length > 0 && random.chance(0.85) ? keys : pattern.values);
    const core = pattern.nodes.filter((node) => !node.startsWith('§o'));
    const isLonger = random.chance(0.15);
    if (isLonger) edges.push(`(${random.pick(core)})-[:${random.pick(types)}]-(§more)`);
    const conditions = [
      ...pattern.conditions
        .filter(() => random.chance(0.97))
        .map((one) => (random.chance(0.2) ? one.replace(/> \d/, '> 2') : one)),
      ...random.times(
        0,
        1,
        () => `${anyKey()} ${random.pick(['= $p', '= $p', '> $p', '<= 2', 'IN [$p, 2, 2]', "= 'a'"])}`,
      ),
      ...(random.chance(0.1) ? [pattern.condition()] : []),
    ];
    const start = random.maybe(0.12, () => `MATCH (${random.pick(core)}:N) WHERE $p < 9 WITH * SKIP 0 `);
    const body = start + pattern.text(edges, conditions, random.chance(0.08) ? ' MATCH ' : ', ');
    if (second !== null && random.chance(0.5)) return { text: named(`${body} ${ending}`, 'q'), isOrdered: false };

    const own = [
      ...keys.filter(() => random.chance(0.8)),
      ...(random.chance(0.15) ? [isLonger ? '§more.k' : anyKey()] : []),
    ];
    const kept = [
      ...aggregates.filter(() => random.chance(0.8)),
      ...(random.chance(0.2)
        ? [
            random.pick([
              'count(*)',
              `count(DISTINCT ${anyKey()})`,
              `size(tail(collect(${anyKey()})))`,
              pattern.aggregate(),
            ]),
          ]
        : []),
    ];
    if (own.length + kept.length === 0) kept.push('count(*)');
    const all = [...kept.map((_, at) => `a${at}`), ...own.map((_, at) => `k${at}`)];
    const first = order.filter((key) => all.includes(key.split(' ')[0]));
    const total = [
      ...(random.chance(0.2) ? first.map((key) => (key.endsWith('DESC') ? key.slice(0, -5) : `${key} DESC`)) : first),
      ...all,
    ];
    const isOrdered = random.chance(0.6);
    const limit = isOrdered
      ? ` ORDER BY ${total.join(', ')}${random.maybe(0.2, ' SKIP 1')} LIMIT ${random.between(0, 4)}`
      : '';
    const result = `RETURN ${kept.length === 0 && random.chance(0.5) ? 'DISTINCT ' : ''}${projection(own, kept)}${limit}`;
    const whole = random.chance(0.1)
      ? `UNWIND [1, 2] AS twice CALL () { ${body} ${result} } RETURN *`
      : `${body} ${result}`;
    return { text: named(whole, 'q'), isOrdered: isOrdered && !whole.startsWith('UNWIND') };
  }
  return { statement, query, nearQuery };
}
