import type { UserAggregate, UserFunction, UserProcedure } from '../../core/index.js';

export type LogLevel = 'debug' | 'info' | 'warn' | 'error' | 'silent';

export interface ServerOptions {
  /** The data folder. The default is `./data`. */
  readonly data?: string;
  /** Keep everything in memory, and write no file. */
  readonly memory?: boolean;
  /** The default is `127.0.0.1`. An address that is not loopback needs `auth`. */
  readonly host?: string;
  /** The Bolt port. The default is 7687, and 0 picks a free one. */
  readonly port?: number;
  /** Where to serve HTTP, by default on `host` and port 7474. Without it, no HTTP is served. */
  readonly http?: { readonly host?: string; readonly port?: number } | false;
  /** The login of an administrator, or `'none'` to let everybody in. */
  readonly auth?: 'none' | { readonly user: string; readonly password: string };
  /** A certificate chain and its private key, as PEM text. With them, both ports speak TLS only. */
  readonly tls?: { readonly cert: string | Buffer; readonly key: string | Buffer };
  /** Web pages, as origins such as `https://app.example`, that may use a server that asks for no login. */
  readonly allowedOrigins?: readonly string[];
  /** Believe `X-Forwarded-Host` and `X-Forwarded-Proto` in the links that HTTP answers have. */
  readonly trustProxy?: boolean;
  /** The folder that `LOAD CSV` may read. */
  readonly importDir?: string;
  /** Lets `apoc.export.*` write files into `importDir`. */
  readonly allowFileExport?: boolean;
  /** Lets `LOAD CSV` fetch from private addresses: all, or these CIDR ranges. */
  readonly loadCsvAllowPrivate?: boolean | readonly string[];
  /** The version of Cypher for statements that name none. The default is 5. */
  readonly defaultLanguage?: 5 | 25;
  /** For the JSON log on standard error. The default is `'error'`. */
  readonly logLevel?: LogLevel;
  /** The memory for graphs and indexes. All servers of one process share it. By default, most of what there is. */
  readonly storeBytes?: number;
  /** Writes each statement that ends to a file, in the format of Neo4j's `query.log`. */
  readonly queryLog?: QueryLogOptions;
  /** A folder that gets a copy of every commit, for `magpie restore --until`. */
  readonly archive?: string;
  /** Creates and drops indexes as the workload calls for. The default budget is half of `pathIndexMemoryBytes`. */
  readonly autoIndex?: boolean | { readonly budgetBytes?: number };
  /** Makes this server a member of a cluster. */
  readonly cluster?: ClusterOptions;
  readonly limits?: Partial<ServerLimits>;
  readonly functions?: readonly (UserFunction | UserAggregate)[];
  readonly procedures?: readonly UserProcedure[];
}

export interface ClusterOptions {
  /** The NATS servers, as `nats://` or `tls://` URLs. One may have `user:password@` or `token@`, which counts for all. */
  readonly servers: readonly string[];
  /** Their monitoring ports, where their settings are checked. By default, HTTP on port 8222 of each. */
  readonly monitors?: readonly string[] | 'unchecked';
  /** Names the stream and the subjects, so that clusters can share NATS. The default is `magpie`. */
  readonly name?: string;
  /** `HOST:PORT` at which clients reach this member. By default where it listens, or this machine's name. */
  readonly advertise?: string;
  /** The text of a NATS credentials file. */
  readonly creds?: string;
  /** PEM text: the authority of NATS's certificates, and this member's own certificate and key. */
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
  /** How long a leader may be silent before another takes over. The default is 2 s. */
  readonly leaderTimeoutMs?: number;
  /** How long a commit waits for a majority before its outcome is reported as unknown. The default is 15 s. */
  readonly commitTimeoutMs?: number;
  /** The stream is trimmed when it is larger than this. The default is 256 MiB. */
  readonly streamBytes?: number;
}

export interface QueryLogOptions {
  readonly file: string;
  /** The default is `'plain'`. */
  readonly format?: 'plain' | 'json';
  /** Statements that succeed quicker than this are left out. The default is 0. */
  readonly thresholdMs?: number;
  /** False leaves the parameters out. */
  readonly parameters?: boolean;
  /** The file is rotated before it outgrows this. The default is 100 MiB, and 0 is never. */
  readonly rotationBytes?: number;
  /** How many rotated files are kept. The default is 7. */
  readonly keptFiles?: number;
}

export interface ServerLimits {
  /** For transactions that name no timeout. 0 is no limit. */
  readonly transactionTimeoutMs: number;
  /** How long a transaction may go without a request from its client. 0 is no limit. */
  readonly transactionIdleMs: number;
  /** How long a transaction waits for the commit that its bookmark names. */
  readonly bookmarkTimeoutMs: number;
  readonly queryMemoryBytes: number;
  /** The changes of one transaction, as the log holds them. */
  readonly transactionBytes: number;
  /** All path indexes together. */
  readonly pathIndexMemoryBytes: number;
  /** In characters. */
  readonly statementLength: number;
  /** Threads for long reads. */
  readonly workers: number;
  /** On each port. */
  readonly connections: number;
  /** A Bolt message, or the body of an HTTP request. */
  readonly messageBytes: number;
  /** What the values of one message may take in memory. */
  readonly messageMemoryBytes: number;
  /** Lists and maps inside one another, in a message. */
  readonly nestingDepth: number;
  /** Open results in one transaction. */
  readonly openResults: number;
  /** From connecting to a successful login. */
  readonly loginTimeoutMs: number;
  /** Drivers give up a server that is silent for twice this long; 0 is never. */
  readonly keepAliveMs: number;
  /** Wrong passwords in a row, for one user from one address, before a lockout. */
  readonly failedLogins: number;
  readonly loginLockoutMs: number;
  /** The change feed keeps commits up to this age, unless a database's take more than `changeRetentionBytes`. */
  readonly changeRetentionMs: number;
  readonly changeRetentionBytes: number;
  /** How long a stopping server lets open transactions go on. */
  readonly shutdownGraceMs: number;
}

export interface MagpieServer {
  /** `bolt://HOST:PORT`, or `bolt+s://HOST:PORT` with TLS. */
  readonly uri: string;
  /** `http://HOST:PORT`, or `https://HOST:PORT` with TLS, if HTTP is served. */
  readonly httpUri: string | undefined;
  /** Makes a function callable from Cypher, in every database of this server. */
  registerFunction(definition: UserFunction | UserAggregate): void;
  registerProcedure(definition: UserProcedure): void;
  /** Serves another certificate to new connections. Throws, and keeps the old one, if it cannot be used. */
  reloadTls(tls: NonNullable<ServerOptions['tls']>): void;
  /** Lets open transactions finish for a moment, rolls back the rest, and frees the ports and the data folder. */
  close(): Promise<void>;
}
