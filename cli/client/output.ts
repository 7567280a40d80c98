import { once } from 'node:events';

const flushCharacters = 32 * 1024;

/** Standard output for long results: it gathers small pieces, and waits for a slow reader. */
export class Output {
  #pending = '';

  constructor() {
    // The reader has gone, as `head` does. Exit as a program that SIGPIPE ends would.
    process.stdout.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE') console.error(`magpie: cannot write the output: ${error.message}`);
      process.exit(error.code === 'EPIPE' ? 141 : 1);
    });
  }

  async write(text: string): Promise<void> {
    this.#pending += text;
    if (this.#pending.length >= flushCharacters) await this.flush();
  }

  async flush(): Promise<void> {
    const text = this.#pending;
    this.#pending = '';
    if (text !== '' && !process.stdout.write(text)) await once(process.stdout, 'drain');
  }
}
