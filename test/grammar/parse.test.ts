import { describe, expect, test } from 'vitest';
import { bracketDepthMax, parse, quoteName, treeHeightMax } from '#dist/grammar/index.js';
import { clausesOf, refusal, samples } from './support.js';

/** An expression with every operation in parentheses, and any other node by its kind. */
function show(node: any): string {
  switch (node.kind) {
    case 'variable':
      return node.name;
    case 'integer':
    case 'float':
      return String(node.value);
    case 'unary':
      return `(${node.operator} ${show(node.operand)})`;
    case 'binary':
      return `(${show(node.left)} ${node.operator} ${show(node.right)})`;
    case 'comparison':
      return `(${node.operands
        .map((operand, i) => `${show(operand)} ${node.operators[i] ?? ''}`)
        .join(' ')
        .trim()})`;
    case 'isNull':
      return `(${show(node.operand)} IS NULL)`;
    case 'property':
      return `${show(node.subject)}.${node.key.name}`;
    case 'functionCall':
      return `${node.name}(${node.distinct ? 'DISTINCT ' : ''}${node.arguments.map(show).join(', ')})`;
    case 'listComprehension':
      return `[${node.where ? show(node.where) : ''} | ${node.projection ? show(node.projection) : ''}]`;
    case 'hasLabels':
      return `${show(node.operand)}:${node.labels.operands?.map(({ name }) => name).join('|') ?? node.labels.name}`;
    default:
      return node.kind === 'string' ? `'${node.value}'` : node.kind;
  }
}

const expression = (text: string, options = {}) => clausesOf(`RETURN ${text} AS x`, options)[0].items[0].expression;

describe('expressions', () => {
  test.each([
    ['a OR b XOR c AND NOT d = e', '(a OR (b XOR (c AND (NOT (d = e)))))'],
    ['a + b * c ^ d ^ e - f', '((a + (b * ((c ^ d) ^ e))) - f)'],
    ['-2 ^ 2', '(-2 ^ 2)'],
    ['-a.b ^ 2', '((- a.b) ^ 2)'],
    ['a - -1', '(a - -1)'],
    ['a < b <= c', '(a < b <= c)'],
    ['a + b IS NULL = c IN d + e', '(((a + b) IS NULL) = (c IN (d + e)))'],
    ['a.b.c(DISTINCT d).e', 'a.b.c(DISTINCT d).e'],
    ["trim(LEADING 'x' FROM a)", "trim('LEADING', 'x', a)"],
    ['trim(from)', 'trim(from)'],
    ['normalize(a, nfd)', "normalize(a, 'NFD')"],
    ['(a)--(b)', 'patternExpression'],
    ['(a)-[{n: 1}]-(b)', 'patternExpression'],
    ['(a)--(b + 1)', '(a - (- (b + 1)))'],
    ['(a)<-(b)', '(a < (- b))'],
    ['(a)-[1]-(b)', '((a - list) - b)'],
    ['f(a)--(b)', '(f(a) - (- b))'],
    ['[x IN l, 2]', 'list'],
    ['[x IN l]', '[ | ]'],
    ['[x IN l WHERE x:A|B | x]', '[x:A|B | x]'],
    ['[x IN l WHERE x:A | x.b]', '[x:A | x.b]'],
    ['[x IN l | x:A|B]', '[ | x:A|B]'],
    ['any(x IN l WHERE x:A|B)', 'listPredicate'],
    ['[(a)-->(b)]', 'list'],
    ['[p = (a)-[:X|Y]->(b) | p]', 'patternComprehension'],
    ['count {.a}', 'mapProjection'],
    ['count {a: 1}', 'mapProjection'],
    ['count {(a)}', 'subqueryExpression'],
    ['count(*)', 'countStar'],
  ])('%s', (text, expected) => expect(show(expression(text))).toBe(expected));

  test.each([
    ['9007199254740991', 9007199254740991],
    ['9007199254740992', 9007199254740992n],
    ['- 9223372036854775808', -9223372036854775808n],
    ['-0', 0],
    ['-0.0', -0],
    ['0x_1F', 31],
    ['0o17', 15],
    ['1_000.5e-1', 100.05],
    ['.5f', 0.5],
    ['Inf', Infinity],
    [String.raw`'a\'\n\u00e9\\u0041\q'`, "a'\né\\u0041\\q"],
  ])('the value of %s', (text, value) => expect(expression(text).value).toBe(value));

  test('a column without an alias is named as it was written', () => {
    expect(clausesOf('RETURN (1 +  2), `a b`, n . x')[0].items.map(({ name }) => name)).toEqual([
      '(1 +  2)',
      'a b',
      'n . x',
    ]);
  });

  test.each(['a b', 'x`y', 'a\\u0060b', '\\', '1', '', 'é'])('quoteName(%j) is read back as it was', (name) => {
    expect(expression(`n.${quoteName(name)}`).key.name).toBe(name);
  });
});

describe('no keyword is reserved', () => {
  const words =
    'all any case when then end not distinct where is in as and or with return order limit set from count exists reduce trim shortest index user path start';
  test.each(words.split(' '))('%s', (word) => {
    const named = (text: string) => text.replaceAll('§', word);
    const [, , , last] = clausesOf(
      named(
        'MATCH (§:§ {§: 1})-[:§]->() WITH § OPTIONAL MATCH (n) WHERE §.§ = 1 RETURN DISTINCT §, count(DISTINCT §) AS n',
      ),
    );
    expect(last.distinct).toBe(true);
    expect(last.items.map(({ expression }) => show(expression))).toEqual([word, `count(DISTINCT ${word})`]);
    expect(clausesOf(named('CREATE § = (a)'))[0].patterns[0].variable.name).toBe(word);
  });
});

describe('statements', () => {
  test.each(samples)('survives cloning: %s', (text) => expect(structuredClone(parse(text))).toEqual(parse(text)));

  test('options, in any order', () => {
    expect(parse('CYPHER 25 pathIndexes=OFF explain CYPHER runtime=slotted RETURN 1')).toMatchObject({
      mode: 'explain',
      language: '25',
      options: [
        { key: 'pathindexes', value: 'off' },
        { key: 'runtime', value: 'slotted' },
      ],
    });
    for (const text of ['CYPHER 3.5', 'CYPHER foo=bar', 'CYPHER runtime=x', 'EXPLAIN PROFILE']) {
      expect(refusal(`${text} RETURN 1`).code).toBe('Neo.ClientError.Statement.ArgumentError');
    }
  });

  test('ORDER BY belongs to the RETURN or WITH before it, and else stands alone', () => {
    const clauses = clausesOf('MATCH (n) ORDER BY n.a WITH n ORDER BY n.b LIMIT 1 WHERE true RETURN n');
    expect(clauses.map(({ kind, orderBy }) => `${kind} ${orderBy?.length ?? 0}`)).toEqual([
      'match 0',
      'order 1',
      'with 1',
      'return 0',
    ]);
  });

  test.each([
    [
      'CREATE INDEX for FOR ()-[r:T]-() ON (r.a, r.b)',
      { name: 'for', type: 'RANGE', entity: 'relationship', properties: [{ name: 'a' }, { name: 'b' }] },
    ],
    [
      'CREATE FULLTEXT INDEX $n IF NOT EXISTS FOR (n:A|B) ON EACH [n.a]',
      { ifNotExists: true, labelsOrTypes: [{ name: 'A' }, { name: 'B' }] },
    ],
    ['USE neo4j CREATE REACHABILITY INDEX FOR ()-[:A|B]->()', { type: 'REACHABILITY', use: { graph: 'neo4j' } }],
    ['CREATE CONSTRAINT FOR (n:A) REQUIRE (n.a, n.b) IS NODE KEY', { type: 'key', labelOrType: { name: 'A' } }],
    [
      "CREATE OR REPLACE USER a SET AUTH 'native' {SET PASSWORD $p}",
      { kind: 'createUser', onExisting: 'replace', password: { name: 'p' } },
    ],
    ['REVOKE ROLES a, b FROM c', { kind: 'revokeRoles', roles: ['a', 'b'], users: ['c'] }],
    ['CREATE DATABASE a.b IF NOT EXISTS WAIT 5 SECONDS', { name: 'a.b', onExisting: 'ignore', wait: true }],
    ['GRANT TRAVERSE ON GRAPH * TO r', { kind: 'grantPrivilege', privilege: { action: 'traverse' }, roles: ['r'] }],
    ['GRANT STOP ON DATABASE * TO r', { kind: 'unsupportedCommand', words: 'GRANT STOP' }],
    ['SHOW SUPPORTED PRIVILEGES', { kind: 'unsupportedCommand', words: 'SHOW SUPPORTED PRIVILEGES' }],
  ])('%s', (text, command) => expect(parse(text).body).toMatchObject({ command }));

  test.each([
    'LET a = 1 RETURN a',
    'RETURN 1 NEXT RETURN 2',
    'MATCH ACYCLIC (a) RETURN a',
    'RETURN s"a"',
    'SHOW INDEXES YIELD name WITH name RETURN name',
  ])('needs Cypher 25: %s', (text) => {
    expect(refusal(text).reason).toContain('`CYPHER 25`');
    expect(refusal(text, { language: '25' })).toBeNull();
  });
});

describe('errors', () => {
  test('give the line, the column and a caret', () => {
    const error = refusal('MATCH (n)\r\n\tRETURN n.a +\t]');
    expect(error.position).toEqual({ offset: 25, line: 2, column: 15 });
    expect(error.message).toBe(
      'Invalid input \']\': expected an expression (line 2, column 15 (offset: 25))\n"\tRETURN n.a +\t]"\n \t            \t^',
    );
  });

  test('show only the part of a long line that is near', () => {
    const [, excerpt, caret] = refusal(`RETURN ${'1, '.repeat(5000)}] ${'x '.repeat(5000)}`).message.split('\n');
    expect(excerpt.length).toBeLessThan(500);
    expect(excerpt[caret.indexOf('^')]).toBe(']');
  });

  test.each([
    ['MATCH (n RETURN n', "Invalid input 'RETURN'", 9],
    ['MATCH (n) RETURN', 'Unexpected end of input', 16],
    ["RETURN 'abc", 'string is not closed', 7],
    ['RETURN 1 /* x', 'comment is not closed', 9],
    ['RETURN 12abc', 'Invalid number', 7],
    ['RETURN [1, 9223372036854775808]', 'too large', 11],
    ['RETURN 1e999', 'too large', 7],
    ["RETURN 'a\\u12'", 'four hexadecimal digits', 9],
    ['RETURN 1 != 2', "'<>'", 9],
    ['RETURN 1; RETURN 2', 'exactly one statement', 10],
    ['CREATE INDEX FOR (n:A) ON (m.x)', 'Variable `m` not defined', 27],
    ['INSERT (a:A:B)', 'INSERT', 10],
  ])('%s', (text, reason, offset) => {
    expect(refusal(text)).toMatchObject({ reason: expect.stringContaining(reason), position: { offset } });
  });

  test.each([
    ['MATCH (n {id: {id}}) RETURN n', '`$id`'],
    ['MATCH (n {props}) RETURN n LIMIT {0}', '`$props`'],
    ['MATCH (n) WHERE exists(n.x) RETURN n', '`n.x IS NOT NULL`'],
    ['RETURN extract(x IN l | x)', '`[x IN l | x]`'],
    ['RETURN filter(x IN l WHERE x > 1)', '`[x IN l WHERE x > 1]`'],
    ['RETURN 017', '`0o17`'],
    ['START n = node(1) RETURN n', 'MATCH'],
    ['CREATE UNIQUE (a)-[:X]->(b)', 'MERGE'],
    ["USING PERIODIC COMMIT 5 LOAD CSV FROM 'a' AS l CREATE ()", 'IN TRANSACTIONS'],
    ['CREATE INDEX ON :A(x, y)', '`CREATE INDEX FOR (n:A) ON (n.x, n.y)`'],
    ['CREATE BTREE INDEX FOR (n:A) ON (n.x)', 'RANGE'],
    ['DROP INDEX ON :A(x)', '`DROP INDEX name`'],
    ['CREATE CONSTRAINT ON (n:A) ASSERT n.x IS UNIQUE', '`FOR (n:A) REQUIRE n.x IS UNIQUE`'],
    ['CREATE CONSTRAINT ON (n:A) ASSERT exists(n.x)', '`FOR (n:A) REQUIRE (n.x) IS NOT NULL`'],
  ])('a removed spelling shows the new one, and a lenient parse takes it: %s', (text, modern) => {
    expect(refusal(text).reason).toContain(modern);
    expect(refusal(text, { lenient: true })).toBeNull();
  });
});

describe('limits', () => {
  const nestings: Record<string, (depth: number) => string> = {
    parentheses: (depth) => `RETURN ${'('.repeat(depth)}1${')'.repeat(depth)}`,
    lists: (depth) => `RETURN ${'['.repeat(depth)}1${']'.repeat(depth)}`,
    'lists of a variable': (depth) => `RETURN ${'['.repeat(depth)}x${']'.repeat(depth)}`,
    maps: (depth) => `RETURN ${'{a: '.repeat(depth)}x${'}'.repeat(depth)}`,
    calls: (depth) => `RETURN ${'f('.repeat(depth)}1${')'.repeat(depth)}`,
    paths: (depth) => `MATCH ${'('.repeat(depth)}a${')'.repeat(depth)} RETURN 1`,
    subqueries: (depth) => `${'CALL { '.repeat(depth)}RETURN 1${' }'.repeat(depth)}`,
    cases: (depth) => `RETURN ${'CASE WHEN x THEN '.repeat(depth)}1${' END'.repeat(depth)}`,
    types: (depth) => `RETURN x :: ${'LIST<'.repeat(depth)}INT${' >'.repeat(depth)}`,
    negations: (depth) => `RETURN ${'NOT '.repeat(depth)}x`,
    'negated labels': (depth) => `RETURN x:${'!'.repeat(depth)}A`,
    sums: (depth) => `RETURN x${' + 1'.repeat(depth)}`,
    properties: (depth) => `RETURN x${'.a'.repeat(depth)}`,
  };
  test.each(Object.keys(nestings))('%s', (name) => {
    expect(refusal(nestings[name](bracketDepthMax))).toBeNull();
    expect(refusal(nestings[name](50_000)).reason).toMatch(/nested deeper than the limit of \d+/);
  });

  test('a long run of OR is no nesting, and keeps its order', () => {
    const names = Array.from({ length: 5 * treeHeightMax }, (_, i) => `v${i}`);
    expect(show(expression(names.join(' OR '))).match(/v\d+/g)).toEqual(names);
  });
});
