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
  | { readonly type: 'PATH' | 'REACHABILITY'; readonly pattern: string };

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
  if ('pattern' in spec) return `FOR ${spec.pattern}`;
  const [labelOrType, key] = [spec.labelOrType, spec.key].map(quoteName);
  return spec.entity === 'node' ? `FOR (n:${labelOrType}) ON (n.${key})` : `FOR ()-[r:${labelOrType}]-() ON (r.${key})`;
}

export function identityOf(spec: IndexSpec): string {
  return `${spec.type} ${definitionOf(spec)}`;
}

export function createStatement(spec: IndexSpec, name: string): string {
  return `CREATE ${spec.type === 'RANGE' ? '' : `${spec.type} `}INDEX ${quoteName(name)} IF NOT EXISTS ${definitionOf(spec)}`;
}

/** Null for an index of a kind that is never advised. */
export function specOf(index: ExistingIndex): IndexSpec | null {
  const { type, entity, labelsOrTypes, properties, pattern, filterKeys } = index;
  if (type === 'PATH' || type === 'REACHABILITY')
    return pattern === null || filterKeys !== null ? null : { type, pattern };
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
