import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import type { SecureContextOptions } from 'node:tls';
import { DatabaseError } from '../core/index.js';
import type { ConnectionHandle } from './backend.js';
import { Connection } from './connection.js';
import { boltMagic } from './handshake.js';
import type { BoltServerOptions } from './options.js';
import type { Transport } from './outbox.js';
import { formatAddress, SocketTransport } from './transports.js';
import type { WebGateway } from './web-gateway.js';

/** One accepted socket, whatever it turns out to speak. */
interface Peer {
  readonly loginDeadline: NodeJS.Timeout;
  connection: Connection | null;
  hasLoggedIn: boolean;
}

/** Past the limit, this many more sockets are kept just long enough to be told why they are refused. */
const refusedConnectionsMax = 128;
const keepAliveDelayMs = 30_000;
const backlog = 4096;

/** Listens on one port for Bolt over TCP, Bolt over WebSocket and plain HTTP, and tells them apart by their first byte. */
export class BoltServer {
  readonly #options: BoltServerOptions;
  readonly #listener: Server;
  readonly #tls: TlsWrapper | null;
  readonly #peers = new Map<Socket, Peer>();
  #gateway: Promise<WebGateway> | null = null;
  #nextConnectionNumber = 0;
  #keepAliveTimer: NodeJS.Timeout | undefined;

  private constructor(options: BoltServerOptions, tls: TlsWrapper | null) {
    this.#tls = tls;
    this.#options = options;
    this.#listener = createServer({ noDelay: true, keepAlive: true, keepAliveInitialDelay: keepAliveDelayMs });
    this.#listener.maxConnections = options.limits.connections + refusedConnectionsMax;
    this.#listener.on('connection', (socket) => this.#accept(tls?.wrap(socket) ?? socket));
  }

  static async listen(options: BoltServerOptions): Promise<BoltServer> {
    const server = new BoltServer(options, options.tls ? await tlsWrapper(options.tls) : null);
    const listener = server.#listener.listen({ host: options.host, port: options.port, backlog });
    await once(listener, 'listening');
    // An error in accepting, such as running out of file descriptors, loses one connection but is no reason to stop.
    listener.on('error', (error) => server.#reportRefusal(error, ''));
    const { keepAliveMs } = options.limits;
    const keepAlive = (): void => server.#peers.forEach(({ connection }) => connection?.keepAlive());
    if (keepAliveMs > 0) server.#keepAliveTimer = setInterval(keepAlive, keepAliveMs / 2).unref();
    return server;
  }

  /** For new connections, on a port that speaks TLS. */
  setCertificate(options: SecureContextOptions): void {
    this.#tls!.setCertificate(options);
  }

  get port(): number {
    return (this.#listener.address() as AddressInfo).port;
  }

  get connectionCount(): number {
    return this.#peers.size;
  }

  connections(): ConnectionHandle[] {
    return [...this.#peers.values()].flatMap(({ connection }) => connection?.describe() ?? []);
  }

  /** Accepts no more clients, gives open transactions `graceMs` to end, and then ends them. */
  async close(graceMs: number): Promise<void> {
    const closed = new Promise((resolve) => this.#listener.close(resolve));
    for (const [socket, { connection }] of this.#peers) {
      if (connection === null) socket.destroy();
      else connection.closeWhenIdle();
    }
    const deadline = setTimeout(() => {
      for (const [socket, { connection }] of this.#peers) {
        connection?.close();
        socket.destroy();
      }
    }, graceMs);
    await closed;
    clearTimeout(deadline);
    clearInterval(this.#keepAliveTimer);
    for (const { connection } of this.#peers.values()) connection?.close();
  }

  #accept(socket: Socket): void {
    const { loginTimeoutMs } = this.#options.limits;
    const loginDeadline = setTimeout(
      () => this.#expel(socket, `No login within the limit of ${loginTimeoutMs} ms`),
      loginTimeoutMs,
    );
    const peer: Peer = { loginDeadline, connection: null, hasLoggedIn: false };
    this.#peers.set(socket, peer);
    socket.on('error', () => socket.destroy());
    socket.on('end', () => peer.connection?.close());
    socket.on('close', () => {
      clearTimeout(loginDeadline);
      this.#peers.delete(socket);
      peer.connection?.close();
    });
    socket.once('data', (bytes: Buffer) => {
      if (bytes[0] !== boltMagic[0]) return this.#acceptWeb(socket, peer, bytes);
      const connection = this.#connect(peer, new SocketTransport(socket));
      socket.on('data', (more: Buffer) => connection.receive(more));
      connection.receive(bytes);
    });
  }

  #acceptWeb(socket: Socket, peer: Peer, bytes: Buffer): void {
    if (bytes[0] < 0x41 || bytes[0] > 0x5a) {
      const isTls = bytes[0] === 0x16;
      return this.#expel(socket, isTls ? 'The client wants TLS, which is off' : 'The client does not speak Bolt');
    }
    socket.pause().unshift(bytes);
    this.#gateway ??= import('./web-gateway.js').then(
      ({ WebGateway }) =>
        new WebGateway(this.#options, {
          connect: (from, transport) => this.#connect(this.#peers.get(from)!, transport),
          hasLoggedIn: (from) => this.#peers.get(from)?.hasLoggedIn ?? false,
          expel: (from, reason) => this.#expel(from, reason),
        }),
    );
    this.#gateway.then(
      (gateway) => peer.connection === null && !socket.destroyed && gateway.accept(socket),
      (error: Error) => this.#expel(socket, error.message),
    );
  }

  #connect(peer: Peer, transport: Transport): Connection {
    const { backend, limits } = this.#options;
    const refusal =
      this.#peers.size <= limits.connections
        ? null
        : new DatabaseError(
            'Neo.TransientError.Request.NoThreadsAvailable',
            `The server has reached its limit of ${limits.connections} connections`,
          );
    const onLogin = (): void => {
      clearTimeout(peer.loginDeadline);
      peer.hasLoggedIn = true;
    };
    const connectionId = `bolt-${this.#nextConnectionNumber++}`;
    return (peer.connection = new Connection(transport, { backend, limits, connectionId, refusal, onLogin }));
  }

  #expel(socket: Socket, reason: string): void {
    this.#reportRefusal(new Error(reason), formatAddress(socket.remoteAddress, socket.remotePort));
    socket.destroy();
  }

  #reportRefusal(error: Error, address: string): void {
    this.#options.backend.reportRefusal(error, { connectionId: '', protocol: 'bolt', address, agent: '' });
  }
}

interface TlsWrapper {
  wrap(socket: Socket): Socket;
  setCertificate(options: SecureContextOptions): void;
}

/** Wrapping accepted sockets ourselves puts the TLS handshake under the login's deadline too. */
async function tlsWrapper(first: SecureContextOptions): Promise<TlsWrapper> {
  const { createSecureContext, TLSSocket } = await import('node:tls');
  let secureContext = createSecureContext(first);
  return {
    wrap: (socket) => new TLSSocket(socket, { isServer: true, secureContext }),
    setCertificate: (options) => void (secureContext = createSecureContext(options)),
  };
}
