import { DistinctCounter } from './distinct-counter.js';
import { PatternCounts, patternLengths, type PatternReport } from './pattern-counts.js';
import { Anonymizer } from './query/anonymize.js';
import { shapeNames, shapeOf } from './query/facts.js';
import { detach, type LogEntry } from './read/entry.js';
import { type LogFormat, readLog } from './read/read-log.js';
import type { Kinds, Problem, Report, StatementReport } from './report.js';
import { type NormalizedQuery, Workload } from './workload.js';

export interface AnalysisOptions {
  /** Replaces labels, types, keys, variables and file names by made-up ones. */
  readonly anonymize?: boolean;
  /** Leaves out the entries that name another database. */
  readonly database?: string;
}

export interface FileSummary {
  readonly format: LogFormat;
  /** The line of a last entry that is incomplete, and was left out. */
  readonly cutOffLine: number | null;
}

const durationBoundsMs = [1, 10, 100, 1000, 10_000];
const otherDatabasesMax = 10;
const problemsMax = 1000;
const slowestKept = 1000;
const periodsMax = 3000;
/** The lengths of `yyyy-MM-dd HH:mm`, `yyyy-MM-dd HH` and so on. */
const periodLengths = [16, 13, 10, 7];

function statementReport({ text, count, failed, totalMs, maxMs }: NormalizedQuery): StatementReport {
  return { statement: text, count, failed, totalMs, meanMs: totalMs / count, maxMs };
}

function topOf<Item>(items: readonly Item[], count: number, weight: (item: Item) => number): Item[] {
  return items.toSorted((a, b) => weight(b) - weight(a)).slice(0, count);
}

/** Reads logs one after another, in bounded memory but for 22 bytes a distinct text, and reports on them together. */
export class Analysis {
  readonly workload: Workload;
  readonly #options: AnalysisOptions;
  readonly #anonymizer: Anonymizer | undefined;
  readonly #texts = new DistinctCounter();
  readonly #templates = new DistinctCounter();
  readonly #kinds: Kinds = {
    queries: 0,
    failed: 0,
    unparsed: 0,
    reading: 0,
    writing: 0,
    pathChanging: 0,
    procedureCalls: 0,
    commands: 0,
  };
  readonly #shapes = Object.fromEntries([...shapeNames, 'unbounded'].map((name) => [name, 0])) as Record<
    keyof Report['shapes'],
    number
  >;
  readonly #patterns = new PatternCounts();
  readonly #durations = [...durationBoundsMs, null].map((belowMs) => ({ belowMs, count: 0 }));
  readonly #problems: { readonly place: Omit<Problem, 'count'>; readonly counted: { readonly count: number } }[] = [];
  /** The evicted templates that may yet be among the slowest. */
  #evicted: NormalizedQuery[] = [];
  #periods = new Map<string, { count: number }>();
  #period = { prefix: '-', tally: { count: 0 } };
  #periodLength = periodLengths[0];
  /** Some of the databases whose entries were left out. */
  readonly otherDatabases = new Set<string>();
  #damaged = 0;
  #totalMs = 0;
  #report: Report | undefined;

  constructor(options: AnalysisOptions = {}) {
    this.#options = options;
    this.#anonymizer = options.anonymize ? new Anonymizer() : undefined;
    this.workload = new Workload({
      anonymizer: this.#anonymizer,
      onNew: (key) => this.#templates.add(key),
      onEvict: (template) => {
        this.#count(template);
        if (template.facts === null || this.#evicted.push({ ...template, facts: null, samples: [] }) < 2 * slowestKept)
          return;
        this.#evicted = topOf(this.#evicted, slowestKept, ({ maxMs }) => maxMs);
      },
    });
  }

  /** How many have been read so far. */
  get queries(): number {
    return this.#kinds.queries;
  }

  /** Reads one file's decoded text. Throws `LogError` if it is no log. */
  async read(name: string, chunks: AsyncIterable<string> | Iterable<string>): Promise<FileSummary> {
    const file = this.#anonymizer?.rename('file', name) ?? name;
    let cutOffLine: number | null = null;
    const format = await readLog(chunks, {
      entry: (entry) => this.#add(file, entry),
      damaged: (line, reason) => {
        this.#damaged++;
        this.#noteProblem({ file, line, reason, statement: '' }, { count: 1 });
      },
      cutOff: (line) => (cutOffLine = line),
    });
    return { format, cutOffLine };
  }

  #noteProblem(place: Omit<Problem, 'count'>, counted: { readonly count: number }): void {
    if (this.#problems.length < problemsMax) this.#problems.push({ place, counted });
  }

  #add(file: string, { line, query, parameters, failed, elapsedMs, time, database }: LogEntry): void {
    const wanted = this.#options.database;
    if (wanted !== undefined && database !== null && database.toLowerCase() !== wanted.toLowerCase()) {
      if (this.otherDatabases.size < otherDatabasesMax) this.otherDatabases.add(database);
      return;
    }
    this.#kinds.queries++;
    this.#texts.add(query.trim());
    const template = this.workload.add(query, failed, elapsedMs, () => parameters);
    if (template.problem !== null && template.count === 1) {
      this.#noteProblem({ file, line, reason: template.problem, statement: template.text }, template);
    }
    if (elapsedMs !== null) this.#durations.find(({ belowMs }) => belowMs === null || elapsedMs < belowMs)!.count++;
    if (time !== null && (time.startsWith(this.#period.prefix) || this.#enterPeriod(time))) this.#period.tally.count++;
  }

  #enterPeriod(time: string): boolean {
    if (!/^\d{4}-\d\d-\d\d.\d\d:\d\d/.test(time)) return false;
    if (this.#periods.size > periodsMax && this.#periodLength > periodLengths.at(-1)!) {
      this.#periodLength = periodLengths[periodLengths.indexOf(this.#periodLength) + 1];
      const fine = this.#periods;
      this.#periods = new Map();
      for (const [period, { count }] of fine) this.#tallyOf(period).count += count;
    }
    const prefix = detach(time.slice(0, this.#periodLength));
    this.#period = { prefix, tally: this.#tallyOf(prefix) };
    return true;
  }

  #tallyOf(time: string): { count: number } {
    const period = time.slice(0, this.#periodLength).replace('T', ' ');
    if (!this.#periods.has(period)) this.#periods.set(period, { count: 0 });
    return this.#periods.get(period)!;
  }

  #count({ facts, count, failed, totalMs }: NormalizedQuery): void {
    const kinds = this.#kinds;
    kinds.failed += failed;
    this.#totalMs += totalMs;
    if (facts === null) kinds.unparsed += count;
    else if (facts.isCommand) kinds.commands += count;
    else {
      if (facts.writes) kinds.writing += count;
      if (facts.changesPaths) kinds.pathChanging += count;
      if (facts.callsProcedure) kinds.procedureCalls += count;
      if (!facts.writes && !facts.callsProcedure) kinds.reading += count;
      this.#shapes[shapeOf(facts.graph)] += count;
      if (facts.isUnbounded) this.#shapes.unbounded += count;
      this.#patterns.add(facts.graph, count, totalMs);
    }
  }

  /** Ends the analysis. Each list has up to `top` items, and `patterns` that many for each length and order. */
  finish(top: number): Report {
    return (this.#report ??= this.#build(top));
  }

  #build(top: number): Report {
    const { templates, isTimed } = this.workload;
    for (const template of templates) this.#count(template);
    const { queries, ...kinds } = this.#kinds;
    const patterns = this.#patterns.report(queries);
    const ofLength = (length: number): PatternReport[] => patterns.filter((pattern) => pattern.length === length);
    const shown = new Set(patternLengths.flatMap((length) => topPatterns(ofLength(length), top)));
    const statements = [...templates.filter(({ facts }) => facts !== null), ...this.#evicted].map(statementReport);
    return {
      queries,
      distinct: this.#texts.size,
      templates: this.#templates.size,
      ...kinds,
      damaged: this.#damaged,
      totalMs: isTimed ? this.#totalMs : null,
      shapes: this.#shapes,
      frequentPatterns: Object.fromEntries(
        patternLengths.map((length) => [length, ofLength(length).filter((one) => one.frequent).length]),
      ),
      patterns: patterns.filter((pattern) => shown.has(pattern)),
      patternsAreApproximate: this.#patterns.isApproximate,
      mostFrequent: topOf(statements, top, ({ count }) => count),
      mostTime: isTimed ? topOf(statements, top, ({ totalMs }) => totalMs) : [],
      slowest: isTimed ? topOf(statements, top, ({ maxMs }) => maxMs) : [],
      durations: isTimed ? this.#durations : [],
      timeline: [...this.#periods]
        .sort(([a], [b]) => (a < b ? -1 : 1))
        .map(([period, { count }]) => ({ period, count })),
      problems: this.#problems.map(({ place, counted }) => ({ ...place, count: counted.count })),
    };
  }
}

/** The top by count and by time, of all patterns and of those that no other implies. */
function topPatterns(patterns: readonly PatternReport[], top: number): PatternReport[] {
  return [patterns, patterns.filter(({ implied }) => !implied)].flatMap((some) => [
    ...some.slice(0, top),
    ...topOf(some, top, ({ totalMs }) => totalMs),
  ]);
}
