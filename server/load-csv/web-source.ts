import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { isIP, type LookupFunction } from 'node:net';
import { pipeline } from 'node:stream';
import { createInflate } from 'node:zlib';
import type { WebRequest } from '../../core/index.js';
import type { Chunks } from '../../csv/index.js';

export type Resolver = (host: string) => Promise<LookupAddress[]>;

export interface WebOptions {
  readonly mayConnect: (address: string) => boolean;
  readonly resolve?: Resolver;
  readonly signal: AbortSignal;
  /** A plain GET without it. */
  readonly request?: WebRequest;
}

const redirectsMax = 10;
const answerMillisecondsMax = 60_000;

async function checkedAddresses(url: URL, options: WebOptions): Promise<LookupAddress[]> {
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const resolve: Resolver = options.resolve ?? ((name) => lookup(name, { all: true }));
  const addresses = isIP(host) ? [{ address: host, family: isIP(host) }] : await resolve(host);
  if (addresses.length === 0) throw new Error(`${host} has no address`);
  if (addresses.every(({ address }) => options.mayConnect(address))) return addresses;
  throw new Error(
    `${host} is a private, loopback or link-local address, which the server's operator must allow with --load-csv-allow-private`,
  );
}

async function send(url: URL, options: WebOptions): Promise<IncomingMessage> {
  const addresses = await checkedAddresses(url, options);
  // The socket goes to the addresses that were checked. Resolving again could give others.
  const pinned: LookupFunction = (_host, { all }, done) =>
    process.nextTick(() => (all ? done(null, addresses) : done(null, addresses[0].address, addresses[0].family)));
  const { method, body, headers: given } = options.request ?? {};
  const headers = { 'user-agent': 'Magpie LOAD CSV', 'accept-encoding': 'gzip', ...given };
  return new Promise((resolve, reject) => {
    const client = url.protocol === 'https:' ? https : http;
    const request = client.request(
      url,
      { method, agent: false, lookup: pinned, headers, signal: options.signal },
      (response) => {
        // The idle timeout ends with the headers: the body may stall just because the query is busy or its client is
        // slow.
        request.setTimeout(0);
        resolve(response);
      },
    );
    request.setTimeout(answerMillisecondsMax, () => request.destroy(new Error('the server did not answer in 60 s')));
    request.on('error', reject).end(body);
  });
}

/** Follows redirects, and checks every host on the way. */
export async function openWebResource(
  start: URL,
  options: WebOptions,
): Promise<{ body: Chunks; charset: string | undefined }> {
  let { request } = options;
  for (let url = start, redirects = 0; redirects <= redirectsMax; redirects++) {
    const response = await send(url, { ...options, request });
    const { statusCode = 0, headers } = response;
    if (statusCode >= 200 && statusCode < 300) {
      const body = headers['content-encoding'] === 'deflate' ? pipeline(response, createInflate(), () => {}) : response;
      return { body, charset: /charset="?([\w-]+)/i.exec(headers['content-type'] ?? '')?.[1] };
    }
    response.destroy();
    if (statusCode < 300 || statusCode >= 400 || headers.location === undefined) {
      throw new Error(`the server answered with HTTP status ${statusCode}`);
    }
    const next = new URL(headers.location, url);
    if (next.protocol !== 'https:' && next.protocol !== url.protocol) {
      throw new Error(`a redirect from ${url.protocol} to ${next.protocol} is not followed`);
    }
    // The caller's headers may hold a secret, so they go to no other site. Only 307 and 308 repeat the body.
    if (next.origin !== url.origin) request = undefined;
    else if (statusCode < 307) request = { headers: request?.headers };
    url = next;
  }
  throw new Error(`there are more than ${redirectsMax} redirects`);
}
