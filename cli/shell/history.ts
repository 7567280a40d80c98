import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

const entriesMax = 1000;

const lineOf = (entry: string): string => `${entry.replaceAll('\\', '\\\\').replaceAll('\n', '\\n')}\n`;
const entryOf = (line: string): string =>
  line.replace(/\\(.)/g, (_, character) => (character === 'n' ? '\n' : character));

/** What the user has typed, oldest first. In the file an entry is one line, with `\n` and `\\` escaped. */
export class History {
  all: string[] = [];
  #file: string | null;

  /** Without a file it lasts for this run only. */
  constructor(file: string | null) {
    this.#file = file;
    this.#withFile((path) => {
      mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
      const lines = existsSync(path) ? readFileSync(path, 'utf8').split('\n').filter(Boolean) : [];
      this.all = lines.slice(-entriesMax).map(entryOf);
      if (lines.length > 2 * entriesMax) writeFileSync(path, this.all.map(lineOf).join(''));
    });
  }

  /** An entry that may hold a password is not written to the file. */
  add(entry: string): void {
    if (entry.trim() === '' || entry === this.all.at(-1)) return;
    this.all.push(entry);
    if (!/passw|pwd|secret|credential|:connect\b.*\s['"]?-p/i.test(entry))
      this.#withFile((path) => appendFileSync(path, lineOf(entry), { mode: 0o600 }));
  }

  clear(): void {
    this.all = [];
    this.#withFile((path) => writeFileSync(path, '', { mode: 0o600 }));
  }

  #withFile(work: (path: string) => void): void {
    try {
      if (this.#file !== null) work(this.#file);
    } catch (error) {
      console.error(`The history is not saved: ${(error as Error).message}`);
      this.#file = null;
    }
  }
}
