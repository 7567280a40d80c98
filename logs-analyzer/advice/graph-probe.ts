import { type CreatePatternIndex, parse, quoteName, type Statement } from '../../grammar/index.js';
import { chainText, orient } from '../query/chain.js';
import type { Lookup } from '../query/facts.js';
import { GraphBuilder, newSearch } from '../query/graph-builder.js';

/** Runs a statement. A `bigint` parameter is an integer and a `number` is a float. An error has a `code`. */
export type RunQuery = (text: string, parameters?: Record<string, unknown>) => Promise<unknown[][]>;

export interface ExistingIndex {
  readonly name: string;
  readonly type: string;
  readonly entity: Lookup['entity'];
  readonly labelsOrTypes: readonly string[];
  readonly properties: readonly string[];
  readonly isOwned: boolean;
  readonly isFailed: boolean;
  readonly readCount: number;
  /** What follows FOR or AS. Null for an index on properties, as are the next two. */
  readonly definition: string | null;
  readonly bytes: number | null;
  readonly commitMs: number | null;
}

export interface PropertyFigures {
  readonly entities: number;
  /** Those that have the property, and how many values they have. Both are scaled up from a sample. */
  readonly entries: number;
  readonly distinct: number;
}

export const propertyEntryBytes = 16;
const sampleSize = 100_000;

/** A plain chain is oriented as `orient` does, so that it has one text. Any other pattern is left as it is. */
export function canonicalPattern(text: string): string {
  const { body } = parse(`CREATE PATH INDEX FOR ${text}`, { lenient: true });
  const { patterns } = (body as Extract<Statement['body'], { kind: 'schema' }>).command as CreatePatternIndex;
  const builder = new GraphBuilder();
  builder.addPath(patterns[0].elements, new Map(), newSearch(false), []);
  const chain = { nodes: builder.nodes.map(({ labels }) => labels), steps: builder.blocks };
  return chain.nodes.length === chain.steps.length + 1 && chainText(chain) === text ? orient(chain).text : text;
}

function isClientError(error: unknown): boolean {
  return /^Neo\.ClientError\.(?:Statement\.SyntaxError|Procedure\.ProcedureNotFound)/.test(
    (error as { code?: string }).code ?? '',
  );
}

/** What the advisor asks a server about its graph. Figures are kept until `forget`. */
export class GraphProbe {
  readonly run: RunQuery;
  readonly #figures = new Map<string, unknown>();
  /** False for a server such as Neo4j. Known after `indexes`. */
  hasPathIndexes = true;

  constructor(run: RunQuery) {
    this.run = run;
  }

  forget(): void {
    this.#figures.clear();
  }

  async indexes(): Promise<ExistingIndex[]> {
    const patterns = new Map<unknown, unknown[]>();
    try {
      for (const kind of ['PATH', 'REACHABILITY', 'VIEW']) {
        for (const row of await this.run(`SHOW ${kind} INDEXES YIELD name, pattern, bytes, commitMillis`))
          patterns.set(row[0], row);
      }
    } catch (error) {
      if (!isClientError(error)) throw error;
      this.hasPathIndexes = false;
    }
    const rows = await this.run(
      'SHOW INDEXES YIELD name, type, entityType, labelsOrTypes, properties, owningConstraint, state, readCount',
    );
    return rows.map(([name, type, entity, labelsOrTypes, properties, owner, state, readCount]) => {
      const [, pattern, bytes, commitMs] = patterns.get(name) ?? [];
      return {
        name: name as string,
        type: type as string,
        entity: entity === 'NODE' ? 'node' : 'relationship',
        labelsOrTypes: (labelsOrTypes ?? []) as string[],
        properties: (properties ?? []) as string[],
        isOwned: owner !== null,
        isFailed: state === 'FAILED',
        readCount: Number(readCount),
        definition:
          pattern === undefined ? null : type === 'VIEW' ? (pattern as string) : canonicalPattern(pattern as string),
        commitMs: commitMs === undefined ? null : Number(commitMs),
        bytes: bytes === undefined ? null : Number(bytes),
      };
    });
  }

  async #once<Figures>(key: string, work: () => Promise<Figures>): Promise<Figures> {
    if (!this.#figures.has(key)) this.#figures.set(key, await work());
    return this.#figures.get(key) as Figures;
  }

  count(entity: Lookup['entity'], labelOrType: string): Promise<number> {
    const text = `MATCH ${matchOf(entity, labelOrType)} RETURN count(e)`;
    return this.#once(text, async () => Number((await this.run(text))[0][0]));
  }

  property(entity: Lookup['entity'], labelOrType: string, key: string): Promise<PropertyFigures> {
    const text = `MATCH ${matchOf(entity, labelOrType)} WITH e.${quoteName(key)} AS value LIMIT ${sampleSize} RETURN count(*), count(value), count(DISTINCT value)`;
    return this.#once(text, async () => {
      const entities = await this.count(entity, labelOrType);
      const [sampled, present, distinct] = (await this.run(text))[0].map(Number);
      const scale = entities / Math.max(sampled, 1);
      // Values that mostly differ within the sample go on differing. A few values are all there are.
      return { entities, entries: present * scale, distinct: distinct * (distinct > present / 2 ? scale : 1) };
    });
  }

  /** SHOW gives no size for an index on properties, so that is estimated. */
  async bytesOf({ bytes, entity, labelsOrTypes, properties }: ExistingIndex): Promise<number> {
    return bytes ?? propertyEntryBytes * (await this.property(entity, labelsOrTypes[0], properties[0])).entries;
  }
}

function matchOf(entity: Lookup['entity'], labelOrType: string): string {
  return entity === 'node' ? `(e:${quoteName(labelOrType)})` : `()-[e:${quoteName(labelOrType)}]->()`;
}
