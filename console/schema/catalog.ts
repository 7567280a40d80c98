// What the chosen database holds and can call, for the lists and for completion.
import { quoteName } from '../../grammar/names.js';
import { records } from '../api/query.js';
import { Cell } from '../ui/cell.js';
import type { Loaded } from '../ui/loading.js';

export interface Counted {
  readonly name: string;
  readonly count: number;
}

export interface Catalog {
  readonly nodeCount: number;
  readonly relationshipCount: number;
  readonly labels: readonly Counted[];
  readonly types: readonly Counted[];
  readonly keys: readonly string[];
}

export interface Callable {
  readonly name: string;
  readonly signature: string;
  readonly description: string;
}

/** `obstacle` says why there is none to load. */
export const catalog = new Cell<Loaded<Catalog> & { obstacle?: string | null }>({});
export const callables = new Cell<{ functions: Callable[]; procedures: Callable[] }>({ functions: [], procedures: [] });

function counted(counts: Record<string, number>): Counted[] {
  return Object.entries(counts)
    .map(([name, count]) => ({ name, count }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => a.name.localeCompare(b.name));
}

export async function loadCatalog(database: string, signal: AbortSignal): Promise<Catalog> {
  type Counts = Record<string, number>;
  const [stats] = await records<{
    nodeCount: number;
    relCount: number;
    labels: Counts;
    relTypesCount: Counts;
    keys: string[];
  }>(
    `CALL apoc.meta.stats() YIELD nodeCount, relCount, labels, relTypesCount
     RETURN *, COLLECT { CALL db.propertyKeys() YIELD propertyKey RETURN propertyKey LIMIT 10000 } AS keys`,
    { database, signal },
  );
  return {
    nodeCount: stats.nodeCount,
    relationshipCount: stats.relCount,
    labels: counted(stats.labels),
    types: counted(stats.relTypesCount),
    keys: stats.keys.sort(),
  };
}

export async function loadCallables(database: string, signal: AbortSignal): Promise<void> {
  const [functions, procedures] = await Promise.all(
    ['FUNCTIONS', 'PROCEDURES'].map((kind) =>
      records<Callable>(`SHOW ${kind} YIELD name, signature, description`, { database, signal }),
    ),
  );
  callables.value = { functions, procedures };
}

/** The queries that a click starts. */
export const queryFor = {
  all: 'MATCH (n) OPTIONAL MATCH p = (n)-->() RETURN n, p LIMIT 100',
  label: (name: string): string => `MATCH (n:${quoteName(name)}) RETURN n LIMIT 25`,
  type: (name: string): string => `MATCH p = ()-[:${quoteName(name)}]->() RETURN p LIMIT 25`,
  connection: (from: string, type: string, to: string): string =>
    `MATCH p = (:${quoteName(from)})-[:${quoteName(type)}]->(:${quoteName(to)}) RETURN p LIMIT 25`,
  key(name: string): string {
    const value = `x.${quoteName(name)}`;
    const rest = `WHERE ${value} IS NOT NULL RETURN DISTINCT`;
    return (
      `MATCH (x) ${rest} 'node' AS entity, ${value} AS value LIMIT 25\nUNION ALL\n` +
      `MATCH ()-[x]->() ${rest} 'relationship' AS entity, ${value} AS value LIMIT 25`
    );
  },
};
