// Wires between processes on loopback, which a test can cut.
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** Forwards a port. While it is cut nothing passes and nothing is closed, as when a cable is pulled. */
export class Wire {
  readonly #server = createServer((socket) => this.#accept(socket));
  readonly #sockets = new Set<Socket>();
  #isCut = false;

  private constructor(readonly target: number | null) {}

  /** Without a target it closes every connection. */
  static async to(target: number | null) {
    const wire = new Wire(target);
    await once(wire.#server.listen(0, '127.0.0.1'), 'listening');
    return wire;
  }

  get port() {
    return (this.#server.address() as AddressInfo).port;
  }

  cut() {
    this.#isCut = true;
    for (const socket of this.#sockets) socket.pause();
  }

  /** What was held up is delivered late. */
  mend() {
    this.#isCut = false;
    for (const socket of this.#sockets) socket.resume();
  }

  close() {
    this.#server.close();
    for (const socket of this.#sockets) socket.destroy();
  }

  #accept(near: Socket) {
    if (this.target === null) return void near.destroy();
    const far = connect(this.target, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      this.#sockets.add(from.setNoDelay());
      from.on('data', (bytes) => to.write(bytes)).on('error', () => {});
      from.on('close', () => (this.#sockets.delete(from), to.destroySoon()));
      if (this.#isCut) from.pause();
    }
  }
}

const taken = new Set<number>();

/**
 * A free port that stays free while its process is restarted: the system gives out only higher ones for connections and
 * for port 0. Each test process draws from a range of its own.
 */
export async function stablePort(): Promise<number> {
  for (let port = 10_000 + (process.pid % 100) * 200; ; port++) {
    if (taken.has(port)) continue;
    taken.add(port);
    const server = createServer().listen(port, '127.0.0.1');
    const isFree = await once(server, 'listening').then(
      () => true,
      () => false,
    );
    if (isFree) return once(server.close(), 'close').then(() => port);
  }
}
