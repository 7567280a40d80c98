import type { Access, Credentials, Login } from '../../bolt/index.js';
import { type Database, DatabaseError, type Eventually, type Transaction } from '../../core/index.js';
import type { SystemCatalog, UserRecord } from '../catalog/system-catalog.js';
import { defaultDatabaseName } from '../config/database-names.js';
import type { Databases } from '../databases.js';
import { type Authenticator, unauthorized } from './authenticator.js';
import { activeUser, requireAdmin, userOf } from './roles.js';

/** Turns a client's credentials into what it may use. Bolt and HTTP both come through here. */
export class Logins {
  readonly #catalog: SystemCatalog;
  readonly #databases: Databases;
  readonly #authenticator: Authenticator | null;

  /** Without an authenticator, everybody is let in. */
  constructor(catalog: SystemCatalog, databases: Databases, authenticator: Authenticator | null) {
    this.#catalog = catalog;
    this.#databases = databases;
    this.#authenticator = authenticator;
  }

  get areRequired(): boolean {
    return this.#authenticator !== null;
  }

  /** `address` is the client's `HOST:PORT`. */
  logIn({ scheme, principal, credentials }: Credentials, address: string): Eventually<Login> {
    if (this.#authenticator === null) return this.#anybody();
    if (scheme !== 'basic') {
      throw unauthorized(`Unsupported authentication token: this server needs a user and a password (scheme 'basic').`);
    }
    if (principal === null || credentials === null) {
      throw unauthorized('Unsupported authentication token: it lacks `principal` or `credentials`.');
    }
    const user = this.#authenticator.check(principal, credentials, address.replace(/:\d+$/, ''));
    return user instanceof Promise ? user.then((checked) => this.#loginOf(checked)) : this.#loginOf(user);
  }

  #anybody(): Login {
    return {
      userName: null,
      credentialsExpired: false,
      access: (databaseName, impersonatedUser) => {
        if (impersonatedUser === null) {
          return { database: this.#databases.find(databaseName ?? defaultDatabaseName), user: undefined };
        }
        throw new DatabaseError(
          'Neo.ClientError.Statement.ArgumentError',
          'Impersonation is not supported with auth disabled.',
        );
      },
    };
  }

  #loginOf({ id, name, changeRequired }: UserRecord): Login {
    return {
      userName: name,
      credentialsExpired: changeRequired,
      access: (databaseName, impersonatedUser) => this.#access(id, databaseName, impersonatedUser),
    };
  }

  #access(userId: string, databaseName: string | null, impersonatedUser: string | null): Access {
    const self = activeUser(this.#catalog, userId);
    const acting = impersonatedUser === null ? self : this.#impersonate(self, impersonatedUser);
    const database = this.#databases.find(databaseName ?? acting.homeDatabase ?? defaultDatabaseName);
    const user =
      acting === self ? userOf(this.#catalog, self) : { ...userOf(this.#catalog, acting), impersonatedBy: self.name };
    return { database: self.changeRequired ? forPasswordChange(database) : database, user };
  }

  #impersonate(self: UserRecord, name: string): UserRecord {
    if (self.changeRequired) throw credentialsExpired();
    requireAdmin(userOf(this.#catalog, self), 'impersonation');
    const other = this.#catalog.userNamed(name);
    if (other !== undefined && !other.suspended) return other;
    throw new DatabaseError('Neo.ClientError.Security.Forbidden', `Cannot impersonate user '${name}'.`);
  }
}

function credentialsExpired(): DatabaseError {
  return new DatabaseError(
    'Neo.ClientError.Security.CredentialsExpired',
    'The credentials you provided were valid, but must be changed before you can use this instance. ' +
      "Run `ALTER CURRENT USER SET PASSWORD FROM 'current password' TO 'new password'`.",
  );
}

/** No other statement begins with these words. */
const passwordChangeStart = /^\s*(?:CYPHER\s+\d+\s+)?ALTER\s+CURRENT\s+USER\s/i;

/** The database as a user sees it who must change their password before all else. */
function forPasswordChange(database: Database): Access['database'] {
  const guard = (transaction: Transaction): Transaction => ({
    id: transaction.id,
    run: (text, parameters) => {
      if (passwordChangeStart.test(text)) return transaction.run(text, parameters);
      transaction.rollback();
      throw credentialsExpired();
    },
    commit: () => transaction.commit(),
    rollback: () => transaction.rollback(),
    terminate: (reason) => transaction.terminate(reason),
  });
  return {
    name: database.name,
    begin: (options) => guard(database.begin(options)),
    autoCommit: (options) => guard(database.autoCommit(options)),
    awaitBookmarks: (bookmarks, signal) => database.awaitBookmarks(bookmarks, signal),
  };
}
