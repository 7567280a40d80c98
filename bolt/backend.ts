import type { ClientInfo, Database, Eventually, User } from '../core/index.js';

/** All that the protocol needs from the server behind it. */
export interface BoltBackend {
  /** Drivers refuse a server whose agent does not start with `Neo4j/`. */
  readonly serverAgent: string;
  /** Throws if the login is refused. */
  authenticate(credentials: Credentials, client: ClientInfo): Eventually<Login>;
  /** The routing table of a cluster. Null on a server that has every role itself. */
  routes?(): RoutingTable | null;
  /** Called with the reason when the server refuses a connection or closes it on the client. */
  reportRefusal(error: Error, client: ClientInfo): void;
  /** Told of an error that is not a `DatabaseError`, which is a bug of ours. */
  reportBug(error: unknown, client: ClientInfo): void;
}

export interface RoutingTable {
  /** In seconds. */
  readonly ttl: number;
  readonly servers: { addresses: string[]; role: string }[];
}

export interface Credentials {
  readonly scheme: string | null;
  readonly principal: string | null;
  readonly credentials: string | null;
}

export interface Login {
  /** Null if the server asks for no login. */
  readonly userName: string | null;
  readonly credentialsExpired: boolean;
  /** Asked before each transaction, so that a change of roles holds at once. A null name is the home database. */
  access(databaseName: string | null, impersonatedUser: string | null): Access;
}

export interface Access {
  readonly database: Pick<Database, 'name' | 'begin' | 'autoCommit' | 'awaitBookmarks'>;
  /** Undefined if the server asks for no login. */
  readonly user: User | undefined;
}

/** What the server may know of a connection, and do to it. */
export interface ConnectionHandle {
  readonly client: ClientInfo;
  readonly connectMillis: number;
  readonly userName: string | null;
  readonly localAddress: string;
  close(): void;
}
