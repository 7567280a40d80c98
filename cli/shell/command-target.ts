import type { Connection, ConnectionOptions } from '../client/connection.js';
import type { History } from './history.js';
import type { Shell } from './shell.js';

export interface InterpreterOptions {
  /** Whether a script goes on after a statement has failed. */
  readonly failAtEnd: boolean;
  /** Whether statements written for Neo4j 3 and 4 are rewritten. */
  readonly upgradesSyntax: boolean;
  readonly encoding: string | undefined;
  /** Opens another connection to the same server. */
  readonly connect: (login: Pick<ConnectionOptions, 'username' | 'password'>) => Promise<Connection>;
}

/** What the shell's own commands, such as `:source`, act on. */
export interface CommandTarget {
  readonly shell: Shell;
  readonly options: InterpreterOptions;
  readonly history: History | null;
  hasExited: boolean;
  /** Runs what may ask the user a question. An editor has to let go of the terminal meanwhile. */
  withTerminal<T>(work: () => Promise<T>): Promise<T>;
  runFile(file: string): Promise<unknown>;
}
