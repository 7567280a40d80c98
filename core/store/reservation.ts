/** Reserves the buffers of the arenas. They never grow, because a growable one makes every read several times slower. */
import { readFileSync } from 'node:fs';
import { endianness, totalmem } from 'node:os';
import { MessageChannel } from 'node:worker_threads';
import { allowance } from '../platform/index.js';
import { SLAB_BYTES } from './layout.js';

// Addresses, and sums of an address and a length, must stay positive 32-bit integers.
const ARENA_BYTES_MAX = 2 ** 33 - 2 * SLAB_BYTES;
const ARENA_BYTES_MIN = 2 ** 24;
const GAP_BYTES = 2 ** 28;

/** Whether memory counts only once it is touched. Windows, and Linux with strict accounting, count what is reserved. */
function isReservingFree(): boolean {
  if (process.platform !== 'linux') return process.platform !== 'win32';
  try {
    return readFileSync('/proc/sys/vm/overcommit_memory', 'latin1').trim() !== '2';
  } catch {
    return true;
  }
}

/**
 * Linux joins adjacent reservations, and refuses to start a child process if one exceeds the machine's memory. So each
 * buffer is placed behind a spacer, which is then freed. Each spacer is too large for the gaps that earlier ones left.
 */
function reserveApart(count: number): SharedArrayBuffer[] {
  const { port1: sink } = new MessageChannel();
  sink.close();
  return Array.from({ length: count }, (_, at) => {
    const spacer = new ArrayBuffer(GAP_BYTES + at * SLAB_BYTES);
    const buffer = new SharedArrayBuffer(ARENA_BYTES_MAX);
    // What is transferred to a closed port is freed at once, without waiting for the collector.
    sink.postMessage(null, [spacer]);
    return buffer;
  });
}

function reserveOne(): SharedArrayBuffer {
  for (let bytes = Math.min(ARENA_BYTES_MAX, totalmem()); ; bytes /= 2) {
    try {
      return new SharedArrayBuffer(bytes - (bytes % SLAB_BYTES));
    } catch (error) {
      if (bytes <= ARENA_BYTES_MIN) throw error;
    }
  }
}

/** `count` buffers of the largest size. Only one where that covers all memory, or the system does not grant more. */
export function reserveBuffers(count: number): SharedArrayBuffer[] {
  if (endianness() !== 'LE') throw new Error('Magpie needs a little-endian processor.');
  if (allowance.memoryBytes <= 2 ** 33 || !isReservingFree()) return [reserveOne()];
  try {
    return reserveApart(count);
  } catch {
    return [reserveOne()];
  }
}
