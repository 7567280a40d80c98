import {
  argumentError,
  type CaptureMode,
  type CommandContext,
  type CommandOutcome,
  DatabaseError,
} from '../../core/index.js';
import type { Expression, Text } from '../../grammar/index.js';
import { checkedDatabaseName, systemDatabaseName } from '../config/database-names.js';
import type { ServerContext } from '../context.js';
import { boltAddress } from './listings.js';
import { type Command, textOf, updated } from './outcome.js';

/** Neo4j's other options seed a database from elsewhere or choose its store, so ignoring one would be a wrong answer. */
function captureModeOf(option: string, value: unknown): CaptureMode | null {
  if (option.toLowerCase() !== 'txlogenrichment') {
    throw argumentError(`The option '${option}' is not supported. The only one of a database is txLogEnrichment.`);
  }
  const mode = typeof value === 'string' ? value.toUpperCase() : null;
  if (mode === 'FULL' || mode === 'DIFF') return mode;
  if (mode === 'OFF') return null;
  throw argumentError("txLogEnrichment must be 'FULL', 'DIFF' or 'OFF'.");
}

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
    const mode = this.#captureModeIn(command.options);
    if (exists) await databases.drop(name);
    await this.#recordStopped(name, false);
    await databases.start(name);
    if (mode !== null) await databases.find(name).setCaptureMode(mode, this.#context.user?.name);
    return this.#outcome(exists ? 2 : 1, command.wait);
  }

  async alter({ option, value, ...command }: Command<'alterDatabase'>): Promise<CommandOutcome> {
    const { databases } = this.#server;
    const name = this.#name(command.name);
    const mode = captureModeOf(option, value === null ? 'OFF' : textOf(value, this.#context.parameters));
    if (command.ifExists && databases.entry(name) === undefined) return this.#outcome(0, command.wait);
    this.#requireOrdinary(name, 'alter');
    await databases.find(name).setCaptureMode(mode, this.#context.user?.name);
    return this.#outcome(1, command.wait);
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

  #captureModeIn(options: Command<'createDatabase'>['options']): CaptureMode | null {
    if (options === undefined) return null;
    const { parameters } = this.#context;
    const valueOf = (value: Expression): unknown =>
      value.kind === 'parameter' ? parameters.get(value.name) : value.kind === 'string' ? value.value : undefined;
    const given =
      options.kind === 'parameter'
        ? parameters.get(options.name)
        : new Map(options.entries.map(({ key, value }) => [key.name, valueOf(value)]));
    if (!(given instanceof Map)) throw argumentError('OPTIONS must be a map.');
    return [...given].map(([option, value]) => captureModeOf(option, value))[0] ?? null;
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
