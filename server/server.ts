import { statSync } from 'node:fs';
import { BoltServer, formatAddress } from '../bolt/index.js';
import {
  createFunctionTable,
  createProcedureTable,
  type DatabaseOptions,
  DataDirectory,
  type FunctionTable,
  PathIndexBudget,
  type ProcedureTable,
  setStoreLimit,
  userFunction,
  userProcedure,
} from '../core/index.js';
import { backupProcedures } from './administration/backup-procedures.js';
import { serverProcedures } from './administration/procedures.js';
import { createBackend } from './backend.js';
import { leaveCluster, SystemCatalog } from './catalog/index.js';
import type { Joining } from './cluster/index.js';
import type { Configuration, Endpoint } from './config/configuration.js';
import type { MagpieServer } from './config/options.js';
import type { ServerContext } from './context.js';
import { Databases } from './databases.js';
import { answerDiscovery } from './http/discovery.js';
import { csvSource, procedureFiles } from './load-csv/index.js';
import { Log } from './observability/log.js';
import { Metrics } from './observability/metrics.js';
import { Authenticator } from './security/authenticator.js';
import { Certificates } from './security/certificates.js';
import { foreignPageRefusal, isLoopbackHost } from './security/exposure.js';
import { Logins } from './security/logins.js';
import { SerialQueue } from './serial-queue.js';
import { LiveWorkload } from './workload/live-workload.js';
import { workloadProcedures } from './workload/procedures.js';

/** What has been started, to be stopped in the opposite order, whether the launch fails halfway or the server closes. */
class Shutdown {
  readonly #steps: (() => unknown)[] = [];
  #running: Promise<void> | null = null;

  add(step: () => unknown): void {
    this.#steps.unshift(step);
  }

  /** Runs every step even if one fails, and then fails with the first error. */
  run(): Promise<void> {
    return (this.#running ??= (async () => {
      const errors: unknown[] = [];
      for (const step of this.#steps) await (async () => step())().catch((error) => errors.push(error));
      if (errors.length > 0) throw errors[0];
    })());
  }
}

/** Runs `start`, and stops what it has started if it fails. */
async function starting<T>(start: (shutdown: Shutdown) => Promise<T>): Promise<T> {
  const shutdown = new Shutdown();
  try {
    return await start(shutdown);
  } catch (error) {
    await shutdown.run().catch(() => {});
    throw error;
  }
}

export function launch(configuration: Configuration): Promise<MagpieServer> {
  return starting((shutdown) => assemble(configuration, shutdown));
}

/** A server without its ports, for a program that embeds it. */
export interface Embedded {
  readonly context: ServerContext;
  close(): Promise<void>;
}

/** `prepare` may start databases before the others are opened. */
export function embed(
  configuration: Configuration,
  prepare?: (databases: Databases) => Promise<void>,
): Promise<Embedded> {
  return starting(async (shutdown) => {
    const { context } = await openDatabases(configuration, shutdown, prepare);
    return { context, close: () => shutdown.run() };
  });
}

async function openDatabases(
  configuration: Configuration,
  shutdown: Shutdown,
  prepare?: (databases: Databases) => Promise<void>,
): Promise<{ context: ServerContext; functions: FunctionTable; procedures: ProcedureTable; joining?: Joining }> {
  const functions = createFunctionTable();
  const procedures = createProcedureTable();
  const { context, joining } = await openContext(configuration, { functions, procedures }, shutdown);
  for (const definition of [...serverProcedures(context), ...backupProcedures(context), ...workloadProcedures(context)])
    procedures.register(definition);
  for (const definition of configuration.functions ?? []) functions.register(userFunction(definition));
  for (const definition of configuration.procedures ?? []) procedures.register(userProcedure(definition));
  await watchStatements(context);
  await prepare?.(context.databases);
  await (joining?.openDatabases(context) ?? context.databases.openAll(context.catalog.state.stoppedDatabases));
  return { context, functions, procedures, joining };
}

async function assemble(configuration: Configuration, shutdown: Shutdown): Promise<MagpieServer> {
  const { context, functions, procedures, joining } = await openDatabases(configuration, shutdown);
  const certificates = new Certificates(configuration.tls, context.log);
  await listen(context, certificates, shutdown);
  if (configuration.tls && configuration.readTls) shutdown.add(certificates.follow(configuration.readTls));
  joining?.start(context);

  const { log, ports } = context;
  const { bolt, http, tls, data } = configuration;
  const uri = `${tls ? 'bolt+s' : 'bolt'}://${formatAddress(bolt.host, ports.bolt)}`;
  const httpUri =
    ports.http === null ? undefined : `${tls ? 'https' : 'http'}://${formatAddress(http!.host, ports.http)}`;
  log.info('Started', { uri, httpUri, data, login: context.logins.areRequired });
  shutdown.add(() => log.info('Stopping'));
  return {
    uri,
    httpUri,
    registerFunction: (definition) => functions.register(userFunction(definition)),
    registerProcedure: (definition) => procedures.register(userProcedure(definition)),
    reloadTls: (renewed) => certificates.replace(renewed),
    close: () => shutdown.run(),
  };
}

async function openContext(
  configuration: Configuration,
  tables: Pick<DatabaseOptions, 'functions' | 'procedures'>,
  shutdown: Shutdown,
): Promise<{ context: ServerContext; joining?: Joining }> {
  const {
    data,
    storeBytes,
    auth,
    limits,
    importDir,
    loadCsvAllowPrivate: allowPrivate = false,
    defaultLanguage,
  } = configuration;
  const log = new Log(configuration.logLevel);
  shutdown.add(() => log.flush());
  // It may be made later, so this is no reason not to start.
  if (importDir !== undefined && !statSync(importDir, { throwIfNoEntry: false })?.isDirectory())
    log.warn('The import folder does not exist', { importDir });
  if (storeBytes !== undefined) setStoreLimit(storeBytes);
  const retention = { millis: limits.changeRetentionMs, bytes: limits.changeRetentionBytes };
  const directory =
    data === null ? null : await DataDirectory.open(data, { retention, warn: (message) => log.warn(message) });
  shutdown.add(() => directory?.close());
  const joining = directory === null ? undefined : await settleMembership(configuration, directory, log, shutdown);
  const catalog = new SystemCatalog(directory);
  const authenticator = new Authenticator(catalog, limits);
  if (joining !== undefined) await catalog.receive(joining.state);
  else if (typeof auth === 'object') await authenticator.configureLogin(auth.user, auth.password);
  const asksForLogin = auth !== 'none' && catalog.state.configuredLogin !== null;
  if (!asksForLogin && auth !== 'none') await requireLoopback(configuration);

  const commandTurns = new SerialQueue();
  const databases = new Databases(directory, {
    ...tables,
    limits,
    defaultLanguage,
    openCsv: csvSource({ importDir, allowPrivate }),
    files: procedureFiles({ importDir, allowPrivate }, configuration.allowFileExport === true),
    pathMemory: new PathIndexBudget(limits.pathIndexMemoryBytes),
    administrator: (statement, commandContext) =>
      commandTurns.take(async () => {
        const { runCommand } = await import('./administration/commands.js');
        return runCommand(context, statement, commandContext);
      }),
  });
  shutdown.add(() => commandTurns.take(() => databases.closeAll()));
  databases.watch((database) => {
    const applyLimits = (): void => database.setOwnLimits(catalog.limitsOf(database.name));
    catalog.watchers.add(applyLimits);
    applyLimits();
    return () => void catalog.watchers.delete(applyLimits);
  });
  const logins = new Logins(catalog, databases, asksForLogin ? authenticator : null);
  const ports = { bolt: configuration.bolt.port, http: null };
  const context: ServerContext = {
    configuration,
    log,
    catalog,
    databases,
    authenticator,
    logins,
    metrics: new Metrics(),
    workload: null,
    commandTurns,
    cluster: null,
    boltConnections: () => [],
    ports,
  };
  return { context, joining };
}

/** The cluster's code, and NATS's client with it, is loaded only if it is asked for. */
async function settleMembership(
  configuration: Configuration,
  directory: DataDirectory,
  log: Log,
  shutdown: Shutdown,
): Promise<Joining | undefined> {
  if (configuration.cluster !== undefined) {
    return (await import('./cluster/index.js')).joinCluster(configuration, directory, log, (step) =>
      shutdown.add(step),
    );
  }
  if (await leaveCluster(directory)) log.warn('This data folder has now left its cluster, and cannot rejoin it');
  return undefined;
}

/** The query log, the archive and the automatic indexes are loaded only if they are asked for. */
async function watchStatements(context: ServerContext): Promise<void> {
  const { queryLog, archive, autoIndex } = context.configuration;
  if (archive) await (await import('./archive/archiver.js')).startArchive(context, archive);
  if (queryLog) (await import('./observability/query-log/query-log.js')).startQueryLog(context, queryLog);
  if (autoIndex)
    (await import('./auto-index/auto-index.js')).startAutoIndex(context, autoIndex === true ? {} : autoIndex);
}

async function requireLoopback({ bolt, http }: Configuration): Promise<void> {
  for (const { host } of http === null ? [bolt] : [bolt, http]) {
    if (await isLoopbackHost(host)) continue;
    throw new Error(
      `Listening on ${host} needs a login: set NEO4J_AUTH=user/password, or let everybody in with --auth none`,
    );
  }
}

async function listen(context: ServerContext, certificates: Certificates, shutdown: Shutdown): Promise<void> {
  const { configuration, ports, metrics, logins } = context;
  const { bolt, http, limits, tls, allowedOrigins = [] } = configuration;
  const backend = createBackend(context);
  const listeners: { close(graceMs: number): Promise<void> }[] = [];
  shutdown.add(() => Promise.all(listeners.map((listener) => listener.close(limits.shutdownGraceMs))));
  const webRefusal: Parameters<typeof BoltServer.listen>[0]['webRefusal'] = (request) =>
    logins.areRequired ? null : foreignPageRefusal(request, allowedOrigins);

  const boltServer = await BoltServer.listen({
    ...bolt,
    backend,
    limits,
    tls,
    webRefusal,
    answerHttp: (request, response) => answerDiscovery(context, request, response),
  }).catch((error) => Promise.reject(listenError(error, bolt)));
  listeners.push(boltServer);
  certificates.ports.push(boltServer);
  ports.bolt = boltServer.port;
  context.boltConnections = () => boltServer.connections();
  metrics.boltConnections = () => boltServer.connectionCount;
  if (http === null) return;

  const { HttpServer } = await import('./http/http-server.js');
  try {
    const httpServer = await HttpServer.listen(http, { context, backend, webRefusal });
    listeners.push(httpServer);
    certificates.ports.push(httpServer);
    ports.http = httpServer.port;
    context.databases.watch((database) => database.observe(metrics.countStatement));
    recordWorkload(context);
  } catch (error) {
    if (!configuration.httpIsOptional) throw listenError(error as Error, http);
    context.log.warn('Serving no HTTP', { reason: listenError(error as Error, http).message });
  }
}

function recordWorkload(context: ServerContext): void {
  const workload = (context.workload = new LiveWorkload());
  context.databases.watch((database) => {
    const stop = database.observe(workload.observe);
    return () => {
      stop();
      workload.forget((tally) => tally.database === database.name);
    };
  });
}

function listenError(error: NodeJS.ErrnoException, { host, port }: Endpoint): Error {
  if (error.code?.startsWith('ERR_OSSL')) {
    return new Error(`The TLS certificate or key cannot be used: ${error.message}`, { cause: error });
  }
  const reasons: Readonly<Record<string, string>> = {
    EADDRINUSE: 'the port is already in use',
    EADDRNOTAVAIL: 'this machine has no such address',
    EACCES: 'this user may not use the port',
    ENOTFOUND: 'the host name is unknown',
  };
  const message = `Cannot listen on ${formatAddress(host, port)}: ${reasons[error.code ?? ''] ?? error.message}`;
  return Object.assign(new Error(message, { cause: error }), { code: error.code });
}
