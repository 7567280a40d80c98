// Statements that would never end, for the tests and for the bench.

export const setUpRunaways = [
  'UNWIND range(1, 14) AS id CREATE (:Knot {id: id})',
  'MATCH (a:Knot), (b:Knot) WHERE a.id < b.id CREATE (a)-[:TIE]->(b)',
];

const forever = 'UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b UNWIND range(1, 100000) AS c';
const nestedLoops = 'reduce(s = 0, a IN range(1, 100000) | s + reduce(t = 0, b IN range(1, 100000) | (t + a * b) % 7))';
const timedOut = /TransactionTimedOut/;
const outOfRoom = /TransactionTimedOut|Memory/;

export const runaways = [
  {
    name: 'trail search',
    text: 'MATCH p = (:Knot {id: 1})-[*]-() WHERE length(p) > 500 RETURN count(p)',
    endsWith: timedOut,
  },
  { name: 'calculation over rows', text: `${forever} RETURN sum((a * b + c) % 7)`, endsWith: timedOut },
  { name: 'calculation in one expression', text: `RETURN ${nestedLoops}`, endsWith: timedOut },
  { name: 'calculation in a write', text: `CREATE (:Junk {n: ${nestedLoops}})`, endsWith: timedOut },
  {
    name: 'search in a predicate',
    text: 'MATCH (n:Knot) WHERE EXISTS { p = (n)-[*]-() WHERE length(p) > 500 } RETURN n',
    endsWith: timedOut,
  },
  { name: 'write', text: `${forever} CREATE (:Junk {n: c})-[:TO]->(:Junk)`, endsWith: outOfRoom },
  { name: 'collect', text: `${forever} RETURN last(collect([a, b, c]))`, endsWith: outOfRoom },
  { name: 'sort', text: `${forever} WITH a, b, c ORDER BY c DESC RETURN a, b`, endsWith: outOfRoom },
  { name: 'grouping', text: `${forever} RETURN a * 1000000 + b * 100000 + c AS k, count(*)`, endsWith: outOfRoom },
  { name: 'doubling string', text: "RETURN reduce(s = 'x', i IN range(1, 60) | s + s)", endsWith: /Memory/ },
  {
    name: 'nesting 50,000 deep',
    text: `RETURN ${'('.repeat(50_000)}1${')'.repeat(50_000)}`,
    endsWith: /SyntaxError|TransactionTimedOut/,
  },
  {
    name: 'chain 50,000 long',
    text: `WITH 1 AS x RETURN ${'x + '.repeat(50_000)}x`,
    endsWith: /SyntaxError|TransactionTimedOut/,
  },
];
