import type { ConnectionHandle } from '../bolt/index.js';
import type { SystemCatalog } from './catalog/system-catalog.js';
import type { ClusterView } from './cluster-view.js';
import type { Configuration } from './config/configuration.js';
import type { Databases } from './databases.js';
import type { Log } from './observability/log.js';
import type { Metrics } from './observability/metrics.js';
import type { Authenticator } from './security/authenticator.js';
import type { Logins } from './security/logins.js';
import type { SerialQueue } from './serial-queue.js';
import type { LiveWorkload } from './workload/live-workload.js';

/** The parts of one running server, as its commands, procedures and HTTP routes see them. */
export interface ServerContext {
  readonly configuration: Configuration;
  readonly log: Log;
  readonly catalog: SystemCatalog;
  readonly databases: Databases;
  readonly authenticator: Authenticator;
  readonly logins: Logins;
  readonly metrics: Metrics;
  /** Null unless HTTP is served. */
  workload: LiveWorkload | null;
  /** Whatever changes the catalog or the set of databases takes its turn here. */
  readonly commandTurns: SerialQueue;
  /** Null for a server on its own. */
  cluster: ClusterView | null;
  boltConnections: () => ConnectionHandle[];
  /** The ports that are really in use, once they are. */
  readonly ports: { bolt: number; http: number | null };
}
