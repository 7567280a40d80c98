import { type Database, DatabaseError, type Realm } from '../../core/index.js';
import { type Configuration, resolveConfiguration } from '../config/configuration.js';
import { checkedDatabaseName, defaultDatabaseName } from '../config/database-names.js';
import { embed, type Embedded } from '../server.js';
import type {
  DatabaseOptions,
  IndexChanges,
  MagpieDatabase,
  MagpieTransaction,
  QueryParameters,
  QueryResult,
  Row,
  TransactionOptions,
} from './api.js';
import { copyInto } from './rows.js';
import { EmbeddedTransaction } from './transaction.js';

const portOptionNames = ['host', 'port', 'http', 'auth', 'tls', 'allowedOrigins', 'trustProxy', 'cluster'];

const attemptsMax = 10;
const retriedCodes = ['Neo.TransientError.Transaction.DeadlockDetected', 'Neo.TransientError.Transaction.Outdated'];

const watchStatement = 'CALL magpie.index.watch($index, {marks: true}) YIELD row, count, commit';

/** `openDatabase` for a caller whose objects and arrays are those of `realm`. */
export async function openDatabaseIn(realm: Realm, options: DatabaseOptions): Promise<MagpieDatabase> {
  const { database = defaultDatabaseName, ...shared } = options;
  const foreign = Object.keys(shared).find((name) => portOptionNames.includes(name));
  if (foreign !== undefined) throw new TypeError(`The option '${foreign}' is for startServer only`);
  if (typeof database !== 'string') throw new TypeError("The option 'database' must be the name of a database");
  const name = checkedDatabaseName(database);
  // Whoever can open the files can read them, so a login would guard nothing.
  const configuration = resolveConfiguration({ ...shared, auth: 'none' });
  const server = await embed(configuration, (databases) => databases.start(name));
  return new EmbeddedDatabase(realm, server, name);
}

class EmbeddedDatabase implements MagpieDatabase {
  readonly #realm: Realm;
  readonly #server: Embedded;
  readonly #name: string;
  #isClosed = false;

  constructor(realm: Realm, server: Embedded, name: string) {
    this.#realm = realm;
    this.#server = server;
    this.#name = name;
  }

  /** It is looked up each time, since CREATE OR REPLACE DATABASE puts another in its place. */
  get #database(): Database {
    if (this.#isClosed) {
      throw new DatabaseError('Neo.TransientError.General.DatabaseUnavailable', 'The database is closed.');
    }
    return this.#server.context.databases.find(this.#name);
  }

  query<R = Row>(text: string, parameters?: QueryParameters, options?: TransactionOptions): Promise<R[]> {
    try {
      return this.#begin(true, options).query(text, parameters);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  async execute<R = Row>(
    text: string,
    parameters?: QueryParameters,
    options?: TransactionOptions,
  ): Promise<QueryResult<R>> {
    return this.#begin(true, options).execute(text, parameters);
  }

  async *stream<R = Row>(
    text: string,
    parameters?: QueryParameters,
    options?: TransactionOptions,
  ): AsyncGenerator<R, void> {
    yield* this.#begin(true, options).stream<R>(text, parameters);
  }

  async begin(options?: TransactionOptions): Promise<MagpieTransaction> {
    return this.#begin(false, options);
  }

  async transaction<T>(
    work: (transaction: MagpieTransaction) => T | Promise<T>,
    options?: TransactionOptions,
  ): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      const transaction = this.#begin(false, options);
      try {
        const outcome = await work(transaction);
        if (!transaction.isSettled) await transaction.commit();
        return outcome;
      } catch (error) {
        await transaction.rollback();
        if (attempt === attemptsMax || !(error instanceof DatabaseError && retriedCodes.includes(error.code)))
          throw error;
      }
    }
  }

  async *watch<R = Row>(index: string, { signal }: TransactionOptions = {}): AsyncGenerator<IndexChanges<R>, void> {
    const realm = this.#realm;
    let changes = new realm.Array<IndexChanges<R>['changes'][number]>();
    const rows = this.stream(watchStatement, { index }, { readOnly: true, timeoutMs: 0, signal });
    let hasBegun = false;
    try {
      for await (const { row, count, commit } of rows) {
        hasBegun = true;
        if (row !== null) {
          changes.push(Object.assign(copyInto(realm, { count }), { row }));
        } else {
          yield Object.assign(copyInto(realm, { commit }), { changes });
          changes = new realm.Array();
        }
      }
    } catch (error) {
      if (signal?.aborted !== true && !(hasBegun && this.#isClosed)) throw error;
    }
  }

  async fork(): Promise<MagpieDatabase> {
    const database = this.#database;
    const original = { graph: database.snapshot(), uuid: database.uuid };
    // Two writers of one log file would rotate it under each other.
    const configuration: Configuration = {
      ...this.#server.context.configuration,
      data: null,
      queryLog: undefined,
      archive: undefined,
    };
    try {
      const server = await embed(configuration, (databases) => databases.startFork(this.#name, original));
      return new EmbeddedDatabase(this.#realm, server, this.#name);
    } finally {
      original.graph.release();
    }
  }

  close(): Promise<void> {
    this.#isClosed = true;
    return this.#server.close();
  }

  #begin(implicit: boolean, options: TransactionOptions | undefined): EmbeddedTransaction {
    return new EmbeddedTransaction(this.#realm, this.#database, implicit, options);
  }
}
