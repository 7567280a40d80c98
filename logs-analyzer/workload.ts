import { CypherSyntaxError, fingerprint, maskPasswords, parse } from '../grammar/index.js';
import type { Anonymizer } from './query/anonymize.js';
import { describeStatement } from './query/describe.js';
import type { QueryFacts } from './query/facts.js';
import { detach } from './read/entry.js';

/** One run of a statement, with its parameters as a log writes them. */
export interface Sample {
  readonly query: string;
  readonly parameters: string | null;
}

/** All statements that are the same but for their literals. */
export interface NormalizedQuery {
  /** With `?` for each literal. A long one is cut. */
  readonly text: string;
  /** Null if it cannot be parsed. */
  readonly facts: QueryFacts | null;
  readonly problem: string | null;
  /** It was only explained, and did not run. */
  readonly isExplained: boolean;
  /** Some of its runs that did not fail, all different and from all over the log. They may hold users' data. */
  readonly samples: Sample[];
  count: number;
  failed: number;
  totalMs: number;
  maxMs: number;
}

export interface WorkloadOptions {
  readonly anonymizer?: Anonymizer;
  /** The default is 20,000. */
  readonly templatesMax?: number;
  /** Told of each template that is dropped to bound the memory. Its statements may come again, as a new one. */
  readonly onEvict?: (template: NormalizedQuery) => void;
  readonly onNew?: (fingerprint: string) => void;
}

const shownLengthMax = 2000;
/** The facts of a statement take memory in proportion to its text. */
const charactersMax = 8_000_000;

const [samplesMax, sampleCharactersMax] = [12, 32_000_000];

function lengthOf({ query, parameters }: Sample): number {
  return query.length + (parameters?.length ?? 0);
}

function shorten(text: string): string {
  return text.length > shownLengthMax ? `${text.slice(0, shownLengthMax)} ...` : text;
}

/** Statements counted by template. Each template is parsed once. */
export class Workload {
  readonly #options: WorkloadOptions;
  #templates = new Map<string, NormalizedQuery>();
  readonly #templatesMax: number;
  #characters = 0;
  #sampleCharacters = 0;
  /** Whether any statement came with its time. */
  isTimed = false;

  constructor(options: WorkloadOptions = {}) {
    this.#options = options;
    this.#templatesMax = options.templatesMax ?? 20_000;
  }

  get templates(): NormalizedQuery[] {
    return [...this.#templates.values()];
  }

  add(query: string, failed: boolean, elapsedMs: number | null, parameters?: () => string | null): NormalizedQuery {
    const key = fingerprint(query);
    const template = this.#templates.get(key) ?? this.#addTemplate(detach(key), detach(query));
    template.count++;
    if (failed) template.failed++;
    else if (template.facts?.isCommand === false) this.#sample(template, query, parameters);
    if (elapsedMs !== null) {
      this.isTimed = true;
      template.totalMs += elapsedMs;
      if (elapsedMs > template.maxMs) template.maxMs = elapsedMs;
    }
    return template;
  }

  /** Reservoir sampling, with a hash of the count for chance, so that one log always gives the same advice. */
  #sample({ samples, count }: NormalizedQuery, query: string, parameters?: () => string | null): void {
    const isFull = samples.length === samplesMax;
    const drawn = Math.floor(((count * 0.6180339887498949) % 1) * count);
    // Where all runs are alike the samples never fill up, so a run is then looked at ever more rarely.
    if (drawn >= (isFull ? samplesMax : 4 * samplesMax)) return;
    const sample = { query, parameters: parameters?.() ?? null };
    if (samples.some((other) => other.query === query && other.parameters === sample.parameters)) return;
    const growth = lengthOf(sample) - (isFull ? lengthOf(samples[drawn]) : 0);
    // Half of the room is kept for first samples.
    if (this.#sampleCharacters + growth > sampleCharactersMax / (samples.length === 0 ? 1 : 2)) return;
    this.#sampleCharacters += growth;
    samples[isFull ? drawn : samples.length] = structuredClone(sample);
  }

  /** Makes the past count for less, and forgets templates of which less than half a statement is left. */
  decay(factor: number): void {
    for (const [key, template] of this.#templates) {
      template.count *= factor;
      template.failed *= factor;
      template.totalMs *= factor;
      if (template.count < 0.5) this.#remove(key);
    }
  }

  #remove(key: string): void {
    for (const sample of this.#templates.get(key)!.samples) this.#sampleCharacters -= lengthOf(sample);
    this.#templates.delete(key);
    this.#characters -= key.length;
  }

  #addTemplate(key: string, query: string): NormalizedQuery {
    if (this.#templates.size >= this.#templatesMax || this.#characters > charactersMax) this.#evict();
    const template = { ...this.#read(key, query), samples: [], count: 0, failed: 0, totalMs: 0, maxMs: 0 };
    this.#templates.set(key, template);
    this.#characters += key.length;
    this.#options.onNew?.(key);
    return template;
  }

  #read(key: string, query: string): Pick<NormalizedQuery, 'text' | 'facts' | 'problem' | 'isExplained'> {
    const { anonymizer } = this.#options;
    try {
      let statement = parse(query, { lenient: true });
      let text = key;
      if (anonymizer) {
        const renamed = anonymizer.rewrite(query, statement);
        if (renamed !== null) statement = parse(renamed, { lenient: true });
        text = renamed === null ? `${/^[a-z]*/i.exec(query.slice(statement.start))![0]} ...` : fingerprint(renamed);
      }
      return {
        text: shorten(text),
        facts: describeStatement(statement),
        problem: null,
        isExplained: statement.mode === 'explain',
      };
    } catch (error) {
      if (!(error instanceof CypherSyntaxError)) throw error;
      // The reason may quote a literal, which may be a password. So may any word of a faulty command that sets one.
      const { text: masked, hasSecrets } = maskPasswords(query);
      const problem =
        anonymizer || hasSecrets
          ? 'Not valid Cypher'
          : error.reason.replace(/^Invalid input '['"\d][^]*?'(?=: expected|$)/, 'Invalid literal');
      return {
        text: anonymizer ? '' : shorten((hasSecrets ? fingerprint(masked) : key).replace(/['"][^]*$/, '...')),
        facts: null,
        problem,
        isExplained: false,
      };
    }
  }

  /** Keeps the templates that were met most or took longest, up to half of each limit. */
  #evict(): void {
    const weight = ([, { count, totalMs }]: [string, NormalizedQuery]): number => count + totalMs / 100;
    const entries = [...this.#templates].sort((a, b) => weight(a) - weight(b));
    for (const [key, template] of entries) {
      if (this.#templates.size <= this.#templatesMax / 2 && this.#characters <= charactersMax / 2) break;
      this.#remove(key);
      this.#options.onEvict?.(template);
    }
  }
}
