import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { Server as HttpsServer } from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import type { SecureContextOptions } from 'node:tls';
import type { Endpoint } from '../config/configuration.js';
import type { HttpServices, Router } from './router.js';

/** The time for a whole request to arrive, which is Node's default. */
const requestTimeoutMs = 300_000;
/** Longer than the minute for which load balancers reuse an idle socket, so that they never write to one that we are closing. */
const idleSocketMs = 65_000;

/** The HTTP port. Its routes are loaded by the first request, so a server that gets none pays little for them. */
export class HttpServer {
  readonly #listener: Server;
  readonly #services: HttpServices;
  readonly #sockets = new Set<Socket>();
  /** Requests that are being answered. */
  #running = 0;
  #router: Promise<Router> | null = null;
  #closing = false;

  private constructor(listener: Server, services: HttpServices) {
    this.#listener = listener;
    this.#services = services;
    listener.maxConnections = services.context.configuration.limits.connections;
    listener.on('request', (request, response) => this.#answer(request, response));
    listener.on('connection', (socket) => {
      this.#sockets.add(socket);
      socket.once('close', () => this.#sockets.delete(socket));
    });
  }

  static async listen(endpoint: Endpoint, services: HttpServices): Promise<HttpServer> {
    const { log, configuration } = services.context;
    const { tls, limits } = configuration;
    const options = {
      headersTimeout: limits.loginTimeoutMs,
      requestTimeout: Math.max(requestTimeoutMs, limits.loginTimeoutMs),
      keepAliveTimeout: idleSocketMs,
      connectionsCheckingInterval: limits.loginTimeoutMs,
    };
    const listener = tls
      ? (await import('node:https')).createServer({ ...options, ...tls, handshakeTimeout: limits.loginTimeoutMs })
      : createServer(options);
    const server = new HttpServer(listener, services);
    await once(listener.listen(endpoint), 'listening');
    listener.on('error', (error) => log.warn('Connection refused', { protocol: 'http', reason: error.message }));
    return server;
  }

  /** For new connections, on a port that speaks TLS. */
  setCertificate(options: SecureContextOptions): void {
    (this.#listener as HttpsServer).setSecureContext(options);
  }

  get port(): number {
    return (this.#listener.address() as AddressInfo).port;
  }

  /** Accepts no more clients, gives running requests `graceMs` to end, and rolls back what is left open. */
  async close(graceMs: number): Promise<void> {
    this.#closing = true;
    const closed = new Promise((resolve) => this.#listener.close(resolve));
    const deadline = setTimeout(() => this.#destroySockets(), graceMs);
    if (this.#running === 0) this.#destroySockets();
    await closed;
    clearTimeout(deadline);
    (await this.#router)?.close();
  }

  #destroySockets(): void {
    for (const socket of this.#sockets) socket.destroy();
  }

  #answer(request: IncomingMessage, response: ServerResponse): void {
    this.#running++;
    response.once('close', () => {
      if (--this.#running === 0 && this.#closing) this.#destroySockets();
    });
    this.#router ??= import('./router.js').then(({ Router }) => new Router(this.#services));
    this.#router
      .then((router) => router.answer(request, response))
      .catch((error) => {
        this.#services.context.log.error('Internal error', error);
        response.destroy();
      });
  }
}
