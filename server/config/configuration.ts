import { clusterKeepAliveMs, type ClusterSettings, resolveCluster } from './cluster.js';
import { defaultServerLimits, limitNames, limitProblem } from './limits.js';
import type { LogLevel, ServerLimits, ServerOptions } from './options.js';

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

/** The options, checked and with their defaults. */
export interface Configuration extends Omit<ServerOptions, 'data' | 'memory' | 'host' | 'port' | 'http' | 'limits'> {
  /** Null for a server in memory. */
  readonly data: string | null;
  readonly cluster?: ClusterSettings;
  readonly bolt: Endpoint;
  readonly http: Endpoint | null;
  /** Nobody asked for this HTTP port, so the server goes without if it is taken. */
  readonly httpIsOptional?: boolean;
  /** Reads the files that `tls` came from again. */
  readonly readTls?: () => ServerOptions['tls'];
  readonly defaultLanguage: 5 | 25;
  readonly logLevel: LogLevel;
  readonly limits: ServerLimits;
}

export const defaultHost = '127.0.0.1';
export const defaultBoltPort = 7687;
export const defaultHttpPort = 7474;
export const logLevels: readonly LogLevel[] = ['debug', 'info', 'warn', 'error', 'silent'];

const isText = (value: unknown): boolean => typeof value === 'string' && value !== '';
const isTexts = (value: unknown): boolean => Array.isArray(value) && value.every(isText);
const isPort = (value: unknown): boolean => Number.isInteger(value) && Number(value) >= 0 && Number(value) <= 0xffff;
const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;
const isOrigin = (value: string): boolean => value === '*' || (URL.canParse(value) && new URL(value).origin === value);

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && Number(value) >= 0;

type FieldRules = Readonly<Record<string, (value: unknown) => boolean>>;

const hasFields = (value: Record<string, unknown>, rules: FieldRules): boolean =>
  definedEntries(value).every(([name, field]) => Object.hasOwn(rules, name) && rules[name](field));

const queryLogFields: FieldRules = {
  file: isText,
  format: (value) => value === 'plain' || value === 'json',
  thresholdMs: isCount,
  parameters: (value) => typeof value === 'boolean',
  rotationBytes: isCount,
  keptFiles: isCount,
};

/** JavaScript callers get no help from the types, and a misspelt `memory` or `auth` must not pass unnoticed. */
const optionRules: Readonly<Record<keyof ServerOptions, readonly [string, (value: unknown) => boolean]>> = {
  data: ['the path of a folder', isText],
  memory: ['true or false', (value) => typeof value === 'boolean'],
  host: ['a host name or an address', isText],
  port: ['a port from 0 to 65535', isPort],
  http: [
    'false or { host, port }',
    (value) => value === false || (isObject(value) && isText(value.host ?? defaultHost) && isPort(value.port ?? 0)),
  ],
  auth: [
    "'none' or { user, password }",
    (value) => value === 'none' || (isObject(value) && isText(value.user) && isText(value.password)),
  ],
  tls: ['{ cert, key }', (value) => isObject(value) && Boolean(value.cert) && Boolean(value.key)],
  allowedOrigins: [
    'a list of origins such as https://app.example',
    (value) => isTexts(value) && (value as string[]).every(isOrigin),
  ],
  trustProxy: ['true or false', (value) => typeof value === 'boolean'],
  importDir: ['the path of a folder', isText],
  allowFileExport: ['true or false', (value) => typeof value === 'boolean'],
  loadCsvAllowPrivate: ['true, false or a list of ranges', (value) => typeof value === 'boolean' || isTexts(value)],
  defaultLanguage: ['5 or 25', (value) => value === 5 || value === 25],
  logLevel: [`one of ${logLevels.join(', ')}`, (value) => logLevels.includes(value as LogLevel)],
  storeBytes: ['at least 1 MiB', (value) => Number.isSafeInteger(value) && Number(value) >= 2 ** 20],
  queryLog: [
    '{ file, format, thresholdMs, parameters, rotationBytes, keptFiles }, of which only file is needed',
    (value) => isObject(value) && isText(value.file) && hasFields(value, queryLogFields),
  ],
  archive: ['the path of a folder', isText],
  autoIndex: [
    'true, false or { budgetBytes }',
    (value) => typeof value === 'boolean' || (isObject(value) && hasFields(value, { budgetBytes: isCount })),
  ],
  cluster: ['an object', isObject],
  limits: ['an object', isObject],
  functions: ['a list', Array.isArray],
  procedures: ['a list', Array.isArray],
};

function definedEntries<T extends object>(object: T): [keyof T & string, unknown][] {
  return Object.entries(object).filter(([, value]) => value !== undefined) as [keyof T & string, unknown][];
}

function resolveLimits(given: Partial<ServerLimits>, storeBytes: number | undefined): ServerLimits {
  for (const [name, value] of definedEntries(given)) {
    const problem = limitNames.includes(name) ? limitProblem(name, value) : 'is unknown';
    if (problem !== null) throw new TypeError(`The limit '${name}' ${problem}`);
  }
  return { ...defaultServerLimits(storeBytes), ...Object.fromEntries(definedEntries(given)) };
}

export function resolveConfiguration(options: ServerOptions): Configuration {
  for (const [name, value] of definedEntries(options)) {
    if (!Object.hasOwn(optionRules, name)) throw new TypeError(`The option '${name}' is unknown`);
    const [expected, accepts] = optionRules[name];
    if (!accepts(value)) throw new TypeError(`The option '${name}' must be ${expected}`);
  }
  const { data, memory, host = defaultHost, port = defaultBoltPort, http, limits = {}, ...rest } = options;
  if (memory && data !== undefined) throw new TypeError("The options 'data' and 'memory' exclude each other");
  if (memory && rest.archive !== undefined) throw new TypeError('A server in memory has no log to archive');
  if (memory && rest.cluster !== undefined) throw new TypeError('A member of a cluster needs a data folder');
  const keepAliveMs = limits.keepAliveMs ?? (rest.cluster && clusterKeepAliveMs);
  return {
    ...rest,
    cluster: rest.cluster && resolveCluster(rest.cluster),
    data: memory ? null : (data ?? 'data'),
    bolt: { host, port },
    http: http ? { host: http.host ?? host, port: http.port ?? defaultHttpPort } : null,
    defaultLanguage: options.defaultLanguage ?? 5,
    logLevel: options.logLevel ?? 'error',
    limits: resolveLimits({ ...limits, keepAliveMs }, options.storeBytes),
  };
}
