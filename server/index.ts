import { resolveConfiguration } from './config/configuration.js';
import type { MagpieServer, ServerOptions } from './config/options.js';
import { launch } from './server.js';

export type { UserAggregate, UserFunction, UserProcedure } from '../core/index.js';
export type { MagpieServer, QueryLogOptions, ServerLimits, ServerOptions } from './config/options.js';

/** Starts a server in this process. It answers queries once the promise resolves. */
export async function startServer(options: ServerOptions = {}): Promise<MagpieServer> {
  return launch(resolveConfiguration(options));
}
