/**
 * A file beside the log with the number of the last commit: [CRC-32][12 hex digits]. A log that lost its end looks just
 * like one whose last write never finished, and only this note tells them apart. It is written a moment after the
 * commits and never synced, so it does not slow them. It may be behind, missing or torn, but is never ahead.
 */
import { join } from 'node:path';
import type { Disk } from './disk.js';
import { StorageError } from './errors.js';
import { addChecksum, hex } from './format.js';

export const LAST_COMMIT_FILE = 'last-commit';
const DELAY_MS = 1000;

const encode = (sequence: number): Buffer => addChecksum(LAST_COMMIT_FILE, Buffer.from(hex(sequence, 12)));

export class LastCommitNote {
  readonly #disk: Disk;
  readonly #database: number;
  #sequence = 0;
  #timer: NodeJS.Timeout | undefined;
  #writing: Promise<void> = Promise.resolve();

  constructor(disk: Disk, database: number) {
    this.#disk = disk;
    this.#database = database;
  }

  /** Throws if the log ends before a commit that was durable. */
  async check(sequence: number, place: string): Promise<void> {
    const stored = Buffer.from((await this.#disk.readNote(this.#database)) ?? []);
    const noted = parseInt(stored.toString('latin1', 4), 16);
    if (!(noted > sequence) || !stored.equals(encode(noted))) return;
    throw new StorageError(
      'corrupt',
      `${place} is damaged: its log ends at commit ${sequence}, but commit ${noted} was acknowledged. Restore it from ` +
        `a backup or, to go on without those commits, delete ${join('databases', `${this.#database}`, LAST_COMMIT_FILE)}.`,
    );
  }

  advance(sequence: number): void {
    this.#sequence = sequence;
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      const write = (): Promise<void> => this.#disk.writeNote(this.#database, encode(this.#sequence));
      // A disk that fails here fails the next commit too, which reports it.
      this.#writing = this.#writing.then(write).catch(() => undefined);
    }, DELAY_MS).unref();
  }

  close(): Promise<void> {
    clearTimeout(this.#timer);
    return this.#writing;
  }
}
