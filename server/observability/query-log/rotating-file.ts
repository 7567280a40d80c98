import { closeSync, fstatSync, mkdirSync, openSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

export interface Rotation {
  /** 0 is never. */
  readonly rotationBytes: number;
  readonly keptFiles: number;
}

/** A file that is appended to, and becomes `FILE.1` when it is full, as `FILE.1` becomes `FILE.2`. */
export class RotatingFile {
  readonly #path: string;
  readonly #rotation: Rotation;
  #descriptor: number | null = null;
  #bytes = 0;
  /** False for a pipe or a device, such as `/dev/stdout`. */
  #canRotate = false;

  constructor(path: string, rotation: Rotation) {
    this.#path = path;
    this.#rotation = rotation;
    mkdirSync(dirname(path), { recursive: true });
    this.#open();
  }

  /** No entry is split between two files. */
  append(entries: readonly string[]): void {
    this.#followPath();
    const { rotationBytes } = this.#rotation;
    let batch = '';
    for (const entry of entries) {
      const bytes = Buffer.byteLength(entry);
      if (this.#canRotate && rotationBytes > 0 && this.#bytes > 0 && this.#bytes + bytes > rotationBytes) {
        writeFileSync(this.#descriptor!, batch);
        batch = '';
        this.#rotate();
      }
      batch += entry;
      this.#bytes += bytes;
    }
    writeFileSync(this.#descriptor!, batch);
  }

  /** The next `append` opens it again. */
  close(): void {
    if (this.#descriptor !== null) closeSync(this.#descriptor);
    this.#descriptor = null;
  }

  #open(): void {
    this.close();
    // Statements and parameters are the users' data.
    this.#descriptor = openSync(this.#path, 'a', 0o600);
    const status = fstatSync(this.#descriptor);
    this.#bytes = status.size;
    this.#canRotate = status.isFile() && !/^\/(?:dev|proc)\//.test(this.#path);
  }

  /** Another program, such as logrotate, may have moved or emptied the file. */
  #followPath(): void {
    const isOurs =
      this.#descriptor !== null &&
      (!this.#canRotate || statSync(this.#path, { throwIfNoEntry: false })?.size === this.#bytes);
    if (!isOurs) this.#open();
  }

  #rotate(): void {
    this.close();
    const nameOf = (age: number): string => (age === 0 ? this.#path : `${this.#path}.${age}`);
    const { keptFiles } = this.#rotation;
    rmSync(nameOf(keptFiles), { force: true });
    for (let age = keptFiles - 1; age >= 0; age--) {
      if (statSync(nameOf(age), { throwIfNoEntry: false })) renameSync(nameOf(age), nameOf(age + 1));
    }
    this.#open();
  }
}
