import { Client, startMagpie } from '../support/index.js';

export const password = 'long enough';
export const auth = { user: 'root', password };

/** A server with a login, as its administrator, who can make users and connect as them. */
export async function startGuarded(options: Record<string, unknown> = {}) {
  const root = await startMagpie({ auth, ...options }, auth);
  const clients: Client[] = [];
  const logIn = (user: string) => clients[clients.push(new Client(root.uri, { user, password })) - 1];
  return {
    root,
    logIn,
    /** A user with a role of the same name, which gets these GRANTs and DENYs. */
    async userWith(name: string, ...privileges: string[]) {
      await root.runAll([
        `CREATE ROLE ${name}`,
        ...privileges.map((privilege) => `${privilege} TO ${name}`),
        `CREATE USER ${name} SET PASSWORD '${password}' CHANGE NOT REQUIRED`,
        `GRANT ROLE ${name} TO ${name}`,
      ]);
      return logIn(name);
    },
    async close() {
      for (const client of clients) await client.close();
      await root.close();
    },
  };
}

export type Guarded = Awaited<ReturnType<typeof startGuarded>>;

/** `ok`, or the end of the error's code. */
export function verdict(client: Client, text: string, parameters = {}) {
  return client.run(text, parameters).then(
    () => 'ok',
    (error) => error.code.split('.').at(-1),
  );
}
