import { createHash } from 'node:crypto';
import { quoteName } from '../../grammar/index.js';
import type { Chain } from '../query/chain.js';
import type { Lookup } from '../query/facts.js';
import type { NormalizedQuery } from '../workload.js';
import type { ExistingIndex } from './graph-probe.js';

export type IndexSpec =
  | {
      readonly type: 'RANGE' | 'TEXT';
      readonly entity: Lookup['entity'];
      readonly labelOrType: string;
      readonly key: string;
    }
  | {
      readonly type: 'PATH' | 'VIEW' | 'REACHABILITY';
      /** What follows FOR or AS. */
      readonly pattern: string;
      /** As the server spells it, where that is known. */
      readonly shown?: string;
      /** The version of Cypher, where it is not 5. */
      readonly language?: number;
    };

export interface Use {
  readonly template: NormalizedQuery;
  /** The blocks of its query graph that the index would answer. */
  readonly blocks: readonly number[];
  /** Over all its runs in the log. 0 without a server. */
  readonly gainMs: number;
}

/** From the real graph. Times are for the whole log. */
export interface Estimate {
  readonly entries: number;
  readonly bytes: number;
  readonly upkeepMs: number;
  readonly buildMs: number;
}

export interface Candidate {
  readonly spec: IndexSpec;
  /** Of a path or reachability index. */
  readonly chain: Chain | null;
  readonly uses: Use[];
  estimate: Estimate | null;
}

/** What follows the name in the statement that makes it. It identifies the index, with its type. */
export function definitionOf(spec: IndexSpec): string {
  if ('pattern' in spec) return `${spec.type === 'VIEW' ? 'AS' : 'FOR'} ${spec.pattern}`;
  const [labelOrType, key] = [spec.labelOrType, spec.key].map(quoteName);
  return spec.entity === 'node' ? `FOR (n:${labelOrType}) ON (n.${key})` : `FOR ()-[r:${labelOrType}]-() ON (r.${key})`;
}

export function identityOf(spec: IndexSpec): string {
  return `${spec.type} ${definitionOf(spec)}`;
}

export function createStatement(spec: IndexSpec, name: string): string {
  const kind = spec.type === 'VIEW' ? 'MATERIALIZED VIEW' : spec.type === 'RANGE' ? 'INDEX' : `${spec.type} INDEX`;
  const preamble = 'language' in spec ? `CYPHER ${spec.language} ` : '';
  return `${preamble}CREATE ${kind} ${quoteName(name)} IF NOT EXISTS ${definitionOf(spec)}`;
}

/** It follows from the definition, so the same index gets the same name in every run. */
export function nameOf(spec: IndexSpec, prefix: string): string {
  const words: string[] =
    'pattern' in spec ? (spec.pattern.match(/(?<=\[\w*:)\w+/g) ?? []) : [spec.labelOrType, spec.key];
  if (spec.type === 'VIEW' && words.length === 0) words.push(/(?<=:)\w+/.exec(spec.pattern)?.[0] ?? '');
  const hint = words.join('_').replace(/\W/g, '').toLowerCase().slice(0, 40);
  return `${prefix}${spec.type.toLowerCase()}_${hint}_${createHash('sha256').update(identityOf(spec)).digest('hex').slice(0, 8)}`;
}

/** Null for an index of a kind that is never advised. */
export function specOf(index: ExistingIndex): IndexSpec | null {
  const { type, entity, labelsOrTypes, properties, definition } = index;
  if (type === 'PATH' || type === 'VIEW' || type === 'REACHABILITY') return { type, pattern: definition! };
  // An index on several properties holds only the entities that have them all.
  if ((type !== 'RANGE' && type !== 'TEXT') || properties.length > 1) return null;
  return { type, entity, labelOrType: labelsOrTypes[0], key: properties[0] };
}

/** The candidates of one workload, each once. */
export class Candidates {
  readonly #byIdentity = new Map<string, Candidate>();

  get all(): Candidate[] {
    return [...this.#byIdentity.values()];
  }

  add(spec: IndexSpec, chain: Chain | null, use: Use, estimate: Estimate | null): void {
    const identity = identityOf(spec);
    if (!this.#byIdentity.has(identity)) this.#byIdentity.set(identity, { spec, chain, uses: [], estimate });
    this.#byIdentity.get(identity)!.uses.push(use);
  }
}
