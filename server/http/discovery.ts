import type { IncomingMessage, ServerResponse } from 'node:http';
import { formatAddress } from '../../bolt/index.js';
import type { ServerContext } from '../context.js';
import { neo4jEdition, neo4jVersion } from '../version.js';

const hostAndPort = /^([\w.-]+|\[[\da-f:.]+\])(?::\d+)?$/i;

/** What the proxy nearest to the client says of it, if proxies are trusted and the text has the form. */
function forwarded(
  { configuration }: ServerContext,
  request: IncomingMessage,
  name: string,
  form: RegExp,
): string | null {
  const first = configuration.trustProxy ? `${request.headers[`x-forwarded-${name}`] ?? ''}`.split(',')[0].trim() : '';
  return form.test(first) ? first : null;
}

/** The host by which the client knows us, without its port. */
function dialledHost(context: ServerContext, request: IncomingMessage): string {
  const named = hostAndPort.exec(forwarded(context, request, 'host', hostAndPort) ?? request.headers.host ?? '');
  return named?.[1] ?? formatAddress(request.socket.localAddress, 0).slice(0, -':0'.length);
}

/** The root of the HTTP API, as the client of this request reaches it. */
export function httpBase(context: ServerContext, request: IncomingMessage): string {
  const { configuration, ports } = context;
  const scheme = forwarded(context, request, 'proto', /^https?$/) ?? (configuration.tls ? 'https' : 'http');
  const host = forwarded(context, request, 'host', hostAndPort) ?? request.headers.host;
  const dialled = dialledHost(context, request);
  const isDialled = request.socket.localPort === ports.http && host?.startsWith(dialled);
  return `${scheme}://${isDialled ? host : `${dialled}:${ports.http}`}`;
}

/** Neo4j's discovery document. Neo4j Browser asks both ports for it, from a page of another origin. */
export function answerDiscovery(context: ServerContext, request: IncomingMessage, response: ServerResponse): void {
  response.setHeader('Access-Control-Allow-Origin', '*');
  if (request.method === 'OPTIONS') return void response.writeHead(204, { 'Access-Control-Allow-Headers': '*' }).end();
  if (request.url?.split('?')[0] !== '/') return void response.writeHead(404).end();
  if (request.method !== 'GET' && request.method !== 'HEAD')
    return void response.writeHead(405, { Allow: 'GET' }).end();
  const bolt = `${context.configuration.tls ? '+s' : ''}://${dialledHost(context, request)}:${context.ports.bolt}`;
  const database = `${httpBase(context, request)}/db/{databaseName}`;
  const document = {
    bolt_routing: `neo4j${bolt}`,
    bolt_direct: `bolt${bolt}`,
    ...(context.ports.http !== null && { query: `${database}/query/v2`, transaction: `${database}/tx` }),
    neo4j_version: neo4jVersion,
    neo4j_edition: neo4jEdition,
    auth_config: { oidc_providers: [] },
  };
  response.writeHead(200, { 'Content-Type': 'application/json' }).end(JSON.stringify(document));
}
