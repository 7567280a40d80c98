import { resolveConfiguration } from './config/configuration.js';
import type { MagpieServer, ServerOptions } from './config/options.js';
import type { DatabaseOptions, MagpieDatabase } from './embedded/api.js';
import { openDatabaseIn } from './embedded/database.js';
import { launch } from './server.js';

export type { DatabaseError, UserAggregate, UserFunction, UserProcedure } from '../core/index.js';
export type { ClusterOptions, MagpieServer, QueryLogOptions, ServerLimits, ServerOptions } from './config/options.js';
export type * from './embedded/api.js';

/** Starts a server in this process. It answers queries once the promise resolves. */
export async function startServer(options: ServerOptions = {}): Promise<MagpieServer> {
  return launch(resolveConfiguration(options));
}

/** Opens a database in this process. It opens no port, and does not keep the process alive. */
export function openDatabase(options: DatabaseOptions = {}): Promise<MagpieDatabase> {
  return openDatabaseIn(globalThis, options);
}
