export { DataDirectory } from './data-directory.js';
export type { DatabaseStorage, OpenedDatabase, Replay, StorageOptions } from './database-storage.js';
export type { Disk, Entry, KeyValueStore } from './disk.js';
export { StorageError, type StorageFault } from './errors.js';
export { FORMAT_VERSION } from './format.js';
export { decodeGraph, encodeGraph } from './graph-stream.js';
export * from './commit-record.js';
