import type { Counters } from '../transaction/index.js';
import type { MapValue, Value } from '../values/index.js';

/** Something that each database keeps once while it is open, such as a catalog of projections or a list of jobs. */
export interface StateKind<State> {
  create(): State;
  /** Says that it holds nothing read from the graph. Otherwise users from whom data is hidden get one of their own. */
  readonly isShared?: boolean;
  /** Called when the database closes, after its transactions have ended. */
  close?(state: State): void;
}

/** The caller and the database. It holds nothing of the calling statement, so it may be kept after that has ended. */
export interface Session {
  /** Null when the server asks for no login. */
  readonly user: { readonly name: string; readonly roles: readonly string[] } | null;
  /** The database's one state of this kind, which is created on first use. */
  state<State>(kind: StateKind<State>): State;
  /** Runs a statement to its end and commits, with the user's rights. It goes on when the caller has ended. */
  execute(text: string, parameters: MapValue, options?: ExecuteOptions): Promise<Counters>;
}

/** For a function or procedure that changes something outside the graph. */
export interface CallingStatement {
  readonly text: string;
  /** Whether a lock conflict would undo the statement and run it again. */
  readonly mayRunAgain: boolean;
  /** Calls back when the statement has ended, or before it runs again. The latest action is called first. */
  defer(action: (runsAgain: boolean) => void): void;
}

export interface ExecuteOptions {
  readonly onRow?: (row: readonly Value[]) => void;
  readonly signal?: AbortSignal;
}
