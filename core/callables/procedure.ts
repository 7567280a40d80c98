import type { IndexManager } from '../index/index.js';
import type { GraphWriter } from '../transaction/index.js';
import type { CypherType, MapValue, Value } from '../values/index.js';
import type { FunctionTable } from './function-table.js';
import type { CypherVersion, FunctionEnvironment, Parameter } from './function.js';
import type { TransactionHandle } from './transaction-handle.js';

export interface ProcedureOutput {
  readonly name: string;
  readonly type: CypherType;
}

export interface StatementResult {
  readonly columns: readonly string[];
  readonly rows: readonly Value[][];
  /** By their names in Bolt, such as `nodes-created`. */
  readonly counters: Readonly<Record<string, number>>;
}

export interface ProcedureContext {
  /** The calling statement's: its graph, memory account, clocks and database. */
  readonly environment: FunctionEnvironment;
  /** Null unless the procedure's mode is WRITE or SCHEMA. */
  readonly writer: GraphWriter | null;
  /** Null when the server asks for no login. */
  readonly user: { readonly name: string; readonly roles: readonly string[] } | null;
  /** Aborted when the calling statement is cancelled or has ended. */
  readonly signal: AbortSignal;
  readonly indexes: IndexManager;
  readonly functions: FunctionTable;
  /** The procedures that are not hidden, sorted by name. */
  listProcedures(): ProcedureDefinition[];
  readonly transaction: TransactionHandle;
  /** The open transactions of all databases: an administrator sees them all, and others see their own. */
  visibleTransactions(): TransactionHandle[];
  /** Runs a statement as the same user in an auto-commit transaction of its own, and gathers its rows. */
  runSeparately(text: string, parameters: MapValue): Promise<StatementResult>;
}

/**
 * One `Value[]` per row, in the order of the outputs. A procedure with no outputs yields no rows.
 * A procedure that may work for long between rows is asynchronous, and gives the event loop its turn.
 */
export type ProcedureRows = Iterable<Value[]> | AsyncIterable<Value[]>;

export interface ProcedureDefinition {
  readonly name: string;
  readonly description: string;
  readonly inputs: readonly Parameter[];
  readonly outputs: readonly ProcedureOutput[];
  readonly mode: 'READ' | 'WRITE' | 'SCHEMA' | 'DBMS';
  /** Whether only an administrator may call it. */
  readonly admin?: boolean;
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
  /** Gets one argument per input, of that input's type or null. Call it through `callProcedure`, which sees to that. */
  call(context: ProcedureContext, args: Value[]): ProcedureRows;
}
