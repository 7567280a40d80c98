// How Magpie's answers are compared with those of the open GDS, live or recorded.
import neo4j from 'neo4j-driver';
import type { Client } from '../support/index.js';

export interface Case {
  query: string;
  /** What GDS is asked instead, where its own answer to `query` is faulty. */
  gdsQuery?: string;
  /** For floats: relative, and absolute below 1. The default is 1e-6. */
  tolerance?: number;
  /** In place of equality: the one number of the answer must be at least this share of GDS's. */
  atLeast?: number;
}

/** Plain JSON. An integer is a string that ends in `n`. Of an error only the code counts, since the wording is ours. */
export type Outcome = { columns: string[]; rows: unknown[][] } | { error: string; message?: string };

/** Times, sizes in memory, and settings that depend on the machine. */
const varying = /Millis$|Time$|^jobId$|oncurrency$|^memoryUsage$|^sizeInBytes$/;

function plain(value: any, key = ''): unknown {
  if (varying.test(key)) return typeof value;
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'number') return Number.isFinite(value) ? Number(value.toPrecision(9)) + 0 : String(value);
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => plain(item));
  if (neo4j.isNode(value)) return `(${value.identity})`;
  if (neo4j.isPath(value)) {
    return [
      plain(value.start),
      ...value.segments.map(({ relationship: { type, properties }, end }) => plain([type, properties, end])),
    ];
  }
  return Object.fromEntries(
    Object.keys(value)
      .sort()
      .map((name) => [name, plain(value[name], name)]),
  );
}

export async function outcomeOf(client: Client, query: string): Promise<Outcome> {
  try {
    const { columns, rows } = await client.run(query);
    return { columns, rows: rows.map((row) => row.map((value, at) => plain(value, columns[at]))) };
  } catch (error: any) {
    return { error: error.code, message: error.message };
  }
}

function differenceAt(path: string, ours: any, theirs: any, tolerance: number): string | null {
  const fault = `${path}: ${JSON.stringify(ours)?.slice(0, 300)}, but GDS has ${JSON.stringify(theirs)?.slice(0, 300)}`;
  if (typeof ours === 'number' && typeof theirs === 'number') {
    return Math.abs(ours - theirs) <= tolerance * Math.max(1, Math.abs(theirs)) ? null : fault;
  }
  if (typeof ours !== 'object' || typeof theirs !== 'object' || ours === null || theirs === null)
    return ours === theirs ? null : fault;
  if (Object.keys(ours).join() !== Object.keys(theirs).join())
    return `${fault} (${Object.keys(ours).length} and ${Object.keys(theirs).length} items)`;
  for (const key of Object.keys(ours)) {
    const inner = differenceAt(`${path}.${key}`, ours[key], theirs[key], tolerance);
    if (inner !== null) return inner;
  }
  return null;
}

/** Null if they agree. */
export function differenceOf({ tolerance = 1e-6, atLeast }: Case, ours: Outcome, theirs: Outcome): string | null {
  if ('error' in ours || 'error' in theirs) {
    const [one, other] = [ours, theirs].map((outcome) => ('error' in outcome ? outcome.error : 'no error'));
    return one === other
      ? null
      : `${JSON.stringify(ours).slice(0, 400)}, but GDS has ${JSON.stringify(theirs).slice(0, 400)}`;
  }
  if (atLeast === undefined) return differenceAt('answer', ours, theirs, tolerance);
  const [[[figure]], [[other]]] = [ours.rows, theirs.rows] as number[][][];
  return figure >= other - (1 - atLeast) * Math.abs(other) ? null : `${figure}, but GDS reaches ${other}`;
}
