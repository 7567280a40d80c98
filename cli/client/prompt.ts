import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';

export function canAsk(): boolean {
  return process.stdin.isTTY === true && process.stderr.isTTY === true;
}

/** Asks on the terminal. A secret is not echoed. */
export async function ask(question: string, isSecret: boolean = false): Promise<string> {
  const silence = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({
    input: process.stdin,
    output: isSecret ? silence : process.stderr,
    terminal: true,
  });
  const cancelled = new Promise<never>((_, reject) => terminal.once('close', () => reject(new Error('cancelled'))));
  if (isSecret) process.stderr.write(question);
  try {
    return await Promise.race([terminal.question(question), cancelled]);
  } finally {
    terminal.close();
    if (isSecret) process.stderr.write('\n');
  }
}
