import type { IndexManager } from '../index/index.js';
import type { Action, Rights } from '../privileges/index.js';
import type { Progress, Stream, Task } from '../tasks/index.js';
import type { Counters, GraphWriter, History } from '../transaction/index.js';
import type { CypherType, MapValue, Value } from '../values/index.js';
import type { IndexAdvisor } from './advisor.js';
import type { Cursor } from './cursor.js';
import type { Files } from './files.js';
import type { FunctionTable } from './function-table.js';
import type { CypherVersion, FunctionEnvironment, Parameter } from './function.js';
import type { Kernel } from './kernel.js';
import type { Session } from './session.js';
import type { TransactionHandle } from './transaction-handle.js';

export interface ProcedureOutput {
  readonly name: string;
  readonly type: CypherType;
}

/** What a procedure gets on any thread. */
export interface PortableContext {
  /** The calling statement's graph, clocks and database. What is charged to its `memory` is released when the call ends. */
  readonly environment: FunctionEnvironment;
}

/** Everything that a procedure can reach. */
export interface ProcedureContext extends PortableContext {
  /** Null unless the procedure's mode is WRITE or SCHEMA. */
  readonly writer: GraphWriter | null;
  readonly user: Session['user'];
  /** What the graph, the writer and the other members enforce by themselves. */
  readonly rights: Rights;
  /** Another user's on this database, for an administrator. Null if there is no such user. */
  rightsOf(userName: string): Rights | null;
  readonly session: Session;
  /** Aborted when the calling statement has ended. It is for timers and requests; a task needs none to be stopped. */
  readonly signal: AbortSignal;
  readonly files: Files;
  readonly indexes: IndexManager;
  /** The commits so far, whichever version the calling statement reads. */
  readonly history: Pick<History, 'head' | 'durable' | 'records' | 'refusal'>;
  readonly advisor: IndexAdvisor;
  readonly functions: FunctionTable;
  /** The procedures that are not hidden, sorted by name. */
  listProcedures(): ProcedureDefinition[];
  readonly transaction: TransactionHandle;
  /** The open transactions of all databases: the user's own, and those that a privilege lets them see or end. */
  visibleTransactions(action?: 'show_transaction' | 'terminate_transaction'): TransactionHandle[];
  /**
   * Runs a statement in the caller's transaction, with the caller's rights. It may do no more than the procedure's mode
   * allows. If the procedure has a `writer`, the statement has ended when this returns and its rows are held, because
   * nothing may walk the graph while it changes.
   */
  run(text: string, parameters?: MapValue): Task<Cursor>;
  /**
   * Runs a statement in a transaction of its own, with the caller's rights. It commits at the end of its result. The
   * calling statement then cannot be run again after a lock conflict, and fails instead.
   */
  runSeparately(text: string, parameters?: MapValue): Task<Cursor>;
  /** The milliseconds that a read takes on one thread, up to `capMs`. Null for a statement that may do more than read. */
  time(text: string, parameters: MapValue, capMs: number): Task<number | null>;
  /** Like `runSeparately`, once for each set of parameters, with one commit at the end. The rows are dropped. */
  runEachSeparately(text: string, parameterSets: Iterable<MapValue>): Task<Counters>;
  /**
   * Moves the calling statement on to the newest commit, and says whether it could. That works in a transaction without
   * changes, for a procedure that writes or whose CALL is the whole statement. Read `environment.graph` and `writer` again
   * afterwards. A writing procedure that used `runSeparately` does this by itself when it ends.
   */
  catchUp(): Task<boolean>;
  /**
   * Has the calling statement pin no version from now on, and says whether it could. That works where `catchUp` does for a
   * read. The procedure must then not read `environment.graph`, nor yield a node or relationship.
   */
  letGoOfVersion(): boolean;
  /**
   * Runs a kernel on every worker, or on `threadsMax` of them, and gives the parts' outputs in order. With a `threadsMax`
   * of 0, or on a server without workers, one part runs here, in slices. A stopped call does not wait for its parts,
   * so what they write to may be freed only by `afterParts`, which is called when the last has ended.
   */
  runOnWorkers<Input, Output>(
    kernel: Kernel<Input, Output>,
    input: Input,
    threadsMax?: number,
    afterParts?: () => void,
  ): Task<Output[]>;
  /** The most parts that `runOnWorkers` runs, or 0 on a server without workers. */
  readonly workerCount: number;
  /** Whether the statement yields this output. One that it does not may be left null. */
  isYielded(output: string): boolean;
  /** Shows in SHOW TRANSACTIONS, until the next one begins or the call ends. */
  beginProgress(label: string, total: number): Progress;
}

/**
 * A procedure at work. It yields a row, which is a `Value[]` in the order of the outputs; or `undefined` where it can
 * pause; or a promise to wait for. When it is stopped, its `finally` blocks run.
 */
export type ProcedureStream = Stream<Value[]>;

/** Short work may return all its rows at once, or nothing. */
export type ProcedureRows = ProcedureStream | readonly Value[][] | void;

export interface ProcedureDefinition {
  readonly name: string;
  readonly description: string;
  readonly inputs: readonly Parameter[];
  readonly outputs: readonly ProcedureOutput[];
  readonly mode: 'READ' | 'WRITE' | 'SCHEMA' | 'DBMS';
  /** Whether only an administrator may call it; unless its mode is DBMS, only one from whom nothing is hidden. */
  readonly admin?: boolean;
  /** The privilege that a SHOW command needs. */
  readonly needs?: Action;
  /** Whether a user without a role may call it, although its mode is READ. */
  readonly readsNothing?: boolean;
  readonly worksOnSystem?: boolean;
  /** Stands behind a SHOW command: not listed, and not for CALL. */
  readonly hidden?: boolean;
  /** The columns that its SHOW command gives without a YIELD, if not all. */
  readonly defaultOutputs?: readonly string[];
  /** Absent if both versions of Cypher have it. */
  readonly onlyIn?: CypherVersion;
  readonly deprecatedBy?: string;
  /** Its failures are reported by `reportPluginFailure`. */
  readonly isPlugin?: boolean;
  /** Its rows may never end. They are then sent as they come, and it is stopped when its client discards them. */
  readonly endless?: boolean;
  /** The same as `call`, if that needs only a `PortableContext`. A long read may then take the procedure to a worker. */
  readonly callAnywhere?: (context: PortableContext, args: Value[]) => ProcedureRows;
  /** Gets one argument per input, of that input's type or null. Call it through `callProcedure`, which sees to that. */
  call(context: ProcedureContext, args: Value[]): ProcedureRows;
}
