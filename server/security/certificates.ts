import { createPrivateKey, X509Certificate } from 'node:crypto';
import type { ServerOptions } from '../config/options.js';
import type { Log } from '../observability/log.js';

type Tls = NonNullable<ServerOptions['tls']>;

/** Watching the files would miss a renewal that swaps a link or a folder, as certbot and Kubernetes do. */
const pollMs = 2000;

/** The certificate of a server's ports, which can be replaced while it runs. */
export class Certificates {
  readonly ports: { setCertificate(tls: Tls): void }[] = [];
  readonly #log: Log;
  #current: Tls | undefined;

  constructor(first: Tls | undefined, log: Log) {
    this.#current = first;
    this.#log = log;
  }

  replace({ cert, key }: Tls): void {
    if (this.#current === undefined) throw new Error('The server was started without TLS');
    try {
      // OpenSSL lets a key of another algorithm pass, and then fails every handshake.
      if (!new X509Certificate(cert).checkPrivateKey(createPrivateKey(key)))
        throw new Error('they do not belong together');
      for (const port of this.ports) port.setCertificate({ cert, key });
    } catch (error) {
      throw new Error(`The TLS certificate or key cannot be used: ${(error as Error).message}`, { cause: error });
    }
    this.#current = { cert, key };
    this.#log.info('Certificate reloaded');
  }

  /** Takes each new pair that `read` gives, until the returned function is called. */
  follow(read: () => Tls | undefined): () => void {
    let lastReason = '';
    const poll = (): void => {
      try {
        const tls = read()!;
        if (tls.cert !== this.#current!.cert || tls.key !== this.#current!.key) this.replace(tls);
        lastReason = '';
      } catch (error) {
        const { message: reason } = error as Error;
        if (reason !== lastReason) this.#log.warn('Keeping the old certificate', { reason });
        lastReason = reason;
      }
    };
    const timer = setInterval(poll, pollMs).unref();
    return () => clearInterval(timer);
  }
}
