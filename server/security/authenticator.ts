import { createHmac, randomBytes, randomUUID } from 'node:crypto';
import { DatabaseError, type Eventually } from '../../core/index.js';
import type { SystemCatalog, UserRecord } from '../catalog/system-catalog.js';
import type { ServerLimits } from '../config/options.js';
import { SerialQueue } from '../serial-queue.js';
import { hashOfNobody, hashPassword, verifyPassword } from './passwords.js';

/** Attempts that have not succeeded, for one user from one host. */
interface Failures {
  count: number;
  latestMs: number;
}

const trackedFailuresMax = 10_000;
const waitingChecksMax = 100;

export function unauthorized(message = 'The client is unauthorized due to authentication failure.'): DatabaseError {
  return new DatabaseError('Neo.ClientError.Security.Unauthorized', message);
}

function rateLimited(reason: string): DatabaseError {
  return new DatabaseError('Neo.ClientError.Security.AuthenticationRateLimit', reason);
}

/**
 * Checks passwords. scrypt is slow on purpose, and shares Node's thread pool with commits, so it runs for one password
 * at a time, and once for each: a pool of connections, or an HTTP client, is then recognised by a keyed digest that
 * exists in this process only.
 */
export class Authenticator {
  readonly #catalog: SystemCatalog;
  readonly #limits: Pick<ServerLimits, 'failedLogins' | 'loginLockoutMs'>;
  readonly #digestKey = randomBytes(32);
  readonly #knownDigests = new WeakMap<UserRecord, string>();
  readonly #runningChecks = new Map<string, Promise<boolean>>();
  readonly #failures = new Map<string, Failures>();
  readonly #scryptTurns = new SerialQueue();

  constructor(catalog: SystemCatalog, limits: Pick<ServerLimits, 'failedLogins' | 'loginLockoutMs'>) {
    this.#catalog = catalog;
    this.#limits = limits;
  }

  /**
   * Makes this an administrator's login, unless it is the one that the server was last started with. So a password
   * that was changed in Cypher survives a restart, and a lost one can be replaced by starting with a new one.
   */
  async configureLogin(name: string, password: string): Promise<void> {
    const catalog = this.#catalog;
    const { configuredLogin } = catalog.state;
    const isUnchanged =
      configuredLogin?.user === name && (await verifyPassword(password, configuredLogin.passwordHash));
    if (!isUnchanged) {
      const passwordHash = await hashPassword(password);
      const { id, homeDatabase } = catalog.userNamed(name) ?? { id: randomUUID(), homeDatabase: null };
      const user = { id, name, passwordHash, roles: ['admin'], changeRequired: false, suspended: false, homeDatabase };
      await catalog.update({ users: catalog.usersWith(user), configuredLogin: { user: name, passwordHash } });
    }
    const user = catalog.userNamed(name);
    if (user !== undefined && user.passwordHash === catalog.state.configuredLogin?.passwordHash) {
      this.#knownDigests.set(user, this.#digest(name, password));
    }
  }

  /** `origin` is where the attempt comes from, such as a host: failures from elsewhere do not lock it out. */
  check(name: string, password: string, origin: string): Eventually<UserRecord> {
    const failuresKey = this.#digest(name, origin);
    const digest = this.#digest(name, password);
    const user = this.#catalog.userNamed(name);
    this.#refuseIfLockedOut(failuresKey);
    if (user !== undefined && this.#knownDigests.get(user) === digest) return this.#admit(user, failuresKey);
    const hash = user?.passwordHash ?? hashOfNobody;
    const verdict = this.#runningChecks.get(digest + hash) ?? this.#startCheck(password, hash, digest, failuresKey);
    return verdict.then((isRight) => {
      const current = this.#catalog.userNamed(name);
      if (!isRight || current?.passwordHash !== hash) throw unauthorized();
      this.#knownDigests.set(current, digest);
      return this.#admit(current, failuresKey);
    });
  }

  #admit(user: UserRecord, failuresKey: string): UserRecord {
    if (user.suspended) throw unauthorized();
    this.#failures.delete(failuresKey);
    return user;
  }

  /** Counts the attempt as failed before it is known to be, or many guesses at once would all get past the limit. */
  #startCheck(password: string, hash: string, digest: string, failuresKey: string): Promise<boolean> {
    if (this.#scryptTurns.waiting >= waitingChecksMax) {
      throw rateLimited(`The server has reached its limit of ${waitingChecksMax} logins that wait to be checked.`);
    }
    const count = (this.#failures.get(failuresKey)?.count ?? 0) + 1;
    this.#failures.delete(failuresKey);
    if (this.#failures.size >= trackedFailuresMax) this.#failures.delete(this.#failures.keys().next().value!);
    this.#failures.set(failuresKey, { count, latestMs: performance.now() });
    const verdict = this.#scryptTurns
      .take(() => verifyPassword(password, hash))
      .finally(() => this.#runningChecks.delete(digest + hash));
    this.#runningChecks.set(digest + hash, verdict);
    return verdict;
  }

  #refuseIfLockedOut(failuresKey: string): void {
    const { failedLogins, loginLockoutMs } = this.#limits;
    const failures = this.#failures.get(failuresKey);
    if (failures === undefined || failures.count < failedLogins) return;
    if (performance.now() - failures.latestMs >= loginLockoutMs) return;
    throw rateLimited(
      `The client has provided incorrect authentication details too many times in a row: the limit is ${failedLogins}. ` +
        `Try again in ${Math.ceil(loginLockoutMs / 1000)} s.`,
    );
  }

  #digest(name: string, secret: string): string {
    return createHmac('sha256', this.#digestKey).update(`${name.length}:${name}`).update(secret).digest('base64');
  }
}
