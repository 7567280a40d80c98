import type { NatsConnection } from '@nats-io/transport-node';
import type { Role } from '../cluster-view.js';

/** What each member tells all others, several times a second. It is JSON on a plain NATS subject. */
export interface Status {
  readonly clusterId: string;
  readonly id: string;
  /** Differs with each start, so that two running copies of one data folder can be told apart. */
  readonly run: string;
  readonly address: string;
  readonly version: string;
  readonly role: Role;
  /** The sequence of the last epoch entry that it has seen. */
  readonly epoch: number;
  /** The last sequence that it has applied, and the last that its own disk has. */
  readonly applied: number;
  readonly saved: number;
  /** The last commit of each open database, by its id. */
  readonly commits: Readonly<Record<string, number>>;
  /** By the sender's own clock, which only the sender compares it with. */
  readonly sentMs: number;
}

export interface Peer {
  readonly status: Status;
  readonly heardMs: number;
}

const forgetMs = 3_600_000;

/** Who else is there. It decides who tries to lead and what clients are told, but never who may write. */
export class Roster {
  /** Called with each status that arrives, this member's own too. */
  onStatus: (status: Status) => void = () => undefined;
  readonly #nats: NatsConnection;
  readonly #subject: string;
  readonly #timeoutMs: number;
  readonly #peers = new Map<string, Peer>();

  constructor(nats: NatsConnection, clusterName: string, timeoutMs: number) {
    this.#nats = nats;
    this.#subject = `${clusterName}.status`;
    this.#timeoutMs = timeoutMs;
    nats.subscribe(this.#subject, {
      callback: (error, message) => void (error === null && this.#receive(message.string())),
    });
  }

  announce(status: Status): void {
    if (!this.#nats.isClosed()) this.#nats.publish(this.#subject, JSON.stringify(status));
  }

  /** All that have been heard from within the last hour, of whatever cluster. */
  all(): Peer[] {
    return [...this.#peers.values()];
  }

  isLive({ heardMs, status }: Peer): boolean {
    return performance.now() - heardMs < this.#timeoutMs && status.role !== 'stopping';
  }

  #receive(text: string): void {
    let status: Status;
    try {
      status = JSON.parse(text) as Status;
      if (typeof status.address !== 'string' || !Number.isSafeInteger(status.applied) || !status.commits) return;
    } catch {
      return;
    }
    const heardMs = performance.now();
    for (const [id, peer] of this.#peers) {
      const isReplaced = peer.status.address === status.address && !this.isLive(peer);
      if (isReplaced || heardMs - peer.heardMs > forgetMs) this.#peers.delete(id);
    }
    this.#peers.set(status.run, { status, heardMs });
    this.onStatus(status);
  }
}
