import {
  type Language,
  type LiftedSpan,
  normalize,
  parse,
  type ParseOptions,
  type Statement,
} from '../../grammar/index.js';
import { bind, type Binding } from '../binder/index.js';
import { type FunctionTable, type ProcedureTable, withLibraries } from '../callables/index.js';
import { assert, classify, DatabaseError } from '../errors/index.js';
import type { StatementInputs } from '../planner/index.js';
import type { Graph } from '../store/index.js';
import { settle, heapBytes, type Task } from '../tasks/index.js';
import { float, type MapValue, type Value } from '../values/index.js';
import type { Analysis } from './analysis.js';
import { BoundedCache } from './bounded-cache.js';
import type { PlannedQuery } from './planned-query.js';
import { Query, type RemotePlanner } from './query.js';
import { traitsOf } from './traits.js';

/** Longer texts are parsed on a worker, as they would hold up other clients for more than a few slices. */
const mainThreadTextLengthMax = 8192;
/**
 * Longer texts are also scanned, bound and planned on a worker. They come from scripts and run once, so are not cached.
 */
const cachedTextLengthMax = 1 << 17;

/**
 * A generation of the cache gets a sixteenth of the heap at most. A short query takes about 32 KiB with its plan and
 * code, and a long one 400 bytes for each character.
 */
const cachedQueriesMax = Math.min(500, heapBytes / 16 / 2 ** 15);
const cachedCharactersMax = Math.min(1 << 20, heapBytes / 16 / 400);

/** A text that is ready to run: a query with its literals, or a command, which is not planned. */
export type Prepared = PreparedQuery | { readonly query: null; readonly command: Statement };

export interface PreparedQuery {
  readonly query: Query;
  readonly literals: readonly Value[];
  readonly lifted: readonly LiftedSpan[];
}

/** Does the work on long texts on another thread. */
export interface RemoteFrontEnd extends RemotePlanner {
  parse(text: string, options: ParseOptions): Task<Statement>;
  analyze(text: string, language: Language, graph: Graph): Task<Analysis | null>;
}

interface FrontEndOptions {
  readonly functions: FunctionTable;
  readonly procedures: ProcedureTable;
  readonly defaultLanguage: Language;
  readonly statementLength: number;
  /** Null if there are no workers. */
  readonly remote: RemoteFrontEnd | null;
  newestGraph(): Graph;
  /** Whether more than one transaction is open. */
  isCrowded(): boolean;
}

/**
 * From a text to a bound query. A known text costs a look-up, a new text with a known normalized query costs a scan,
 * and only the rest are parsed.
 */
export class FrontEnd {
  readonly #texts = new BoundedCache<PreparedQuery>(2 * cachedQueriesMax, cachedCharactersMax);
  readonly #normalized = new BoundedCache<Query>(cachedQueriesMax, cachedCharactersMax);
  readonly #options: FrontEndOptions;

  constructor(options: FrontEndOptions) {
    this.#options = options;
  }

  find(text: string): PreparedQuery | undefined {
    return this.#texts.get(text);
  }

  *prepare(text: string): Task<Prepared> {
    const lengthMax = this.#options.statementLength;
    if (text.length > lengthMax) {
      const message = `The statement has ${text.length} characters, and the limit on statement length is ${lengthMax}.`;
      throw new DatabaseError('Neo.ClientError.Request.Invalid', message);
    }
    const huge = text.length > cachedTextLengthMax ? yield* this.#prepareHuge(text) : null;
    if (huge !== null) return huge;
    const { key, lifted, values } = normalize(text, float);
    const query = this.#normalized.get(key);
    let prepared: Prepared;
    try {
      prepared = query === undefined ? yield* this.#analyze(text, lifted, values) : { query, literals: values, lifted };
      if (query === undefined && prepared.query !== null) this.#normalized.set(key, prepared.query);
    } catch (error) {
      // Try again without lifting: the scanner only guesses what is a literal, and errors are more exact with the
      // literals in place.
      if (lifted.length === 0 || !isFaultOfText(error)) throw error;
      prepared = yield* this.#analyze(text, [], []);
    }
    // Commands are not cached: they are rare, and may hold a password.
    if (prepared.query !== null) this.#texts.set(text, prepared);
    return prepared;
  }

  /** For a query whose `findPlan` has found none. */
  plan(query: Query, graph: Graph, inputs: StatementInputs): Task<PlannedQuery> {
    assert(graph.tokens === this.#options.newestGraph().tokens, 'a cache plans only for the graph that it belongs to');
    return query.plan(graph, inputs, this.#options.remote, this.#options.isCrowded());
  }

  /** Throws the error of a query that does not accept the types of these parameters. */
  *refuseParameters(text: string, parameters: MapValue): Task<void> {
    this.#bind(yield* this.#parse(text, []), text, parameters);
  }

  /** Returns the number of normalized queries that it held. */
  clear(): number {
    this.#texts.clear();
    return this.#normalized.clear();
  }

  *#parse(text: string, lifted: readonly LiftedSpan[]): Task<Statement> {
    const { defaultLanguage: language, remote } = this.#options;
    if (text.length <= mainThreadTextLengthMax || remote === null) return parse(text, { language, lifted });
    return yield* remote.parse(text, { language, lifted });
  }

  *#analyze(text: string, lifted: readonly LiftedSpan[], literals: readonly Value[]): Task<Prepared> {
    yield;
    const statement = yield* this.#parse(text, lifted);
    if (statement.body.kind !== 'query') {
      yield* this.#loadLibrariesFor(text);
      return { query: null, command: statement };
    }
    yield;
    const { functions, procedures } = this.#options;
    const binding = yield* withLibraries(() => this.#bind(statement, text));
    yield;
    const query = new Query(statement, binding, traitsOf(binding, functions, procedures), lifted, functions);
    yield;
    return { query, literals, lifted };
  }

  /**
   * Prepares a huge text on a worker. Its parameters' types are not checked up front: a wrong one fails where it is
   * used.
   */
  *#prepareHuge(text: string): Task<PreparedQuery | null> {
    const { functions, procedures, defaultLanguage, remote } = this.#options;
    if (remote === null) return null;
    yield* this.#loadLibrariesFor(text);
    const graph = this.#options.newestGraph().pin();
    try {
      const analysis = yield* remote.analyze(text, defaultLanguage, graph);
      if (analysis === null) return null;
      const { preamble, plan, literals, lifted } = analysis;
      const binding = { ...analysis.binding, acceptsParameters: () => true };
      const traits = { ...analysis.traits, procedures: binding.procedures.map((name) => procedures.find(name)!) };
      const query = new Query(preamble, binding, traits, lifted, functions);
      query.addPlan(plan, graph);
      return { query, literals, lifted };
    } finally {
      graph.release();
    }
  }

  /** For a text that is not bound here, where a library would be loaded at its first name. */
  *#loadLibrariesFor(text: string): Task<void> {
    for (const library of this.#options.functions.libraries) {
      if (library.contents === null && library.isMentionedIn(text)) yield* settle(library.load());
    }
  }

  #bind({ body, language }: Statement, text: string, parameters?: MapValue): Binding {
    const { functions, procedures } = this.#options;
    const { query } = body as Extract<Statement['body'], { kind: 'query' }>;
    return bind(query, { text, language, functions, procedures, parameters });
  }
}

function isFaultOfText(error: unknown): boolean {
  const classified = classify(error);
  return classified instanceof DatabaseError && /^Neo\.ClientError\.(Statement|Procedure)\./.test(classified.code);
}
