import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { Socket } from 'node:net';
import { WebSocketServer } from 'ws';
import type { Connection } from './connection.js';
import { messageBytesBeforeLogin } from './limits.js';
import type { BoltServerOptions } from './options.js';
import type { Transport } from './outbox.js';
import { WebSocketTransport } from './transports.js';

export interface GatewayHost {
  connect(socket: Socket, transport: Transport): Connection;
  hasLoggedIn(socket: Socket): boolean;
  expel(socket: Socket, reason: string): void;
}

const socketBytesBeforeLogin = 4 * messageBytesBeforeLogin;

/** The sockets of the Bolt port that speak HTTP: WebSockets from browsers, and requests for the discovery document. */
export class WebGateway {
  readonly #options: BoltServerOptions;
  readonly #host: GatewayHost;
  readonly #http: Server;
  readonly #webSockets: WebSocketServer;

  constructor(options: BoltServerOptions, host: GatewayHost) {
    this.#options = options;
    this.#host = host;
    this.#webSockets = new WebSocketServer({
      noServer: true,
      clientTracking: false,
      perMessageDeflate: false,
      // One frame may hold a whole message with its chunks' lengths and the requests around it.
      maxPayload: Math.min(2 ** 31 - 1, 2 * options.limits.messageBytes + socketBytesBeforeLogin),
    });
    this.#http = createServer((request, response) => {
      response.setHeader('Connection', 'close');
      const refusal = options.webRefusal(request);
      if (refusal === null) options.answerHttp(request, response);
      else response.writeHead(403, { 'Content-Type': 'text/plain' }).end(refusal);
    });
    this.#http.on('upgrade', (request, socket, head) => this.#upgrade(request, socket as Socket, head));
  }

  /** Takes a paused socket whose first bytes were put back. */
  accept(socket: Socket): void {
    this.#http.emit('connection', socket);
    socket.resume();
  }

  #upgrade(request: IncomingMessage, socket: Socket, head: Buffer): void {
    const refusal = this.#options.webRefusal(request);
    if (refusal !== null) {
      socket.end(`HTTP/1.1 403 Forbidden\r\nConnection: close\r\nContent-Type: text/plain\r\n\r\n${refusal}`);
      return;
    }
    this.#webSockets.handleUpgrade(request, socket, head, (webSocket) => {
      const connection = this.#host.connect(socket, new WebSocketTransport(socket, webSocket));
      webSocket.on('message', (bytes, isBinary) => {
        if (isBinary) connection.receive(bytes as Buffer);
        else this.#host.expel(socket, 'Bolt needs binary WebSocket messages');
      });
      webSocket.on('error', (error) => this.#host.expel(socket, error.message));
      webSocket.on('close', () => connection.close());
      this.#limitUntilLogin(socket);
    });
  }

  /**
   * `ws` buffers a whole frame before we see any of it, so the size limit before login is enforced on the raw socket.
   */
  #limitUntilLogin(socket: Socket): void {
    let receivedBytes = 0;
    const count = (bytes: Buffer): void => {
      receivedBytes += bytes.length;
      if (this.#host.hasLoggedIn(socket)) socket.off('data', count);
      else if (receivedBytes > socketBytesBeforeLogin) {
        this.#host.expel(
          socket,
          `The client sent more than the limit of ${socketBytesBeforeLogin} bytes before a login`,
        );
      }
    };
    socket.on('data', count);
  }
}
