// The rows that LOAD CSV reads from a URL.
import { DatabaseError, type Value } from '../../core/index.js';
import {
  type Chunks,
  closeChunks,
  detectLayout,
  feed,
  InputError,
  peek,
  RecordScanner,
  sampleBytes,
  utf8Chunks,
} from '../../csv/index.js';
import { openImportFile } from './file-source.js';
import { namedRows } from './named-rows.js';
import { openWebResource, type WebOptions } from './web-source.js';

export interface CsvRequest extends WebOptions {
  readonly url: string;
  readonly hasHeader: boolean;
  readonly separator: string | undefined;
  readonly importDir: string | undefined;
}

export interface RowBatch {
  readonly rows: Value[];
  /** As `linenumber()` has them in Neo4j: they count records, not empty lines or line breaks in fields. */
  readonly lines: number[];
}

const batchRowsMax = 1000;
const dialect = { quote: '"', backslashEscapes: true, skipLeadingSpaces: false };

export async function openText(request: Omit<CsvRequest, 'hasHeader' | 'separator'>): Promise<Chunks> {
  if (!URL.canParse(request.url)) throw new Error('this is not a URL, such as file:///people.csv');
  const url = new URL(request.url);
  const encoding = /^#encoding=(.+)/.exec(url.hash)?.[1];
  const encodingHint = 'add #encoding=windows-1252 to the URL';
  if (url.protocol === 'file:')
    return utf8Chunks(await openImportFile(url, request.importDir), { encoding, encodingHint });
  if (url.protocol !== 'http:' && url.protocol !== 'https:') throw new Error('only file, http and https URLs are read');
  const { body, charset } = await openWebResource(url, request);
  // Many web servers call every text ISO-8859-1, so that name alone is no evidence.
  const declared = /^(iso-8859-1|us-ascii)$/i.test(charset ?? '') ? undefined : charset;
  return utf8Chunks(body, { encoding: encoding ?? declared, encodingHint });
}

async function* readBatches(head: Buffer, text: Chunks, request: CsvRequest): AsyncGenerator<RowBatch> {
  const separatorHint = (separator: string): string => `FIELDTERMINATOR '${separator.replace('\t', '\\t')}'`;
  const layout = detectLayout(head, { ...dialect, ...request, separatorHint });
  const { separator, spacedHeader } = layout;
  let rowOf = request.hasHeader ? null : (row: RecordScanner): Value => row.texts();
  let recordNumber = 0;
  for await (const scanner of feed(
    new RecordScanner({ ...dialect, separator, skipLeadingSpaces: spacedHeader }),
    text,
  )) {
    request.signal.throwIfAborted();
    let batch: RowBatch = { rows: [], lines: [] };
    while (scanner.next()) {
      if (scanner.fieldCount === 1 && scanner.isNull(0)) continue;
      recordNumber++;
      if (scanner.line < layout.firstLine || (!layout.singleColumn && scanner.isBlank())) continue;
      if (rowOf === null) {
        rowOf = namedRows(spacedHeader ? layout.firstRow : scanner.texts().map((name) => name ?? ''));
        continue;
      }
      batch.rows.push(rowOf(scanner));
      batch.lines.push(recordNumber);
      if (batch.rows.length < batchRowsMax) continue;
      yield batch;
      batch = { rows: [], lines: [] };
    }
    if (batch.rows.length > 0) yield batch;
  }
}

export function loadFailure(url: string, cause: unknown): DatabaseError {
  const name = `'${url.replace(/\/\/[^/]*@/, '//***@')}'`;
  const reason = cause instanceof InputError ? cause.describe(name) : `${name}: ${(cause as Error).message}`;
  return new DatabaseError('Neo.ClientError.Statement.ExternalResourceFailed', `Cannot load from URL ${reason}.`, {
    cause,
  });
}

export async function* loadCsv(request: CsvRequest): AsyncGenerator<RowBatch> {
  let text: Chunks | undefined;
  try {
    const [head, whole] = await peek(await openText(request), sampleBytes);
    text = whole;
    yield* readBatches(head, whole, request);
  } catch (cause) {
    throw loadFailure(request.url, cause);
  } finally {
    if (text !== undefined) await closeChunks(text);
  }
}
