// What the procedures that are given Cypher as text have in common.

import { quoteName, readPreamble, writtenTokens } from '../../../../grammar/index.js';
import type { ProcedureContext } from '../../../callables/index.js';
import type { Task } from '../../../tasks/index.js';
import type { CounterName } from '../../../transaction/index.js';
import type { MapValue, Value } from '../../../values/index.js';

/** Puts clauses before a statement's own, after any `CYPHER` options. */
export function withClauses(clauses: string, statement: string): string {
  const start = /^\s*(?:cypher|explain|profile)\b/i.test(statement) ? readPreamble(statement).bodyStart : 0;
  return `${statement.slice(0, start)}${clauses} ${statement.slice(start)}`;
}

/** By a statement, its latest form with variables. One string for each row's call is hashed only once. */
const latestForms = new Map<string, { readonly names: readonly string[]; readonly text: string }>();
const [formsMax, formCharactersMax] = [16, 4096];

function hasNames(parameters: MapValue, names: readonly string[]): boolean {
  return parameters.size === names.length && names.every((name) => parameters.has(name));
}

/** The statement with each parameter also in scope as a variable. */
export function withVariables(statement: string, parameters: MapValue | null): string {
  if (parameters === null || parameters.size === 0) return statement;
  const latest = latestForms.get(statement);
  if (latest !== undefined && hasNames(parameters, latest.names)) return latest.text;
  const names = [...parameters.keys()];
  const items = names.map((name) => `$${quoteName(name)} AS ${quoteName(name)}`);
  const text = withClauses(`WITH ${items.join(', ')}`, statement);
  if (latestForms.size === formsMax) latestForms.clear();
  if (text.length <= formCharactersMax) latestForms.set(statement, { names, text });
  return text;
}

/** Whether a statement has these tokens in a row, in any case. Strings and comments do not count. */
export function hasTokens(statement: string, ...wanted: (string | readonly string[])[]): boolean {
  const tokens = writtenTokens(statement).flatMap((token) => (/^\$./.test(token) ? ['$', token.slice(1)] : token));
  const plain = tokens.map((token) => token.replace(/^`(.*)`$/s, '$1').toLowerCase());
  const choices = wanted.map((choice) => [choice].flat().map((word) => word.toLowerCase()));
  return plain.some((_, start) => choices.every((words, at) => words.includes(plain[start + at])));
}

export function rowAsMap(columns: readonly string[], row: readonly Value[]): MapValue {
  const map = new Map<string, Value>();
  for (let at = 0; at < columns.length; at++) map.set(columns[at], row[at]);
  return map;
}

export const dataCounterNames: readonly CounterName[] = [
  'nodesCreated',
  'nodesDeleted',
  'relationshipsCreated',
  'relationshipsDeleted',
  'propertiesSet',
  'labelsAdded',
  'labelsRemoved',
];
const schemaCounterNames: readonly CounterName[] = [
  'indexesAdded',
  'indexesRemoved',
  'constraintsAdded',
  'constraintsRemoved',
];

export function countersAsMap(
  counters: Partial<Record<CounterName, number>>,
  names: readonly CounterName[] = [...dataCounterNames, ...schemaCounterNames],
): Map<string, Value> {
  return new Map(names.map((name) => [name, counters[name] ?? 0]));
}

/** Plans a statement without running it, so that a mistake in it is the caller's error. */
export function* checkStatement(context: ProcedureContext, statement: string, parameters: MapValue): Task<void> {
  if (readPreamble(statement).mode === undefined)
    (yield* context.runSeparately(`EXPLAIN ${statement}`, parameters)).close();
}
