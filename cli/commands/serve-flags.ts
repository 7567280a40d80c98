import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import {
  defaultBoltPort,
  defaultHost,
  defaultHttpPort,
  defaultServerLimits,
  formatQuantity,
  limitDescriptions,
  limitNames,
  limitProblem,
  type LogLevel,
  logLevels,
  parseQuantity,
  type ServerLimits,
  type ServerOptions,
  unitExamples,
} from '../../server/config/index.js';
import { type ConfigEntry, readConfigFile, readTextFile } from '../config-file.js';

const flags: readonly (readonly [syntax: string, description: string])[] = [
  ['--config <file>', 'Read flags from this file, a line name = value for each'],
  ['--data <dir>', 'The data folder (default: ./data)'],
  ['--memory', 'Keep everything in memory, and write no file'],
  [
    '--store-size <size>',
    "Memory for graphs and indexes (default: most of what there is, or about half of a container's)",
  ],
  ['--listen <host:port>', `Where to serve Bolt; port 0 picks a free one (default: ${defaultHost}:${defaultBoltPort})`],
  ['--http <host:port|off>', `Where to serve HTTP (default: Bolt's host and port ${defaultHttpPort}, if it is free)`],
  ['--auth <none>', 'Let everybody in, on any address'],
  ['--auth-file <file>', 'Holds what NEO4J_AUTH would: user/password'],
  ['--tls-cert <file>', 'A PEM certificate chain; with it both ports speak TLS only'],
  ['--tls-key <file>', 'Its PEM private key'],
  ['--allow-origin <origins>', 'Web pages, separated by commas, that may use a server that asks for no login'],
  ['--trust-proxy', 'Build the links in HTTP answers from X-Forwarded-Host and X-Forwarded-Proto'],
  ['--import-dir <dir>', 'The folder that LOAD CSV may read'],
  ['--allow-file-export', 'Let apoc.export write files into that folder'],
  ['--load-csv-allow-private [ranges]', 'Let LOAD CSV fetch from private addresses: all, or these CIDR ranges'],
  ['--default-language <5|25>', 'The version of Cypher for statements that name none (default: 5)'],
  ['--log-level <level>', `For the JSON log on standard error: ${logLevels.join(', ')} (default: info)`],
  ['--query-log <file>', "Write each statement to a file, in the format of Neo4j's query.log"],
  ['--query-log-format <plain|json>', 'Its form (default: plain)'],
  ['--query-log-threshold <duration>', 'Leave out statements that succeed quicker than this (default: 0s)'],
  ['--query-log-parameters <on|off>', 'Whether parameters are written (default: on)'],
  ['--query-log-size <size>', 'Rotate the file at this size; 0 is never (default: 100MiB)'],
  ['--query-log-keep <count>', 'How many rotated files are kept (default: 7)'],
  ['--archive <dir>', 'Copy every commit to this folder, for magpie restore --until'],
  ['--cluster <urls>', 'Be a member of a cluster, whose NATS servers these are: nats://a,nats://b,nats://c'],
  ['--cluster-monitor <urls|unchecked>', "Where NATS's settings are checked (default: HTTP on port 8222 of each)"],
  ['--cluster-name <name>', 'Tells clusters apart that share NATS (default: magpie)'],
  ['--cluster-advertise <host:port>', "Where clients reach this member (default: --listen, or this machine's name)"],
  ['--cluster-creds <file>', 'A NATS credentials file'],
  ['--cluster-ca <file>', "The PEM authority of NATS's certificates"],
  ['--cluster-cert <file>', 'A PEM certificate to show NATS'],
  ['--cluster-key <file>', 'Its PEM private key'],
  ['--cluster-leader-timeout <duration>', 'Silence after which a leader is replaced (default: 2s)'],
  ['--cluster-commit-timeout <duration>', 'How long a commit waits for a majority (default: 15s)'],
  ['--cluster-stream-size <size>', 'Trim the stream when it is larger (default: 256MiB)'],
  ['--auto-index', 'Create and drop indexes as the workload calls for'],
  ['--auto-index-budget <size>', 'Memory for those indexes (default: half of --path-index-memory)'],
];

const environmentHelp = `
NEO4J_AUTH=user/password sets an administrator's login. Without a login the server listens on loopback only.
Every flag can come from the environment: --max-connections is MAGPIE_MAX_CONNECTIONS. A flag wins over its variable,
and that over the file of --config.`;

export function defineServeFlags(command: Command): void {
  for (const [syntax, description] of flags) command.option(syntax, description);
  const defaults = defaultServerLimits();
  command.optionsGroup('Limits:');
  for (const name of limitNames) {
    const { flag, unit, description } = limitDescriptions[name];
    command.option(`--${flag} <${unit}>`, `${description} (default: ${formatQuantity(defaults[name], unit)})`);
  }
  command.addHelpText('after', environmentHelp);
}

const Source = { none: 0, file: 1, environment: 2, commandLine: 3 } as const;

/** Reads each flag from the command line, its variable or the configuration file, and names the right one in errors. */
class Flags {
  readonly #command: Command;
  readonly #environment: NodeJS.ProcessEnv;
  readonly #file: ReadonlyMap<string, ConfigEntry> = new Map();
  readonly #folder: string = '.';

  constructor(command: Command, environment: NodeJS.ProcessEnv) {
    this.#command = command;
    this.#environment = environment;
    const path = this.path('config');
    if (path === undefined) return;
    const options = command.options.filter((option) => option.name() !== 'config');
    const [names, switches] = [options, options.filter(({ required }) => !required)].map((some) =>
      some.map((option) => option.name()),
    );
    this.#file = readConfigFile(path, names, switches);
    this.#folder = dirname(path);
  }

  /** A higher one wins. */
  sourceOf(flag: string): number {
    return this.#find(flag)?.source ?? Source.none;
  }

  /** `parse` gives null for text that is not `expected`. A flag without a value reads as `true`. */
  read<T>(flag: string, expected: string, parse: (text: string) => T | null): T | undefined {
    const found = this.#find(flag);
    const value = found && parse(found.value);
    if (value !== null) return value;
    throw new Error(`${found!.place} must be ${expected}`);
  }

  /** One in the file is relative to the file's folder. */
  path(flag: string): string | undefined {
    const path = this.read(flag, 'a path', (text) => text || null);
    return this.sourceOf(flag) === Source.file ? resolve(this.#folder, path!) : path;
  }

  #find(flag: string): (ConfigEntry & { readonly source: number }) | undefined {
    const written = this.#commandLineValue(flag);
    if (written !== undefined) return { value: String(written), place: `--${flag}`, source: Source.commandLine };
    const variable = `MAGPIE_${flag.replaceAll('-', '_').toUpperCase()}`;
    const value = this.#environment[variable];
    if (value) return { value, place: variable, source: Source.environment };
    const entry = this.#file.get(flag);
    return entry && { ...entry, source: Source.file };
  }

  #commandLineValue(flag: string): string | true | undefined {
    return this.#command.getOptionValue(flag.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase()));
  }
}

function parseSwitch(text: string): boolean | null {
  return /^(true|1|yes|on)$/i.test(text) ? true : /^(false|0|no|off)$/i.test(text) ? false : null;
}

function parseList(text: string): string[] {
  return text.split(',').map((item) => item.trim());
}

/** `HOST:PORT`, `[IPV6]:PORT`, `HOST`, `:PORT` or `PORT`. */
export function parseEndpoint(text: string): { host?: string; port?: number } | null {
  const match = /^(?:\[([\da-f:.]+)\]|([\w.-]*))(?::(\d{1,5}))?$/i.exec(/^\d+$/.test(text) ? `:${text}` : text);
  if (match === null || text === '' || Number(match[3]) > 0xffff) return null;
  return { host: (match[1] ?? match[2]) || undefined, port: match[3] === undefined ? undefined : Number(match[3]) };
}

function readAuth(given: Flags, variable: string | undefined): ServerOptions['auth'] {
  const expected = "'none'; set a login with NEO4J_AUTH=user/password";
  const none = given.read('auth', expected, (text) => (text === 'none' ? text : null));
  const stored = readFileOf(given, 'auth-file')?.replace(/\n+$/, '');
  const login = stored ?? (variable || undefined);
  // A file's `auth = none` must not silently open a server that was given a login.
  if (login !== undefined && login !== 'none' && given.sourceOf('auth') === Source.file) {
    throw new Error('The configuration file has auth = none, but a login is given too');
  }
  if (none !== undefined || login === 'none') return 'none';
  if (login === undefined) return undefined;
  const [, user, password] = /^([^/]+)\/(.+)$/s.exec(login) ?? [];
  if (password === undefined)
    throw new Error(
      `${stored === undefined ? 'NEO4J_AUTH must be' : 'The file of --auth-file must hold'} user/password or 'none'`,
    );
  return { user, password };
}

function readFileOf(given: Flags, flag: string): string | undefined {
  const path = given.path(flag);
  try {
    return path === undefined ? undefined : readTextFile(path);
  } catch (error) {
    throw new Error(`Cannot read the file of --${flag}: ${(error as Error).message}`, { cause: error });
  }
}

function readCluster(given: Flags): ServerOptions['cluster'] {
  const servers = given.read('cluster', 'a list of URLs', parseList);
  const quantity = (flag: string, unit: 'duration' | 'size'): number | undefined =>
    given.read(flag, unitExamples[unit], (text) => parseQuantity(text, unit));
  const settings = {
    monitors: given.read<string[] | 'unchecked'>('cluster-monitor', 'URLs', (text) =>
      text === 'unchecked' ? text : parseList(text),
    ),
    name: given.read('cluster-name', 'a name', String),
    advertise: given.read('cluster-advertise', 'HOST:PORT', String),
    creds: readFileOf(given, 'cluster-creds'),
    ca: readFileOf(given, 'cluster-ca'),
    cert: readFileOf(given, 'cluster-cert'),
    key: readFileOf(given, 'cluster-key'),
    leaderTimeoutMs: quantity('cluster-leader-timeout', 'duration'),
    commitTimeoutMs: quantity('cluster-commit-timeout', 'duration'),
    streamBytes: quantity('cluster-stream-size', 'size'),
  };
  if (servers !== undefined) return { servers, ...settings };
  if (Object.values(settings).every((value) => value === undefined)) return undefined;
  throw new Error('The --cluster-* flags need --cluster');
}

function readTls(given: Flags): ServerOptions['tls'] {
  const [cert, key] = ['tls-cert', 'tls-key'].map((flag) => readFileOf(given, flag));
  if (cert === undefined && key === undefined) return undefined;
  if (!cert || !key) throw new Error('TLS needs both --tls-cert and --tls-key, and neither file may be empty');
  return { cert, key };
}

function readStorage(given: Flags): Pick<ServerOptions, 'data' | 'memory'> {
  const data = given.path('data');
  const memory = given.read('memory', 'true or false', parseSwitch);
  if (!memory || data === undefined) return { data, memory };
  if (given.sourceOf('data') === given.sourceOf('memory')) {
    throw new Error('--data and --memory exclude each other');
  }
  return given.sourceOf('data') > given.sourceOf('memory') ? { data } : { memory };
}

function readQueryLog(given: Flags): ServerOptions['queryLog'] {
  const file = given.path('query-log');
  const settings = {
    format: given.read<'plain' | 'json'>('query-log-format', 'plain or json', (text) =>
      text === 'plain' || text === 'json' ? text : null,
    ),
    thresholdMs: given.read('query-log-threshold', unitExamples.duration, (text) => parseQuantity(text, 'duration')),
    parameters: given.read('query-log-parameters', 'on or off', parseSwitch),
    rotationBytes: given.read('query-log-size', unitExamples.size, (text) => parseQuantity(text, 'size')),
    keptFiles: given.read('query-log-keep', unitExamples.count, (text) =>
      /^\d{1,4}$/.test(text) ? Number(text) : null,
    ),
  };
  if (file !== undefined) return { file, ...settings };
  if (Object.values(settings).every((value) => value === undefined)) return undefined;
  throw new Error('The --query-log-* flags need --query-log FILE');
}

function readAutoIndex(given: Flags): ServerOptions['autoIndex'] {
  const isOn = given.read('auto-index', 'true or false', parseSwitch);
  const budgetBytes = given.read('auto-index-budget', unitExamples.size, (text) => parseQuantity(text, 'size'));
  if (isOn === undefined && budgetBytes !== undefined) throw new Error('--auto-index-budget needs --auto-index');
  return isOn && { budgetBytes };
}

function readLimits(given: Flags): Partial<ServerLimits> {
  const entries = limitNames.map((name) => {
    const { flag, unit } = limitDescriptions[name];
    const value = given.read(flag, unitExamples[unit], (text) => parseQuantity(text, unit));
    const problem = value === undefined ? null : limitProblem(name, value);
    if (problem !== null) throw new Error(`--${flag} ${problem}`);
    return [name, value];
  });
  return Object.fromEntries(entries);
}

/** Gives a function that reads the certificate's files as they then are. */
export function tlsReader(command: Command, environment: NodeJS.ProcessEnv): () => ServerOptions['tls'] {
  const given = new Flags(command, environment);
  return () => readTls(given);
}

export function readServeFlags(command: Command, environment: NodeJS.ProcessEnv): ServerOptions {
  const given = new Flags(command, environment);
  const parseLevel = (text: string): LogLevel | null => logLevels.find((level) => level === text) ?? null;
  return {
    ...readStorage(given),
    ...given.read('listen', 'HOST:PORT', parseEndpoint),
    http: given.read('http', "HOST:PORT or 'off'", (text) => (text === 'off' ? false : parseEndpoint(text))),
    auth: readAuth(given, environment.NEO4J_AUTH),
    tls: readTls(given),
    allowedOrigins: given.read('allow-origin', 'a list of origins', parseList),
    trustProxy: given.read('trust-proxy', 'true or false', parseSwitch),
    importDir: given.path('import-dir'),
    allowFileExport: given.read('allow-file-export', 'true or false', parseSwitch),
    loadCsvAllowPrivate: given.read('load-csv-allow-private', 'ranges', (text) => parseSwitch(text) ?? parseList(text)),
    defaultLanguage: given.read('default-language', '5 or 25', (text) =>
      text === '5' ? 5 : text === '25' ? 25 : null,
    ),
    logLevel: given.read('log-level', `one of ${logLevels.join(', ')}`, parseLevel) ?? 'info',
    storeBytes: given.read('store-size', unitExamples.size, (text) => parseQuantity(text, 'size')),
    queryLog: readQueryLog(given),
    archive: given.path('archive'),
    cluster: readCluster(given),
    autoIndex: readAutoIndex(given),
    limits: readLimits(given),
  };
}
