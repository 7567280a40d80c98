// The console's built files. They are read and compressed when a browser first asks, and never at launch.
import { createHash } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';

export interface ConsoleFile {
  readonly mediaType: string;
  readonly etag: string;
  readonly bytes: Buffer;
  readonly gzipped: Buffer;
}

// This file is one folder deep in dist/, as the bundle is, so the path holds for both.
const folder = new URL('../console/', import.meta.url);

const mediaTypes: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.txt': 'text/plain; charset=utf-8',
};

async function read(name: string): Promise<[string, ConsoleFile]> {
  const bytes = await readFile(new URL(name, folder));
  const etag = `W/"${createHash('sha256').update(bytes).digest('base64url').slice(0, 20)}"`;
  return [name, { mediaType: mediaTypes[extname(name)], etag, bytes, gzipped: await promisify(gzip)(bytes) }];
}

let files: Promise<Map<string, ConsoleFile>> | undefined;

/** A name is only looked up, and never becomes a path. */
export async function consoleFile(name: string): Promise<ConsoleFile | undefined> {
  files ??= readdir(folder).then(
    async (names) => new Map(await Promise.all(names.filter((one) => extname(one) in mediaTypes).map(read))),
  );
  return (await files).get(name);
}
