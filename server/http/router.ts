import type { IncomingMessage, ServerResponse } from 'node:http';
import { type BoltBackend, type Credentials, formatAddress, type Login } from '../../bolt/index.js';
import { type ClientInfo, ledger, SubAccount } from '../../core/index.js';
import { type ClusterView, isServing, totalLag } from '../cluster-view.js';
import type { ServerContext } from '../context.js';
import { unauthorized } from '../security/authenticator.js';
import { answerConsoleFile, answerConsolePage, wantsConsole } from './console.js';
import { answerDiscovery } from './discovery.js';
import { HttpError, statusOf } from './errors.js';
import { type Exchange, reportable } from './exchange.js';
import { OpenTransactions } from './open-transactions.js';
import { type HttpApi, queryApi } from './query-api.js';
import { Reply } from './reply.js';
import { transactionalApi } from './transactional-api.js';
import { watchIndex } from './watch-api.js';

export interface HttpServices {
  readonly context: ServerContext;
  readonly backend: BoltBackend;
  /** Why a request may not use the server, or null if it may. */
  readonly webRefusal: (request: IncomingMessage) => string | null;
}

type Handlers = Readonly<Record<string, ((exchange: Exchange) => Promise<void> | void) | undefined>>;

interface DatabaseRoute {
  readonly api: HttpApi;
  readonly databaseName: string;
  readonly handlers: Handlers;
  readonly continuesTransaction?: boolean;
}

function databaseRoute(path: string): DatabaseRoute | null {
  const [, watched, indexName] = /^\/db\/([^/]+)\/watch\/([^/]+)$/.exec(path) ?? [];
  if (indexName !== undefined) {
    return { api: queryApi, databaseName: watched, handlers: { GET: (exchange) => watchIndex(exchange, indexName) } };
  }
  const [, databaseName, root, rest] = /^\/db\/([^/]+)\/(query\/v2|tx)((?:\/[^/]+)*)\/?$/.exec(path) ?? [];
  if (root === undefined) return null;
  const api = root === 'tx' ? transactionalApi : queryApi;
  const [alone, begin] = root === 'tx' ? ['/commit', ''] : ['', '/tx'];
  if (rest === alone || rest === begin) {
    return { api, databaseName, handlers: { POST: rest === alone ? api.runAlone : api.begin } };
  }
  const [, id, commit] = (rest.startsWith(begin) && /^\/([^/]+)(\/commit)?$/.exec(rest.slice(begin.length))) || [];
  if (id === undefined) return null;
  const POST = (exchange: Exchange): Promise<void> => api.resume(exchange, id, commit !== undefined);
  return {
    api,
    databaseName,
    continuesTransaction: true,
    handlers: commit ? { POST } : { POST, DELETE: (exchange) => api.rollback(exchange, id) },
  };
}

function credentialsOf({ headers }: IncomingMessage): Credentials | null {
  if (headers.authorization === undefined) return null;
  const [scheme, token = ''] = headers.authorization.split(/ +/);
  const [, principal = null, credentials = null] =
    /^([^:]*):(.*)$/s.exec(Buffer.from(token, 'base64').toString()) ?? [];
  return { scheme: scheme.toLowerCase(), principal, credentials };
}

function requireMethod(request: IncomingMessage, reply: Reply, allowed: readonly string[]): void {
  if (allowed.includes(request.method!)) return;
  reply.setHeader('Allow', allowed.join(', '));
  throw new HttpError(405, 'Method Not Allowed');
}

// Any origin may send requests, since the login is in a header that the page itself must supply.
function preflightHeaders({ headers }: IncomingMessage): Record<string, string> {
  return {
    'Access-Control-Allow-Methods': 'GET, POST, DELETE',
    'Access-Control-Allow-Headers':
      headers['access-control-request-headers'] ??
      'Authorization, Content-Type, Accept, Access-Mode, Bookmarks, Max-Execution-Time',
  };
}

/** A member that cannot write is healthy as long as it serves reads. */
function answerMemberHealth(cluster: ClusterView, reply: Reply): void {
  const { self } = cluster;
  const hasLeader = cluster.members().some(({ role, isLive }) => role === 'leader' && isLive);
  const [status, writable] = [isServing(self) ? 'ok' : 'unavailable', cluster.writeRefusal() === null];
  reply.begin(isServing(self) ? 200 : 503);
  reply.end(JSON.stringify({ status, role: self.role, writable, hasLeader, lag: totalLag(self) }));
}

/** Every route of the HTTP port. */
export class Router {
  readonly #services: HttpServices;
  readonly #transactions: OpenTransactions;
  #nextRequestNumber = 0;

  constructor(services: HttpServices) {
    const { limits } = services.context.configuration;
    this.#services = services;
    this.#transactions = new OpenTransactions(limits.connections, limits.transactionIdleMs);
  }

  close(): void {
    this.#transactions.endAll();
  }

  async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { context, backend, webRefusal } = this.#services;
    const { remoteAddress, remotePort } = request.socket;
    const client = {
      connectionId: `http-${this.#nextRequestNumber++}`,
      protocol: context.configuration.tls ? 'https' : 'http',
      address: formatAddress(remoteAddress, remotePort),
      agent: request.headers['user-agent'] ?? '',
    };
    const reply = new Reply(response, context.configuration.limits.messageMemoryBytes);
    const path = request.url!.split('?')[0];
    const route = databaseRoute(path);
    try {
      const refusal = webRefusal(request);
      if (refusal !== null) throw new HttpError(403, refusal, 'Neo.ClientError.Security.Forbidden');
      response.setHeader('Access-Control-Allow-Origin', '*');
      response.setHeader('Access-Control-Expose-Headers', 'Location');
      if (request.method === 'OPTIONS') response.writeHead(204, preflightHeaders(request)).end();
      else if (route !== null) await this.#answerDatabase(route, request, reply, client);
      else if (path === '/') {
        response.setHeader('Vary', 'Accept');
        if (wantsConsole(request)) await answerConsolePage(response);
        else answerDiscovery(context, request, response);
      } else if (path.startsWith('/console/')) {
        requireMethod(request, reply, ['GET', 'HEAD']);
        await answerConsoleFile(path.slice('/console/'.length), request, response);
      } else await this.#answerMonitor(path, request, reply);
    } catch (thrown) {
      const error = reportable(thrown, { backend, client });
      if (reply.hasBegun) return void response.destroy();
      const { mediaType, text } = (route?.api ?? queryApi).failure(error, request);
      reply.begin(statusOf(error), mediaType);
      if (response.statusCode === 401) reply.setHeader('WWW-Authenticate', 'Basic realm="Magpie", charset="UTF-8"');
      reply.end(text);
    }
  }

  async #answerMonitor(path: string, request: IncomingMessage, reply: Reply): Promise<void> {
    if (path !== '/health' && path !== '/metrics') throw new HttpError(404, 'Not Found');
    requireMethod(request, reply, ['GET', 'HEAD']);
    const { context } = this.#services;
    if (path === '/health') {
      if (context.cluster !== null) return answerMemberHealth(context.cluster, reply);
      const isHealthy = context.databases.online().every((database) => database.acceptsWrites);
      reply.begin(isHealthy ? 200 : 503);
      return reply.end(JSON.stringify({ status: isHealthy ? 'ok' : 'read-only' }));
    }
    const { renderMetrics } = await import('./prometheus.js');
    const { type, text } = await renderMetrics(context);
    reply.begin(200, type);
    reply.end(text);
  }

  async #answerDatabase(
    route: DatabaseRoute,
    request: IncomingMessage,
    reply: Reply,
    client: ClientInfo,
  ): Promise<void> {
    const { context, backend } = this.#services;
    const { databaseName, handlers, continuesTransaction = false } = route;
    requireMethod(request, reply, Object.keys(handlers));
    const login = await this.#logIn(credentialsOf(request), client);
    const owner = login.access(databaseName, null).user?.name ?? '';
    const transactions = this.#transactions;
    const memory = new SubAccount(ledger);
    const parts = { context, backend, transactions, request, reply, client, login, owner };
    try {
      await handlers[request.method!]!({ ...parts, databaseName, continuesTransaction, memory });
    } finally {
      memory.close();
    }
  }

  async #logIn(credentials: Credentials | null, client: ClientInfo): Promise<Login> {
    const { context, backend } = this.#services;
    if (credentials === null && context.logins.areRequired) throw unauthorized('No authentication header supplied.');
    try {
      return await backend.authenticate(credentials ?? { scheme: 'none', principal: null, credentials: null }, client);
    } catch (error) {
      backend.reportRefusal(error as Error, client);
      throw error;
    }
  }
}
