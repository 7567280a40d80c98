/**
 * The store's shared memory: an arena for each kind of structure. An address is the index of a 32-bit word in its arena, and
 * the code that reads a structure has that arena as a constant. Reserving an arena costs no resident memory.
 *
 * 1. The first slab of an arena is never written. Address 0 therefore stands for any absent page, and reads as zeros.
 * 2. On a machine whose memory fits one arena, all kinds share it.
 */
import { workerData } from 'node:worker_threads';
import { allowance } from '../platform/index.js';
import { SLAB_SHIFT } from './layout.js';
import { reserveBuffers } from './reservation.js';

export interface Arena {
  /** Its place in `arenas`. */
  readonly index: number;
  /** What it holds, for a message. */
  readonly contents: string;
  readonly buffer: SharedArrayBuffer;
  readonly words: Int32Array;
  /** By slab, the size of its blocks in words. Only the thread that owns the arenas has them. */
  readonly blockWords: Int32Array;
}

const contents = [
  'adjacency',
  'the records of nodes and relationships',
  'properties and views',
  'indexes and projections',
  'strings and lists',
];
const firstBlobArena = contents.length - 1;
/** A blob's address has two bits for its arena. */
const blobArenaCount = Math.min(4, Math.ceil(allowance.memoryBytes / 2 ** 33));

const inherited = (workerData as { magpieArenas?: SharedArrayBuffer[] } | null)?.magpieArenas;
const buffers = inherited ?? reserveBuffers(firstBlobArena + blobArenaCount);

/** Spread this into a worker's `workerData`, and the worker reads this thread's arenas. */
export const arenaWorkerData = { magpieArenas: buffers };

/** False in a worker that was given another thread's arenas: it may only read. */
export const ownsArenas = inherited === undefined;

/** A table with an entry for each slab. It is shared memory only because V8 does not collect garbage for the size of that. */
export function slabTable({ byteLength }: SharedArrayBuffer): Int32Array {
  return new Int32Array(new SharedArrayBuffer(ownsArenas ? 4 * ((byteLength / 4) >> SLAB_SHIFT) : 0));
}

export const arenas: readonly Arena[] = buffers.map((buffer, index) => ({
  index,
  contents: buffers.length === 1 ? 'graphs and indexes' : contents[Math.min(index, firstBlobArena)],
  buffer,
  words: new Int32Array(buffer),
  blockWords: slabTable(buffer),
}));

/** Adjacency, id sets, and the page tables that lead to the leaves in the next two. */
export const mainArena = arenas[0];
export const recordArena = arenas[1] ?? mainArena;
/** Cells that hold values: the leaves of property columns, and the trees of views. */
export const cellArena = arenas[2] ?? mainArena;
/** All other indexes, and the arrays of graph algorithms. */
export const indexArena = arenas[3] ?? mainArena;
export const blobArenas = arenas.length === 1 ? arenas : arenas.slice(firstBlobArena);

/** The main arena's words, in which a node's pairs are read. */
export const words = mainArena.words;

/** The cell arena as doubles. The one at an even address is `cellFloats[address >> 1]`. */
export const cellFloats = new Float64Array(cellArena.buffer);

/** How many words a block really has, which may be more than were asked for. */
export function capacityOf(arena: Arena, address: number): number {
  return arena.blockWords[address >> SLAB_SHIFT];
}

// Calling into the runtime costs more than a short loop does.
const LOOP_WORDS_MAX = 24;

/** Copies words. The two ranges may overlap. */
export function moveWords(memory: Int32Array, to: number, from: number, count: number): void {
  if (count > LOOP_WORDS_MAX) memory.copyWithin(to, from, from + count);
  else if (to < from) for (let i = 0; i < count; i++) memory[to + i] = memory[from + i];
  else for (let i = count - 1; i >= 0; i--) memory[to + i] = memory[from + i];
}

export function clearWords(memory: Int32Array, address: number, count: number): void {
  if (count > LOOP_WORDS_MAX) memory.fill(0, address, address + count);
  else for (let i = 0; i < count; i++) memory[address + i] = 0;
}
