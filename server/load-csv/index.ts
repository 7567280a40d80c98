// The files and addresses of LOAD CSV and of procedures. The readers are loaded on first use, so that they cost a launch nothing.
import type { Files } from '../../core/index.js';
import { addressFilter } from './addresses.js';
import type { RowBatch } from './load-csv.js';
import type { Resolver } from './web-source.js';

export interface CsvSourceOptions {
  /** The only folder that `file:///` URLs can read. Without it they are refused. */
  readonly importDir?: string;
  /** True lets URLs lead to any private, loopback or link-local address; a list, to those addresses and ranges. */
  readonly allowPrivate?: boolean | readonly string[];
  /** Stands in for DNS. */
  readonly resolve?: Resolver;
}

/** `separator` is null if the statement names none. */
export type CsvSource = (url: string, hasHeader: boolean, separator: string | null) => AsyncIterable<RowBatch>;

/** Rows from a reader that is still to be loaded. */
function lazily<T>(start: (signal: AbortSignal) => Promise<AsyncGenerator<T>>): AsyncIterable<T> {
  return {
    [Symbol.asyncIterator]() {
      const abort = new AbortController();
      const batches = start(abort.signal);
      return {
        next: async () => (await batches).next(),
        // A generator's `return` waits for a pending `next`, so a download that hangs is aborted first.
        async return() {
          abort.abort();
          return (await batches).return(undefined);
        },
      };
    },
  };
}

export function csvSource({ importDir, allowPrivate = false, resolve }: CsvSourceOptions): CsvSource {
  const access = { importDir, resolve, mayConnect: addressFilter(allowPrivate) };
  return (url, hasHeader, separator) =>
    lazily(async (signal) =>
      (await import('./load-csv.js')).loadCsv({ ...access, url, hasHeader, separator: separator ?? undefined, signal }),
    );
}

export function procedureFiles(
  { importDir, allowPrivate = false, resolve }: CsvSourceOptions,
  mayWrite: boolean,
): Files {
  const access = { importDir, resolve, mayConnect: addressFilter(allowPrivate) };
  return {
    readText: (source, request) =>
      lazily(async (signal) => (await import('./procedure-files.js')).readText(source, { ...access, request, signal })),
    readRecords: (source, separator, quote) =>
      lazily(async (signal) =>
        (await import('./procedure-files.js')).readRecords(source, separator, quote, { ...access, signal }),
      ),
    create: async (name) => (await import('./procedure-files.js')).createFile(name, importDir, mayWrite),
  };
}
