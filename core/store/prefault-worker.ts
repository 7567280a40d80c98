// The thread of `prefaultRelationships`. Adding 0 atomically makes a page resident, and loses no other thread's write.
import { workerData } from 'node:worker_threads';

const PAGE_WORDS = 1024;

for (const { buffer, from, to } of workerData as { buffer: SharedArrayBuffer; from: number; to: number }[]) {
  const words = new Int32Array(buffer);
  for (let at = from; at < Math.min(to, words.length); at += PAGE_WORDS) Atomics.add(words, at, 0);
}
