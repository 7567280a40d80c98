export type { Notification } from './binder/index.js';
export {
  type ClientInfo,
  defineProcedure,
  formatProcedureSignature,
  type FunctionEnvironment,
  FunctionTable,
  type ProcedureContext,
  type ProcedureDefinition,
  type ProcedureRows,
  type ProcedureStream,
  ProcedureTable,
  type ScalarFunction,
  type UserAggregate,
  type UserFunction,
  userFunction,
  type UserProcedure,
  userProcedure,
  type OutputFile,
  type Files,
  type FileSource,
  type WebRequest,
} from './callables/index.js';
export * from './database/index.js';
export {
  type CommitRecord,
  crc32,
  DataDirectory,
  decodeCommit,
  decodeGraph,
  defaultRetention,
  encodeCommit,
  encodeGraph,
  type Entry,
  FORMAT_VERSION,
  type GraphOrigin,
  type LoggedGraph,
  type LogPosition,
  originOf,
  type RecordSource,
  TrimmedError,
} from './durability/index.js';
export * from './errors/index.js';
export { type CaptureMode, PathIndexBudget } from './index/index.js';
export { createFunctionTable, createProcedureTable } from './library/index.js';
export { allowance } from './platform/index.js';
export type { PlanDescription } from './planner/index.js';
export { type GrantedAction, isGrantedAction, type Privilege, Rights } from './privileges/index.js';
export {
  type Administrator,
  type CommandContext,
  type CommandOutcome,
  defaultLimits,
  type EntityReader,
  type Eventually,
  type Limits,
  ownLimitNames,
  type OwnLimits,
  type Result,
  type ResultSink,
  type StatementEvent,
  type StatementObserver,
  type Summary,
  type Transaction,
  type TransactionOptions,
  type User,
} from './session/index.js';
export { checkGraph, type Graph, GraphBuilder, setStoreLimit, storeUsage } from './store/index.js';
export {
  awaitRoom,
  Cancellation,
  drive,
  isLedgerHigh,
  largeRequestBytes,
  ledger,
  nextTurn,
  settle,
  SubAccount,
  type Task,
  whileThereIsRoom,
} from './tasks/index.js';
export { type CounterName, counterNames, Counters, countChanges, rollForward } from './transaction/index.js';
export * from './values/index.js';
