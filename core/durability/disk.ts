/** All of Magpie's access to its data folder. Tests put a simulated disk here, and fail it at every step. */

export type Entry = readonly [key: string, value: Uint8Array];

/** An ordered key-value store with ASCII keys. A write that fails may or may not be there after a restart. */
export interface KeyValueStore {
  get(key: string): Promise<Uint8Array | undefined>;
  /** The entries from `start` to before `end`, in order. */
  entries(start: string, end: string): AsyncIterable<Entry>;
  /** All or nothing, and on the disk when the promise resolves. */
  put(entries: readonly Entry[]): Promise<void>;
  /** Not synced: after a crash, any of the keys may be back. */
  delete(keys: readonly string[]): Promise<void>;
  /** Not synced either. */
  deleteRange(start: string, end: string): Promise<void>;
  /** Roughly what these keys take on the disk. The newest writes may not count yet. */
  sizeOf?(start: string, end: string): Promise<number>;
  /** Gives back the space of deleted keys. */
  compact(start: string, end: string): Promise<void>;
  close(): Promise<void>;
}

export interface Disk {
  /** How to name the folder in a message. */
  readonly path: string;
  /** Keeps other processes out until `unlock`. */
  lock(): Promise<void>;
  unlock(): Promise<void>;
  readCatalog(): Promise<string | undefined>;
  /** All or nothing, and on the disk when the promise resolves. */
  writeCatalog(text: string): Promise<void>;
  /** Whether any database has left a folder. */
  hasDatabases(): Promise<boolean>;
  /** A store that is missing is damage, unless it is to be created. */
  openStore(database: number, name: 'log' | 'checkpoint', create: boolean): Promise<KeyValueStore>;
  readNote(database: number): Promise<Uint8Array | undefined>;
  /** Neither synced nor all or nothing. */
  writeNote(database: number, note: Uint8Array): Promise<void>;
  removeDatabase(database: number): Promise<void>;
}
