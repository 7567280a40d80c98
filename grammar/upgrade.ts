/** Rewrites what Neo4j 3 and 4 took and Neo4j 5 refuses. The lenient parser finds the places, and all else stays as written. */
import type { Replacement } from './build/source.js';
import { parse } from './parse.js';
import { CypherSyntaxError } from './syntax-error.js';
import type { Clause, CreateConstraint, CreateIndex, FunctionCall, Parameter, Statement } from './syntax/index.js';

export interface Upgrade {
  readonly text: string;
  /** In the order in which they were made. Empty if the text needs none, or cannot be read at all. */
  readonly changes: readonly { readonly before: string; readonly after: string }[];
  /** For a DROP that describes its index or constraint: that description. Only a server can tell the name. */
  readonly dropped: CreateIndex | CreateConstraint | null;
}

/** Parsing is slow, so a text without any of these is passed over. */
const mayBeOld =
  /\b(?:ASSERT|BTREE|PERIODIC|INDEX\s+ON)\b|\b(?:exists|filter|extract|toInt|rels|distance|size)\s*\(|\{\s*(?:[\p{L}\p{N}_]+|`[^`]*`)\s*\}/iu;

const successors = new Map(Object.entries({ toint: 'toInteger', rels: 'relationships', distance: 'point.distance' }));
const aggregates = /^(?:count|sum|avg|min|max|collect|stdevp?|percentile\w+|apoc\.agg\..*)$/i;

function* nodesIn(root: object): Iterable<{ readonly kind?: string }> {
  const pending = [root];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    yield node;
    for (const child of Object.values(node))
      if (typeof child === 'object' && child !== null) pending.push(child as object);
  }
}

function* expressionReplacements(text: string, statement: Statement): Iterable<Replacement> {
  for (const node of nodesIn(statement)) {
    if (node.kind === 'parameter' && text[(node as Parameter).start] === '{') {
      const { start, end } = node as Parameter;
      yield { start, end, text: `$${text.slice(start + 1, end - 1).trim()}` };
    }
    if (node.kind !== 'functionCall') continue;
    const { name, arguments: inputs, start, end } = node as FunctionCall;
    const successor = successors.get(name.toLowerCase());
    if (successor !== undefined) yield { start, end, text: successor + text.slice(text.indexOf('(', start), end) };
    if (name.toLowerCase() === 'size' && inputs[0]?.kind === 'patternExpression') {
      yield { start, end, text: `COUNT { ${text.slice(inputs[0].start, inputs[0].end)} }` };
    }
  }
}

/** Whether the clause does for each row what it would do for that row alone. */
function isRowByRow(clause: Clause): boolean {
  if (clause.kind === 'return' || ('orderBy' in clause && clause.orderBy !== undefined)) return false;
  if (('skip' in clause && clause.skip !== undefined) || ('limit' in clause && clause.limit !== undefined))
    return false;
  if (clause.kind !== 'with') return true;
  const isAggregate = (node: { readonly kind?: string }): boolean =>
    node.kind === 'countStar' || (node.kind === 'functionCall' && aggregates.test((node as FunctionCall).name));
  return !clause.distinct && ![...nodesIn(clause)].some(isAggregate);
}

/**
 * The clauses after LOAD CSV go into batches. If one of them looks across rows or returns them, the statement runs as one
 * transaction instead, which leaves the same graph.
 */
function withoutPeriodicCommit(text: string, { body }: Statement, hint: Replacement): Upgrade {
  const hintText = text.slice(hint.start, hint.end).trim();
  const before = text.slice(0, hint.start);
  const [load, ...rest] = body.kind === 'query' && body.query.kind === 'singleQuery' ? body.query.clauses : [];
  if (load?.kind !== 'loadCsv' || rest.length === 0 || !rest.every(isRowByRow)) {
    return {
      text: before + text.slice(hint.end),
      changes: [{ before: hintText, after: 'one transaction' }],
      dropped: null,
    };
  }
  const size = `IN TRANSACTIONS OF ${/\d+$/.exec(hintText)?.[0] ?? 1000} ROWS`;
  const row = text.slice(load.variable.start, load.variable.end);
  const inside = text.slice(rest[0].start, rest.at(-1)!.end);
  return {
    text: `${before}${text.slice(hint.end, rest[0].start)}CALL { WITH ${row} ${inside} } ${size}`,
    changes: [{ before: hintText, after: `CALL { ... } ${size}` }],
    dropped: null,
  };
}

function upgradeOnce(text: string): Upgrade {
  const removed: Replacement[] = [];
  const statement = parse(text, { lenient: true, replacements: removed });
  const { body } = statement;
  if (
    body.kind === 'schema' &&
    'name' in body.command &&
    body.command.name === '' &&
    body.command.kind.startsWith('drop')
  ) {
    const { start } = body.command;
    const created = parse(text.slice(start).replace(/DROP/i, 'CREATE'), { lenient: true }).body;
    return { text, changes: [], dropped: (created as typeof body).command as CreateIndex | CreateConstraint };
  }
  const hint = removed.find((replacement) => replacement.text === '');
  if (hint !== undefined && body.kind === 'query') return withoutPeriodicCommit(text, statement, hint);

  // A replacement inside another is left for the next round.
  const changes = [];
  let [upgraded, done] = ['', 0];
  for (const { start, end, text: after } of [...removed, ...expressionReplacements(text, statement)].sort(
    (a, b) => a.start - b.start,
  )) {
    if (start < done) continue;
    upgraded += text.slice(done, start) + after;
    done = end;
    changes.push({ before: text.slice(start, end), after });
  }
  return { text: upgraded + text.slice(done), changes, dropped: null };
}

export function upgradeSyntax(text: string): Upgrade {
  let upgrade: Upgrade = { text, changes: [], dropped: null };
  try {
    while (mayBeOld.test(upgrade.text)) {
      const next = upgradeOnce(upgrade.text);
      upgrade = { ...next, changes: [...upgrade.changes, ...next.changes] };
      if (next.changes.length === 0) break;
    }
  } catch (error) {
    if (!(error instanceof CypherSyntaxError)) throw error;
  }
  return upgrade;
}
