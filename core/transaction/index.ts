export { countChanges, IndexedTarget, recoverCommit, rollForward } from './apply.js';
export { ChangeReader, type ChangeTarget } from './change-list.js';
export * from './counters.js';
export type { GraphWriter } from './graph-writer.js';
export type { CommitLog, History } from './history.js';
export type { StatementWriter } from './statement-writer.js';
export { changeFork, type ManagerOptions, TransactionManager } from './transaction-manager.js';
export { WriteTransaction } from './write-transaction.js';
export {
  type ChangeEvent,
  type EntityState,
  EventReader,
  type EventsHeader,
  type NodeSummary,
  stateBeyond,
} from './change-feed/events.js';
export { Follower } from './follower.js';
