// The web console: its page at `/`, and its other files under `/console/`.
import { randomBytes } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { consoleFile } from '../console-files.js';
import { HttpError } from './errors.js';
import { acceptedTypes } from './exchange.js';

/** Java's own HTTP client puts `text/html` first unless it is told otherwise, and is no browser. */
export function wantsConsole(request: IncomingMessage): boolean {
  const [first] = acceptedTypes(request, /^text\/html$/, /^application\/json$/);
  const isRead = request.method === 'GET' || request.method === 'HEAD';
  return isRead && first?.type === 'text/html' && !request.headers['user-agent']?.startsWith('Java');
}

/** The editor adds its styles at run time, and needs the nonce for that. */
function securityPolicy(nonce: string): string {
  const own = ['script', 'worker', 'connect', 'img'].map((kind) => `${kind}-src 'self'`);
  const none = ['default-src', 'base-uri', 'form-action', 'frame-ancestors'].map((name) => `${name} 'none'`);
  return [...none, ...own, `style-src 'self' 'nonce-${nonce}'`].join('; ');
}

export async function answerConsolePage(response: ServerResponse): Promise<void> {
  const { mediaType, bytes } = (await consoleFile('index.html'))!;
  const nonce = randomBytes(16).toString('base64');
  response.writeHead(200, {
    'Content-Type': mediaType,
    'Content-Security-Policy': securityPolicy(nonce),
    'X-Content-Type-Options': 'nosniff',
    'Referrer-Policy': 'no-referrer',
    'Cache-Control': 'no-store',
  });
  response.end(bytes.toString().replace('{nonce}', nonce));
}

export async function answerConsoleFile(
  name: string,
  { headers }: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  // The page is never served without its policy.
  const file = name === 'index.html' ? undefined : await consoleFile(name);
  if (file === undefined) throw new HttpError(404, 'Not Found');
  const caching = { ETag: file.etag, 'Cache-Control': 'no-cache', Vary: 'Accept-Encoding' };
  if (headers['if-none-match'] === file.etag) return void response.writeHead(304, caching).end();
  const takesGzip = /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/.test(`${headers['accept-encoding']}`);
  const body = takesGzip ? file.gzipped : file.bytes;
  response.writeHead(200, {
    ...caching,
    ...(takesGzip && { 'Content-Encoding': 'gzip' }),
    'Content-Type': file.mediaType,
    'Content-Length': body.length,
    'Content-Security-Policy': "default-src 'none'",
    'X-Content-Type-Options': 'nosniff',
  });
  response.end(body);
}
