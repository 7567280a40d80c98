// Who is logged in, what they may do, and which database they have chosen.
import { Cell } from '../ui/cell.js';
import { load, store } from '../ui/storage.js';
import { type Login, login, loginRefusal, records } from './query.js';
import { stringValue } from './values.js';

export interface User {
  /** Empty on a server that asks for no login. */
  readonly name: string;
  readonly roles: readonly string[];
}

export interface DatabaseStatus {
  readonly name: string;
  readonly currentStatus: string;
  readonly home: boolean;
}

export const user = new Cell<User | null>(null);
export const database = new Cell('neo4j');
/** Counts the changes that this page has made to a graph, a schema or the list of databases. */
export const changes = new Cell(0);

const roles = ['reader', 'editor', 'publisher', 'architect', 'admin'] as const;

/** This only decides what is offered. The server decides what is allowed. */
export function hasRole(least: (typeof roles)[number]): boolean {
  const { name, roles: held } = user.value ?? { name: null, roles: [] as string[] };
  // What any other role allows is not known here.
  const hasOther =
    least !== 'admin' && held.some((role) => role !== 'PUBLIC' && !roles.some((known) => known === role));
  return name === '' || hasOther || roles.slice(roles.indexOf(least)).some((role) => held.includes(role));
}

/** A cluster has a row for each member, and a database counts as online if it is so on any. */
export async function listDatabases(signal?: AbortSignal): Promise<DatabaseStatus[]> {
  const text = 'SHOW DATABASES YIELD name, currentStatus, home';
  const byName = new Map<string, DatabaseStatus>();
  for (const row of await records<DatabaseStatus>(text, { database: 'system', signal })) {
    if (byName.get(row.name)?.currentStatus !== 'online') byName.set(row.name, row);
  }
  return [...byName.values()];
}

export function chooseDatabase(name: string): void {
  database.value = name;
  store(`database.${user.value!.name}`, name);
}

/** With null, it asks whether the server lets everybody in. */
export async function logIn(credentials: Login | null): Promise<void> {
  const [{ username, roles: held }] = await records<{ username: string; roles: string[] }>(
    'CALL dbms.showCurrentUser()',
    { database: 'system', login: credentials },
  );
  login.value = credentials;
  const online = (await listDatabases()).filter(({ currentStatus }) => currentStatus === 'online');
  const last = load(`database.${username}`, '', (stored) => typeof stored === 'string');
  database.value = (online.find(({ name }) => name === last) ?? online.find(({ home }) => home) ?? online[0]).name;
  loginRefusal.value = null;
  user.value = { name: username, roles: held };
}

export function logOut(): void {
  login.value = null;
  user.value = null;
}

export async function changePassword(current: Login, password: string): Promise<void> {
  await records('ALTER CURRENT USER SET PASSWORD FROM $old TO $new', {
    database: 'system',
    login: current,
    parameters: { old: stringValue(current.password), new: stringValue(password) },
  });
  login.value = { user: current.user, password };
  await logIn(login.value);
}
