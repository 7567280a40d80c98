// Feeds the log analyzer from files, folders and standard input.
import { createReadStream, readdirSync, statSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { type Chunks, CutShortError, InputError, utf8Chunks } from '../../csv/index.js';
import { Analysis, type AnalysisOptions, LogError, type LogFormat, NotALogError } from '../../logs-analyzer/index.js';
import { formatCount, Progress } from '../progress.js';

export interface SourceOptions extends AnalysisOptions {
  readonly encoding?: string;
  /** The file that the result is to be written to. */
  readonly output?: string;
}

interface Source {
  /** `-` is standard input. */
  readonly path: string;
  readonly bytes: number;
  /** It was found in a folder, where not every file need be a log. */
  readonly isFound: boolean;
}

/** Small enough that V8 allocates a decoded piece in the young generation, and not as a large object. */
const pieceBytes = 60_000;

function statusOf(path: string): Stats {
  try {
    return statSync(path);
  } catch (cause) {
    const isMissing = (cause as NodeJS.ErrnoException).code === 'ENOENT';
    throw new Error(`${path}: ${isMissing ? 'no such file or folder' : (cause as Error).message}`, { cause });
  }
}

function sourcesIn(folder: string): Source[] {
  const entries = readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !name.startsWith('.'));
  return entries
    .sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return sourcesIn(path);
      const status = statSync(path, { throwIfNoEntry: false });
      return status?.isFile() ? [{ path, bytes: status.size, isFound: true }] : [];
    });
}

function sourcesOf(path: string): Source[] {
  if (path === '-') return [{ path, bytes: NaN, isFound: false }];
  const status = statusOf(path);
  return status.isDirectory() ? sourcesIn(path) : [{ path, bytes: status.size, isFound: false }];
}

function isSameFile(path: string, other: string): boolean {
  const [a, b] = [path, other].map((name) => statSync(name, { bigint: true, throwIfNoEntry: false }));
  return a !== undefined && b !== undefined && a.isFile() && a.dev === b.dev && a.ino === b.ino;
}

class Reading {
  readonly analysis: Analysis;
  readonly #encoding: string | undefined;
  readonly #progress = new Progress();
  readonly #totalBytes: number;
  #readBytes = 0;

  constructor(options: SourceOptions, totalBytes: number) {
    this.analysis = new Analysis(options);
    this.#encoding = options.encoding;
    this.#totalBytes = totalBytes;
  }

  /** Returns null for a file in a folder that is no log. */
  async read({ path, isFound }: Source): Promise<LogFormat | null> {
    const name = path === '-' ? 'standard input' : path;
    const before = this.analysis.queries;
    try {
      const { format, cutOffLine } = await this.analysis.read(name, this.#text(path, name));
      if (cutOffLine !== null)
        this.#progress.note(`${name}: the last entry, at line ${cutOffLine}, is cut off and was left out`);
      return format;
    } catch (cause) {
      const isNoLog = cause instanceof NotALogError || (cause instanceof InputError && cause.line === undefined);
      if (isFound && isNoLog && this.analysis.queries === before) {
        this.#progress.note(`${name}: skipped, ${(cause as Error).message.split('. ')[0]}`);
        return null;
      }
      if (cause instanceof InputError) throw new Error(cause.describe(name), { cause });
      throw cause instanceof LogError ? new Error(`${name}: ${cause.message}`, { cause }) : cause;
    } finally {
      this.#progress.clear();
    }
  }

  async *#text(path: string, name: string): AsyncIterable<string> {
    let [lines, isBinary] = [0, false];
    try {
      const options = { encoding: this.#encoding, encodingHint: 'name its encoding with --encoding' };
      for await (const chunk of utf8Chunks(this.#bytes(path), options)) {
        isBinary ||= lines === 0 && chunk.includes(0);
        for (let from = 0; from < chunk.length;) {
          const to = chunk.indexOf(10, from + pieceBytes) + 1 || chunk.length;
          const text = chunk.toString('utf8', from, to);
          for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) lines++;
          yield text;
          from = to;
        }
        this.#progress.update(
          formatCount(this.analysis.queries, 'query', 'queries'),
          this.#readBytes / this.#totalBytes || undefined,
        );
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (isBinary) throw new NotALogError();
      if (lines === 0) throw error;
      // A file that is still being written or copied may end inside a character, or inside its compressed data.
      if (error instanceof CutShortError)
        return this.#progress.note(`${name}: read only up to line ${lines + 1}, as the rest is cut off or damaged`);
      throw Object.assign(error, { line: lines + 1 });
    }
  }

  async *#bytes(path: string): Chunks {
    const stream: AsyncIterable<Buffer> =
      path === '-' ? process.stdin : createReadStream(path, { highWaterMark: 1 << 18 });
    for await (const chunk of stream) {
      this.#readBytes += chunk.length;
      yield chunk;
    }
  }
}

/** Progress and notes go to standard error. */
export async function readLogs(paths: readonly string[], options: SourceOptions): Promise<Analysis> {
  const sources = paths.flatMap(sourcesOf);
  const reading = new Reading(
    options,
    sources.reduce((sum, { bytes }) => sum + bytes, 0),
  );
  let logs = 0;
  for (const source of sources) {
    // Refuse to overwrite a log. A file found in a folder may be an earlier run's report or advice, which may be
    // replaced.
    const isOutput = options.output !== undefined && isSameFile(source.path, options.output);
    const format = await reading.read(source);
    if (format !== null) logs++;
    if (isOutput && (!source.isFound || format === 'plain' || format === 'json'))
      throw new Error(`${options.output} is one of the logs that are read; give --output another name`);
  }
  if (logs === 0) throw new Error(`${paths.join(', ')}: no query log was found there`);
  const { queries, otherDatabases } = reading.analysis;
  if (queries === 0 && otherDatabases.size > 0) {
    const names = options.anonymize ? 'others' : [...otherDatabases].map((name) => JSON.stringify(name)).join(', ');
    new Progress().note(`No entry is of the database '${options.database}'. The log has ${names}.`);
  }
  return reading.analysis;
}
