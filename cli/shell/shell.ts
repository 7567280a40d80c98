import type { ResultSummary, Session, SessionMode, Transaction } from 'neo4j-driver';
import { codeOf, type Connection, type Parameters } from '../client/connection.js';
import { escapeControls } from '../client/literals.js';
import { Output } from '../client/output.js';
import { evaluationOf } from './expressions.js';
import { type FormatName, formats, type ResultFormat } from './formats.js';

export interface ShellSettings {
  readonly format: FormatName;
  readonly wraps: boolean;
  readonly sampleRows: number;
  readonly showsNotifications: boolean;
}

/** Whom the shell acts as, and where. */
export interface SessionSettings {
  readonly database?: string;
  readonly defaultAccessMode?: SessionMode;
  readonly impersonatedUser?: string;
}

const transactionConfig = { metadata: { app: 'magpie shell', type: 'user-direct' } };

/** One user's conversation with a server: the session, its open transaction and the parameters. */
export class Shell {
  readonly output = new Output();
  readonly parameters = new Map<string, unknown>();
  /** As the server last named it. */
  databaseName = '';
  #sessionSettings: SessionSettings = {};
  #session: Session;
  #transaction: Transaction | null = null;
  /** The server has rolled the transaction back, and the user has yet to acknowledge that. */
  #hasFailed = false;
  #onCancel: (() => void) | null = null;
  #isConnected = true;

  constructor(
    public connection: Connection,
    readonly settings: ShellSettings,
  ) {
    this.#session = connection.session();
  }

  get sessionSettings(): SessionSettings {
    return this.#sessionSettings;
  }

  get inTransaction(): boolean {
    return this.#transaction !== null;
  }

  get isConnected(): boolean {
    return this.#isConnected;
  }

  #requireConnection(): void {
    if (!this.#isConnected) throw new Error('the shell is not connected; use :connect');
  }

  requireNoTransaction(): void {
    if (this.inTransaction) throw new Error('a transaction is open; :commit or :rollback first');
  }

  /** Goes on as the user of another connection, with the same parameters. A failure leaves the old connection. */
  async switchTo(connection: Connection, database: string | undefined): Promise<void> {
    const [old, wasConnected] = [this.connection, this.#isConnected];
    [this.connection, this.#isConnected] = [connection, true];
    try {
      await this.use({ database, impersonatedUser: undefined });
    } catch (error) {
      [this.connection, this.#isConnected] = [old, wasConnected];
      await connection.close();
      throw error;
    }
    await old.close();
  }

  /** Tries the new settings first, so that a failure leaves the old ones. */
  async use(changes: SessionSettings): Promise<void> {
    this.#requireConnection();
    this.requireNoTransaction();
    const settings = { ...this.#sessionSettings, ...changes };
    const session = this.connection.session({ ...settings, bookmarks: this.#session.lastBookmarks() });
    try {
      this.databaseName = (await session.run('CALL db.ping()')).summary.database.name ?? '';
    } catch (error) {
      await session.close();
      throw error;
    }
    await this.#session.close();
    [this.#session, this.#sessionSettings] = [session, settings];
  }

  async begin(): Promise<void> {
    this.#requireConnection();
    if (this.inTransaction) throw new Error('a transaction is already open');
    const transaction = this.#session.beginTransaction(transactionConfig);
    await transaction;
    this.#transaction = transaction;
    this.#hasFailed = false;
  }

  async end(how: 'commit' | 'rollback'): Promise<void> {
    const transaction = this.#transaction;
    if (transaction === null)
      throw new Error(`there is no open transaction to ${how === 'commit' ? 'commit' : 'roll back'}`);
    this.#transaction = null;
    if (!this.#hasFailed) await transaction[how]();
    else if (how === 'commit')
      throw new Error('nothing was committed: a statement failed, which rolled the transaction back');
  }

  /** Evaluates an expression with the parameters so far, outside the transaction. */
  async evaluate(expression: string): Promise<unknown> {
    this.#requireConnection();
    const { database } = this.#sessionSettings;
    const config = { ...this.#sessionSettings, database: database === 'system' ? undefined : database };
    const { text, strings } = evaluationOf(expression);
    return (await this.connection.rows(text, { ...this.#parametersOf(text), ...strings }, config))[0][0];
  }

  /** Only the parameters that the statement may use: a query log shows all that are sent, and one may be a password. */
  /** The rows of a read that the shell needs for itself, inside the transaction if there is one. */
  async lookUp(text: string, parameters: Parameters): Promise<unknown[][]> {
    this.#requireConnection();
    const { records } = await (this.#transaction ?? this.#session).run(text, parameters);
    return records.map((record) => [...record.values()]);
  }

  #parametersOf(text: string): Parameters {
    return Object.fromEntries([...this.parameters].filter(([name]) => /\W/.test(name) || text.includes(name)));
  }

  /** Runs a statement and prints its result. */
  async run(text: string): Promise<void> {
    this.#requireConnection();
    // Going on in auto-commit would store half of what was meant to be one transaction.
    if (this.inTransaction && this.#hasFailed) throw new Error('the transaction has failed; end it with :rollback');
    const cancellation = { isRequested: false };
    const cancelled = new Promise<never>((_, reject) => {
      this.#onCancel = () => {
        cancellation.isRequested = true;
        reject(new Error('The query was cancelled.'));
      };
    });
    try {
      await Promise.race([this.#print(text, cancellation), cancelled]);
    } catch (error) {
      this.#hasFailed = true;
      // Closing a session resets its connection, which ends the query on the server.
      if (cancellation.isRequested || !codeOf(error).startsWith('Neo.')) await this.#replaceSession();
      throw error;
    } finally {
      this.#onCancel = null;
      await this.output.flush();
    }
  }

  /** False if no statement is running. */
  cancel(): boolean {
    this.#onCancel?.();
    return this.#onCancel !== null;
  }

  async #replaceSession(): Promise<void> {
    const old = this.#session;
    // For the home database's name a routing driver asks only the address that it was given, which may be the lost one.
    const home = this.connection.uri.startsWith('neo4j') ? this.databaseName : undefined;
    const database = this.#sessionSettings.database ?? home;
    this.#session = this.connection.session({ ...this.#sessionSettings, database, bookmarks: old.lastBookmarks() });
    await old.close().catch(() => {});
  }

  async #print(text: string, cancellation: { readonly isRequested: boolean }): Promise<void> {
    const { format: name, wraps, sampleRows, showsNotifications } = this.settings;
    const parameters = this.#parametersOf(text);
    const result = this.#transaction?.run(text, parameters) ?? this.#session.run(text, parameters, transactionConfig);
    const options = { wraps, sampleRows, width: (process.stdout.isTTY && process.stdout.columns) || Infinity };
    const records = result[Symbol.asyncIterator]();
    let format: ResultFormat | null = null;
    let summary: ResultSummary | null = null;
    try {
      while (summary === null) {
        const next = await records.next();
        if (cancellation.isRequested) return;
        format ??= formats[name](await result.keys(), options);
        if (next.done) summary = next.value;
        else await this.output.write(format.row([...next.value.values()]));
      }
    } finally {
      if (!cancellation.isRequested) await this.output.write(format?.end(summary) ?? '');
    }
    for (const { severityLevel, description } of showsNotifications ? summary.notifications : []) {
      await this.output.write(`${severityLevel.toLowerCase()}: ${escapeControls(description)}\n`);
    }
  }

  /** An open transaction is rolled back. */
  async close(): Promise<void> {
    this.#isConnected = false;
    await this.#session.close().catch(() => {});
    await this.connection.close();
  }
}
