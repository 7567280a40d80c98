import { type DataDirectory, ownLimitNames, type OwnLimits } from '../../core/index.js';
import { isRole, type RoleRecord } from './roles.js';

export interface UserRecord {
  /** Survives a renaming, and differs for a new user of an old name. */
  readonly id: string;
  readonly name: string;
  readonly passwordHash: string;
  readonly roles: readonly string[];
  readonly changeRequired: boolean;
  readonly suspended: boolean;
  readonly homeDatabase: string | null;
}

export interface SystemState {
  readonly users: readonly UserRecord[];
  /** The login that the server was last started with. Once there is one, the server asks for a login. */
  readonly configuredLogin: { readonly user: string; readonly passwordHash: string } | null;
  readonly stoppedDatabases: readonly string[];
  /** The roles that were created, and the built-in ones whose privileges were changed. */
  readonly roles?: readonly RoleRecord[];
  readonly databaseLimits?: readonly { readonly name: string; readonly limits: OwnLimits }[];
  /** What `dbms.info` calls this server. It is drawn when first asked for. */
  readonly id?: string;
}

/** The entry of the data folder's catalog. Its shape is part of the folder's format. */
const storedKey = 'server';
const emptyState: SystemState = { users: [], configuredLogin: null, stoppedDatabases: [] };

function isUser(user: Partial<UserRecord> | null): boolean {
  return (
    [user?.id, user?.name, user?.passwordHash].every((text) => typeof text === 'string') &&
    [user?.changeRequired, user?.suspended].every((flag) => typeof flag === 'boolean') &&
    Array.isArray(user?.roles) &&
    (user.homeDatabase === null || typeof user.homeDatabase === 'string')
  );
}

function isLimitsEntry(entry: { name?: unknown; limits?: object } | null): boolean {
  const isLimit = ([name, value]: [string, unknown]): boolean =>
    ownLimitNames.includes(name as keyof OwnLimits) && Number.isSafeInteger(value);
  return (
    typeof entry?.name === 'string' && entry.limits instanceof Object && Object.entries(entry.limits).every(isLimit)
  );
}

/** A damaged entry is refused: read as empty, it would open the server to everybody. */
function checkedState(stored: Partial<SystemState> | null, path: string): SystemState {
  const { users, configuredLogin, stoppedDatabases, id, roles = [], databaseLimits = [] } = stored ?? {};
  const hasLogin = typeof configuredLogin?.user === 'string' && typeof configuredLogin.passwordHash === 'string';
  const hasLists = Array.isArray(users) && users.every(isUser) && Array.isArray(stoppedDatabases);
  const hasRights =
    Array.isArray(roles) && roles.every(isRole) && Array.isArray(databaseLimits) && databaseLimits.every(isLimitsEntry);
  if (hasLists && hasRights && (configuredLogin === null || hasLogin)) {
    return { users, configuredLogin, stoppedDatabases, id, roles, databaseLimits };
  }
  throw new Error(`The data folder ${path} is damaged: its list of users cannot be read.`);
}

/** What the server knows beyond its graphs. It is small and rarely changes, so each change rewrites all of it. */
export class SystemCatalog {
  /** In a cluster, a change goes to all members by this, and comes back to `receive`. */
  replicate: ((state: SystemState) => Promise<void>) | null = null;
  readonly #directory: DataDirectory | null;
  /** Called after each change. */
  readonly watchers = new Set<() => void>();
  #state = emptyState;
  #usersByName = new Map<string, UserRecord>();
  #usersById = new Map<string, UserRecord>();

  /** Without a directory, nothing is stored. */
  constructor(directory: DataDirectory | null) {
    this.#directory = directory;
    const stored = directory?.readSystem(storedKey) as Partial<SystemState> | undefined;
    if (stored !== undefined) this.#adopt(checkedState(stored, directory!.path));
  }

  get state(): SystemState {
    return this.#state;
  }

  limitsOf(databaseName: string): OwnLimits {
    return this.#state.databaseLimits?.find(({ name }) => name === databaseName)?.limits ?? {};
  }

  userNamed(name: string): UserRecord | undefined {
    return this.#usersByName.get(name);
  }

  userWithId(id: string): UserRecord | undefined {
    return this.#usersById.get(id);
  }

  /** The change is seen once it is durable. Calls must not overlap. */
  async update(change: Partial<SystemState>): Promise<void> {
    const state = { ...this.#state, ...change };
    await (this.replicate === null ? this.receive(state) : this.replicate(state));
  }

  /** Stores and adopts a whole state. */
  async receive(state: SystemState): Promise<void> {
    await this.#directory?.writeSystem(storedKey, state);
    this.#adopt(state);
  }

  /** The users after these are added, each in place of any that has its id or its name. */
  usersWith(...changed: UserRecord[]): UserRecord[] {
    const kept = this.#state.users.filter(
      (user) => !changed.some(({ id, name }) => id === user.id || name === user.name),
    );
    return [...kept, ...changed];
  }

  #adopt(state: SystemState): void {
    this.#state = state;
    this.#usersByName = new Map(state.users.map((user) => [user.name, user]));
    this.#usersById = new Map(state.users.map((user) => [user.id, user]));
    for (const watcher of this.watchers) watcher();
  }
}
