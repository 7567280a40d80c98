import { createReadStream } from 'node:fs';

export type Chunks = AsyncIterable<Buffer>;

export const chunkBytes = 1024 * 1024;

export function fileChunks(path: string): Chunks {
  return createReadStream(path, { highWaterMark: chunkBytes });
}

/** The start of a stream, which is `byteCount` long or more unless the stream is shorter, and the whole stream again. */
export async function peek(source: Chunks, byteCount: number): Promise<[head: Buffer, whole: Chunks]> {
  const iterator = source[Symbol.asyncIterator]();
  const parts: Buffer[] = [];
  let failure: { error: unknown } | null = null;
  try {
    for (let size = 0; size < byteCount; size += parts.at(-1)!.length) {
      const next = await iterator.next();
      if (next.done) break;
      parts.push(next.value);
    }
  } catch (error) {
    // Thrown later, at its place in the stream, so that the reader can name the line.
    failure = { error };
  }
  const head = parts.length === 1 ? parts[0] : Buffer.concat(parts);
  let headIsDue = true;
  // Not a generator: one that has not started would ignore `return`, and leave the source open.
  const whole: AsyncIterator<Buffer> = {
    async next() {
      if (headIsDue) {
        headIsDue = false;
        return { value: head };
      }
      if (failure !== null) throw failure.error;
      return iterator.next();
    },
    async return() {
      await iterator.return?.();
      return { done: true, value: undefined };
    },
  };
  return [head, { [Symbol.asyncIterator]: () => whole }];
}

export async function closeChunks(source: Chunks): Promise<void> {
  await source[Symbol.asyncIterator]().return?.();
}
