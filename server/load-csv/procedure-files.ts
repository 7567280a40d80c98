// The files that procedures read and write, by the rules of LOAD CSV.
import { Readable } from 'node:stream';
import { DatabaseError, type FileSource, type OutputFile } from '../../core/index.js';
import { type Chunks, closeChunks, feed, RecordScanner, utf8Chunks } from '../../csv/index.js';
import { createImportFile } from './file-source.js';
import { loadFailure, openText } from './load-csv.js';
import type { WebOptions } from './web-source.js';

type Access = WebOptions & { readonly importDir: string | undefined };

/** As in APOC, a bare path and `file:name` both count from the import folder. */
function urlOf(name: string): string {
  if (!/^[a-z][a-z\d+.-]+:/i.test(name))
    return `file:///${name.replace(/^\/+/, '').split('/').map(encodeURIComponent).join('/')}`;
  return name.replace(/^file:\/*/i, 'file:///');
}

async function* reading<T>(
  source: FileSource,
  access: Access,
  read: (text: Chunks) => AsyncIterable<T>,
): AsyncGenerator<T> {
  const url = typeof source === 'string' ? urlOf(source) : '(bytes)';
  let text: Chunks | undefined;
  try {
    text =
      typeof source === 'string'
        ? await openText({ ...access, url })
        : utf8Chunks(Readable.from([Buffer.from(source)]), { encodingHint: 'give them in UTF-8' });
    yield* read(text);
  } catch (cause) {
    throw loadFailure(url, cause);
  } finally {
    if (text !== undefined) await closeChunks(text);
  }
}

export function readText(source: FileSource, access: Access): AsyncGenerator<string> {
  return reading(source, access, async function* (chunks) {
    for await (const chunk of chunks) yield chunk.toString();
  });
}

export function readRecords(
  source: FileSource,
  separator: string,
  quote: string,
  access: Access,
): AsyncGenerator<(string | null)[][]> {
  return reading(source, access, async function* (chunks) {
    const dialect = { separator, quote, backslashEscapes: false, skipLeadingSpaces: false };
    for await (const scanner of feed(new RecordScanner(dialect), chunks)) {
      const records: (string | null)[][] = [];
      while (scanner.next()) if (!scanner.isBlank()) records.push(scanner.texts());
      yield records;
    }
  });
}

export async function createFile(name: string, importDir: string | undefined, mayWrite: boolean): Promise<OutputFile> {
  const fail = (cause: unknown): never => {
    // The system's own message would tell where the folder is.
    const { code, message } = cause as NodeJS.ErrnoException;
    const text = `Cannot write to '${name}': ${code ?? message}.`;
    throw new DatabaseError('Neo.ClientError.Statement.ExternalResourceFailed', text, { cause });
  };
  if (!mayWrite) fail(new Error('start the server with --allow-file-export, or use {stream: true} and no file'));
  const url = urlOf(name);
  if (!url.startsWith('file:') || url.endsWith('/')) fail(new Error('only a file in the import folder can be written'));
  const file = await createImportFile(new URL(url), importDir).catch(fail);
  return {
    write: (bytes) => file.write(bytes).catch(fail),
    finish: () => file.finish().catch(fail),
    discard: file.discard,
  };
}
