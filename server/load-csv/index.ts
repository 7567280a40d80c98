// LOAD CSV's source. The readers are loaded on first use, so that they cost a launch nothing.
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

export function csvSource({ importDir, allowPrivate = false, resolve }: CsvSourceOptions): CsvSource {
  const mayConnect = addressFilter(allowPrivate);
  return (url, hasHeader, separator) => ({
    [Symbol.asyncIterator]() {
      const abort = new AbortController();
      const request = { url, hasHeader, separator: separator ?? undefined, importDir, mayConnect, resolve };
      const batches = import('./load-csv.js').then(({ loadCsv }) => loadCsv({ ...request, signal: abort.signal }));
      return {
        next: async () => (await batches).next(),
        // A generator's `return` waits for a pending `next`, so a download that hangs is aborted first.
        async return() {
          abort.abort();
          return (await batches).return(undefined);
        },
      };
    },
  });
}
