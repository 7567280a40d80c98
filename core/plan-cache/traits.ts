import type { Binding } from '../binder/index.js';
import type { FunctionTable, ProcedureDefinition, ProcedureTable } from '../callables/index.js';

/** What decides who may run a query, and on which thread. */
export interface Traits {
  /** Looks at the graph or at files, or might. */
  readonly readsData: boolean;
  /** Has a pattern to match. */
  readonly matches: boolean;
  /** Calls nothing that only the main thread has. */
  readonly portable: boolean;
  /** Gives the same rows whenever it runs on the same version. */
  readonly repeatable: boolean;
  /** Calls one procedure, and reads the graph in no other way than through the rows of that. */
  readonly isLoneCall: boolean;
  readonly loadsCsv: boolean;
  /** The functions that it calls, but for those of the language. */
  readonly functions: readonly string[];
  /** The number of objects in its bound tree. */
  readonly size: number;
  readonly procedures: readonly ProcedureDefinition[];
}

const rowByRowClauses = ['project', 'filter', 'skip', 'limit'];

export function traitsOf(binding: Binding, functions: FunctionTable, table: ProcedureTable): Traits {
  const procedures = binding.procedures.map((name) => table.find(name)!);
  let readsData = procedures.some(({ mode, readsNothing }) => mode !== 'DBMS' && readsNothing !== true);
  let matches = false;
  let loadsCsv = false;
  const called = new Set<string>();
  let portable = procedures.every(({ callAnywhere }) => callAnywhere !== undefined);
  let repeatable = procedures.length === 0;
  const [first, ...rest] = binding.statement.query.clauses;
  let isLoneCall = first?.kind === 'procedure' && rest.every(({ kind }) => rowByRowClauses.includes(kind));
  // The bound tree is plain data, so this finds every node of a kind without knowing where it may stand.
  const pending: object[] = [binding.statement.query];
  let size = 0;
  for (let node = pending.pop(); node !== undefined; node = pending.pop(), size++) {
    const { kind, name, aggregations } = node as { kind?: string; name?: string; aggregations?: { name: string }[] };
    if (kind === 'match' || kind === 'merge' || kind === 'loadCsv') readsData = true;
    if (kind === 'subquery') isLoneCall = false;
    if (kind === 'match') matches = true;
    if (kind === 'loadCsv') [portable, loadsCsv] = [false, true];
    for (const each of kind === 'call' ? [name!] : (aggregations?.map((aggregation) => aggregation.name) ?? [])) {
      const definition = functions.find(each);
      if (definition === undefined) continue;
      if (definition.origin !== 'language') called.add(definition.name);
      if (definition.origin === 'user' || definition.mainThreadOnly === true) portable = false;
      if (definition.kind === 'scalar' && !definition.deterministic) repeatable = false;
    }
    for (const child of Array.isArray(node) ? node : Object.values(node)) {
      if (typeof child === 'object' && child !== null) pending.push(child as object);
    }
  }
  readsData ||= called.size > 0;
  return { readsData, loadsCsv, functions: [...called], matches, portable, repeatable, isLoneCall, size, procedures };
}
