import {
  argumentError,
  type CaptureMode,
  type CommandContext,
  type CommandOutcome,
  DatabaseError,
  ownLimitNames,
  type OwnLimits,
} from '../../core/index.js';
import type { Expression, Text } from '../../grammar/index.js';
import type { ClusterView } from '../cluster-view.js';
import { checkedDatabaseName, systemDatabaseName } from '../config/database-names.js';
import type { ServerContext } from '../context.js';
import { boltAddress } from './listings.js';
import { type Command, textOf, updated } from './outcome.js';

/** What OPTIONS or SET OPTION say. A null value removes an option. */
interface Settings {
  readonly captureMode?: CaptureMode | null;
  readonly limits: Readonly<Partial<Record<keyof OwnLimits, number | null>>>;
}

/** Neo4j's other options seed a database from elsewhere or choose its store, so ignoring one would be a wrong answer. */
function settingsOf(options: Iterable<readonly [string, unknown]>): Settings {
  let settings: Settings = { limits: {} };
  for (const [option, value] of options) {
    const limit = ownLimitNames.find((name) => name.toLowerCase() === option.toLowerCase());
    if (limit !== undefined) {
      if (value !== null && !(Number.isSafeInteger(value) && Number(value) > 0))
        throw argumentError(`${limit} must be an integer above 0.`);
      settings = { ...settings, limits: { ...settings.limits, [limit]: value } };
    } else if (option.toLowerCase() === 'txlogenrichment') {
      const mode = value === null ? 'OFF' : typeof value === 'string' ? value.toUpperCase() : null;
      if (mode !== 'FULL' && mode !== 'DIFF' && mode !== 'OFF')
        throw argumentError("txLogEnrichment must be 'FULL', 'DIFF' or 'OFF'.");
      settings = { ...settings, captureMode: mode === 'OFF' ? null : mode };
    } else {
      throw argumentError(
        `The option '${option}' is not supported. A database has txLogEnrichment, ${ownLimitNames.join(', ')}.`,
      );
    }
  }
  return settings;
}

export class DatabaseCommands {
  readonly #server: ServerContext;
  readonly #context: CommandContext;
  readonly #changes: ClusterView['databases'];

  constructor(server: ServerContext, context: CommandContext) {
    this.#server = server;
    this.#context = context;
    this.#changes = server.cluster?.databases ?? server.databases;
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
    const settings = this.#settingsIn(command.options);
    if (exists) await this.#changes.drop(name);
    await this.#recordStopped(name, false);
    await this.#changes.start(name);
    await this.#apply(name, { ...settings, captureMode: settings.captureMode ?? undefined });
    return this.#outcome(exists ? 2 : 1, command.wait);
  }

  async alter({ option, value, ...command }: Command<'alterDatabase'>): Promise<CommandOutcome> {
    const { databases } = this.#server;
    const name = this.#name(command.name);
    const given = typeof value === 'object' && value !== null ? this.#context.parameters.get(value.name) : value;
    const settings = settingsOf([
      [option, given ?? (value === null ? null : textOf(value as Text, this.#context.parameters))],
    ]);
    if (command.ifExists && databases.entry(name) === undefined) return this.#outcome(0, command.wait);
    this.#requireOrdinary(name, 'alter');
    await this.#apply(name, settings);
    return this.#outcome(1, command.wait);
  }

  async drop(command: Command<'dropDatabase'>): Promise<CommandOutcome> {
    const name = this.#name(command.name);
    if (command.ifExists && this.#server.databases.entry(name) === undefined) return this.#outcome(0, command.wait);
    this.#requireOrdinary(name, 'delete');
    await this.#changes.drop(name);
    await this.#forget(name);
    await this.#recordStopped(name, false);
    return this.#outcome(1, command.wait);
  }

  async startOrStop(command: Command<'startDatabase' | 'stopDatabase'>): Promise<CommandOutcome> {
    const { databases } = this.#server;
    const name = this.#name(command.name);
    const stopping = command.kind === 'stopDatabase';
    if (databases.entry(name)?.online === !stopping) return this.#outcome(0, command.wait);
    this.#requireOrdinary(name, stopping ? 'stop' : 'start');
    await (stopping ? this.#changes.stop(name) : this.#changes.start(name));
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

  async #apply(name: string, { captureMode, limits: changes }: Settings): Promise<void> {
    const { catalog, databases } = this.#server;
    if (captureMode !== undefined) await databases.find(name).setCaptureMode(captureMode, this.#context.user?.name);
    if (Object.keys(changes).length === 0) return;
    const limits = Object.fromEntries(
      Object.entries({ ...catalog.limitsOf(name), ...changes }).filter(([, value]) => value !== null),
    );
    const others = catalog.state.databaseLimits?.filter((entry) => entry.name !== name) ?? [];
    await catalog.update({ databaseLimits: [...others, { name, limits }] });
  }

  /** A later database of the same name may be another tenant's. */
  async #forget(name: string): Promise<void> {
    const { catalog } = this.#server;
    const { roles = [], databaseLimits = [] } = catalog.state;
    if (roles.length + databaseLimits.length === 0) return;
    await catalog.update({
      roles: roles.map((role) => ({
        ...role,
        privileges: role.privileges.filter(({ database }) => database !== name),
      })),
      databaseLimits: databaseLimits.filter((entry) => entry.name !== name),
    });
  }

  #settingsIn(options: Command<'createDatabase'>['options']): Settings {
    if (options === undefined) return settingsOf([]);
    const { parameters } = this.#context;
    const valueOf = (value: Expression): unknown =>
      value.kind === 'parameter'
        ? parameters.get(value.name)
        : value.kind === 'string' || value.kind === 'integer'
          ? value.value
          : undefined;
    const given =
      options.kind === 'parameter'
        ? parameters.get(options.name)
        : new Map(options.entries.map(({ key, value }) => [key.name, valueOf(value)]));
    if (!(given instanceof Map)) throw argumentError('OPTIONS must be a map.');
    return settingsOf(given);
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
