import type { SystemCatalog } from './catalog/system-catalog.js';
import type { Configuration } from './config/configuration.js';
import type { Databases } from './databases.js';
import type { Log } from './observability/log.js';
import type { Metrics } from './observability/metrics.js';
import type { Authenticator } from './security/authenticator.js';
import type { Logins } from './security/logins.js';

/** The parts of one running server, as its commands, procedures and HTTP routes see them. */
export interface ServerContext {
  readonly configuration: Configuration;
  readonly log: Log;
  readonly catalog: SystemCatalog;
  readonly databases: Databases;
  readonly authenticator: Authenticator;
  readonly logins: Logins;
  readonly metrics: Metrics;
  /** The ports that are really in use, once they are. */
  readonly ports: { bolt: number; http: number | null };
}
