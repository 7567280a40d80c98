import { type CreatePatternIndex, type Expression, parse, quoteName, type Statement } from '../../grammar/index.js';
import { orient } from '../query/chain.js';
import type { Lookup } from '../query/facts.js';
import { GraphBuilder, newSearch } from '../query/graph-builder.js';
import { walk } from '../query/tree.js';

/** Runs a statement that only reads. Integers and floats may come as `number` or `bigint`. An error has a `code`. */
export type RunQuery = (text: string, parameters?: Record<string, string>) => Promise<unknown[][]>;

export interface ExistingIndex {
  readonly name: string;
  readonly type: string;
  readonly entity: Lookup['entity'];
  readonly labelsOrTypes: readonly string[];
  readonly properties: readonly string[];
  readonly isOwned: boolean;
  readonly isFailed: boolean;
  readonly readCount: number;
  /** Of a path or reachability index, without its conditions, and oriented as `orient` does. */
  readonly pattern: string | null;
  /** The properties that its conditions read. Null if it has none. */
  readonly filterKeys: readonly string[] | null;
  /** Of a path or reachability index. */
  readonly bytes: number | null;
}

export interface PropertyFigures {
  readonly entities: number;
  /** Those that have the property, and how many values they have. Both are scaled up from a sample. */
  readonly entries: number;
  readonly distinct: number;
}

/** The columns of `magpie.index.estimate`. */
export interface PathFigures {
  readonly paths: number;
  readonly bytes: number;
  readonly relationships: readonly number[];
  readonly starts: readonly number[];
  readonly searchEffort: readonly number[];
}

const sampleSize = 100_000;

function readPattern(text: string): Pick<ExistingIndex, 'pattern' | 'filterKeys'> {
  const { command } = parse(`CREATE PATH INDEX FOR ${text}`, { lenient: true }).body as Extract<
    Statement['body'],
    { kind: 'schema' }
  >;
  const {
    patterns: [pattern],
    where,
  } = command as CreatePatternIndex;
  const builder = new GraphBuilder();
  const conditions = where ? [where] : [];
  builder.addPath(pattern.elements, new Map(), newSearch(false), conditions);
  const keys: string[] = [];
  walk(conditions, (node) => {
    const expression = node as Expression;
    if (expression.kind === 'property') keys.push(expression.key.name);
    else if (expression.kind === 'map') keys.push(...expression.entries.map(({ key }) => key.name));
    return true;
  });
  return {
    pattern: orient({ nodes: builder.nodes.map(({ labels }) => labels), steps: builder.blocks }).text,
    filterKeys: conditions.length > 0 ? keys : null,
  };
}

function isClientError(error: unknown): boolean {
  return /^Neo\.ClientError\.(?:Statement\.SyntaxError|Procedure\.ProcedureNotFound)/.test(
    (error as { code?: string }).code ?? '',
  );
}

/** What the advisor asks a server about its graph. Figures are kept until `forget`. */
export class GraphProbe {
  readonly #run: RunQuery;
  readonly #figures = new Map<string, unknown>();
  /** False for a server such as Neo4j. Known after `indexes`. */
  hasPathIndexes = true;

  constructor(run: RunQuery) {
    this.#run = run;
  }

  forget(): void {
    this.#figures.clear();
  }

  async indexes(): Promise<ExistingIndex[]> {
    const patterns = new Map<unknown, unknown[]>();
    try {
      for (const kind of ['PATH', 'REACHABILITY']) {
        for (const row of await this.#run(`SHOW ${kind} INDEXES YIELD name, pattern, bytes`)) patterns.set(row[0], row);
      }
    } catch (error) {
      if (!isClientError(error)) throw error;
      this.hasPathIndexes = false;
    }
    const rows = await this.#run(
      'SHOW INDEXES YIELD name, type, entityType, labelsOrTypes, properties, owningConstraint, state, readCount',
    );
    return rows.map(([name, type, entity, labelsOrTypes, properties, owner, state, readCount]) => {
      const [, pattern, bytes] = patterns.get(name) ?? [];
      return {
        name: name as string,
        type: type as string,
        entity: entity === 'NODE' ? 'node' : 'relationship',
        labelsOrTypes: (labelsOrTypes ?? []) as string[],
        properties: (properties ?? []) as string[],
        isOwned: owner !== null,
        isFailed: state === 'FAILED',
        readCount: Number(readCount),
        ...(pattern === undefined ? { pattern: null, filterKeys: null } : readPattern(pattern as string)),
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
    return this.#once(text, async () => Number((await this.#run(text))[0][0]));
  }

  property(entity: Lookup['entity'], labelOrType: string, key: string): Promise<PropertyFigures> {
    const text = `MATCH ${matchOf(entity, labelOrType)} WITH e.${quoteName(key)} AS value LIMIT ${sampleSize} RETURN count(*), count(value), count(DISTINCT value)`;
    return this.#once(text, async () => {
      const entities = await this.count(entity, labelOrType);
      const [sampled, present, distinct] = (await this.#run(text))[0].map(Number);
      const scale = entities / Math.max(sampled, 1);
      // Values that mostly differ within the sample go on differing. A few values are all there are.
      return { entities, entries: present * scale, distinct: distinct * (distinct > present / 2 ? scale : 1) };
    });
  }

  path(pattern: string): Promise<PathFigures> {
    return this.#once(pattern, async () => {
      const text = 'CALL magpie.index.estimate($pattern) YIELD paths, bytes, relationships, starts, searchEffort';
      const [[paths, bytes, ...lists]] = await this.#run(text, { pattern });
      const [relationships, starts, searchEffort] = (lists as unknown[][]).map((list) => list.map(Number));
      return { paths: Number(paths), bytes: Number(bytes), relationships, starts, searchEffort };
    });
  }
}

function matchOf(entity: Lookup['entity'], labelOrType: string): string {
  return entity === 'node' ? `(e:${quoteName(labelOrType)})` : `()-[e:${quoteName(labelOrType)}]->()`;
}
