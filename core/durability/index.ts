export { DataDirectory } from './data-directory.js';
export type { DatabaseStorage, LoggedGraph, OpenedDatabase, Replay, StorageOptions } from './database-storage.js';
export type { Disk, Entry, KeyValueStore } from './disk.js';
export { StorageError, type StorageFault } from './errors.js';
export { crc32, FORMAT_VERSION, restoreTokens } from './format.js';
export { decodeGraph, encodeGraph, type GraphOrigin, originOf } from './graph-stream.js';
export { defaultRetention, type RecordSource, type Retention, TrimmedError } from './retention.js';
export * from './commit-record.js';
export { type Replicate, ReplicaLog } from './replica-log.js';
