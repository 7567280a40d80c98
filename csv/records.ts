import type { Chunks } from './chunks.js';
import { InputError } from './input-error.js';
import type { RecordScanner } from './scanner.js';

/** Feeds the scanner, and yields it whenever it may have new records. Take them all before going on. */
export async function* feed(scanner: RecordScanner, text: Chunks): AsyncIterable<RecordScanner> {
  try {
    for await (const chunk of text) {
      scanner.feed(chunk);
      yield scanner;
    }
  } catch (error) {
    if (error instanceof InputError) error.line ??= scanner.lastLine();
    throw error;
  }
  scanner.end();
  yield scanner;
}
