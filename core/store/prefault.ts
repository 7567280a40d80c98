import { Worker } from 'node:worker_threads';
import { allowance } from '../platform/index.js';
import { type Arena, mainArena, recordArena } from './arena.js';
import { RECORD_WORDS, SLAB_SHIFT } from './layout.js';
import { bytesFreeIn, slabs } from './slabs.js';

const RELATIONSHIPS_MIN = 4_000_000;
/** A pair at each end. */
const ADJACENCY_WORDS = 4;

/**
 * Has another core touch the memory that a graph's relationships will take, while this one loads its nodes. In a virtual
 * machine, the first touch of memory can take several times as long as filling it.
 */
export function prefaultRelationships(nodeCount: number, relationshipCount: number): void {
  if (relationshipCount < RELATIONSHIPS_MIN || allowance.workers === 1 || mainArena === recordArena) return;
  const range = (arena: Arena, skippedWords: number, wordCount: number): object => {
    const from = (slabs[arena.index].lowestFree << SLAB_SHIFT) + skippedWords;
    return { buffer: arena.buffer, from, to: from + Math.min(wordCount, bytesFreeIn(arena) / 4) };
  };
  const workerData = [
    range(recordArena, nodeCount * RECORD_WORDS, relationshipCount * RECORD_WORDS),
    range(mainArena, 0, relationshipCount * ADJACENCY_WORDS),
  ];
  // Nothing depends on this thread, so its failure does not matter.
  new Worker(new URL('./prefault-worker.js', import.meta.url), { workerData, execArgv: [] })
    .on('error', () => undefined)
    .unref();
}
