import { argumentError, type CommandContext, type CommandOutcome, DatabaseError, isMap } from '../../core/index.js';
import type { Text } from '../../grammar/index.js';
import { checkedDatabaseName, systemDatabaseName } from '../config/database-names.js';
import type { ServerContext } from '../context.js';
import { boltAddress } from './listings.js';
import { type Command, textOf, updated } from './outcome.js';

export class DatabaseCommands {
  readonly #server: ServerContext;
  readonly #context: CommandContext;

  constructor(server: ServerContext, context: CommandContext) {
    this.#server = server;
    this.#context = context;
  }

  async create(command: Command<'createDatabase'>): Promise<CommandOutcome> {
    const { databases } = this.#server;
    const written = this.#name(command.name);
    const exists = databases.entry(written) !== undefined;
    if (exists && command.onExisting === 'ignore') return this.#outcome(0, command.wait);
    if (exists && command.onExisting === 'fail') {
      throw new DatabaseError(
        'Neo.ClientError.Database.ExistingDatabaseFound',
        `Failed to create the specified database '${written}': Database name or alias already exists.`,
      );
    }
    const name = checkedDatabaseName(written);
    this.#refuseOptions(command.options);
    if (exists) await databases.drop(name);
    await this.#recordStopped(name, false);
    await databases.start(name);
    return this.#outcome(exists ? 2 : 1, command.wait);
  }

  async drop(command: Command<'dropDatabase'>): Promise<CommandOutcome> {
    const name = this.#name(command.name);
    if (command.ifExists && this.#server.databases.entry(name) === undefined) return this.#outcome(0, command.wait);
    this.#requireOrdinary(name, 'delete');
    await this.#server.databases.drop(name);
    await this.#recordStopped(name, false);
    return this.#outcome(1, command.wait);
  }

  async startOrStop(command: Command<'startDatabase' | 'stopDatabase'>): Promise<CommandOutcome> {
    const { databases } = this.#server;
    const name = this.#name(command.name);
    const stopping = command.kind === 'stopDatabase';
    if (databases.entry(name)?.online === !stopping) return this.#outcome(0, command.wait);
    this.#requireOrdinary(name, stopping ? 'stop' : 'start');
    await (stopping ? databases.stop(name) : databases.start(name));
    await this.#recordStopped(name, stopping);
    return this.#outcome(1, command.wait);
  }

  #name(text: Text): string {
    return textOf(text, this.#context.parameters).toLowerCase();
  }

  #requireOrdinary(name: string, verb: string): void {
    if (name === systemDatabaseName) throw argumentError(`Not allowed to ${verb} system database.`);
    if (this.#server.databases.entry(name) !== undefined) return;
    throw new DatabaseError(
      'Neo.ClientError.Database.DatabaseNotFound',
      `Failed to ${verb} the specified database '${name}': Database does not exist.`,
    );
  }

  /** Neo4j's options seed a database from elsewhere or choose its store, so ignoring one would be a wrong answer. */
  #refuseOptions(options: Command<'createDatabase'>['options']): void {
    if (options === undefined) return;
    const given = options.kind === 'parameter' ? this.#context.parameters.get(options.name) : undefined;
    if (options.kind === 'parameter' ? isMap(given) && given.size === 0 : options.entries.length === 0) return;
    throw argumentError('CREATE DATABASE supports no OPTIONS.');
  }

  async #recordStopped(name: string, stopped: boolean): Promise<void> {
    const { catalog } = this.#server;
    const { stoppedDatabases } = catalog.state;
    if (stoppedDatabases.includes(name) === stopped) return;
    const others = stoppedDatabases.filter((other) => other !== name);
    await catalog.update({ stoppedDatabases: stopped ? [...others, name] : others });
  }

  /** Every command has finished when it returns, so WAIT only adds its row. */
  #outcome(systemUpdates: number, wait: boolean): CommandOutcome {
    if (!wait) return updated(systemUpdates);
    const row = [boltAddress(this.#server), 'CaughtUp', 'caught up', true];
    return { columns: ['address', 'state', 'message', 'success'], rows: [row], systemUpdates };
  }
}
