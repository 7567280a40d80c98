/**
 * While the ledger is high, large requests wait, off the heap, until there is room. The wait has an end, because those
 * who hold the memory may be waiting too. A request then goes on, and fails if it does not fit.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { ledger, type SubAccount } from './ledger.js';
import type { Task } from './task.js';

const highBytes = ledger.limitBytes / 2;
/** A smaller request never waits. */
export const largeRequestBytes = ledger.limitBytes / 256;
const waitMsMax = 10_000;
/** Waiters look again at this interval, which spares every release a search for them. */
const pollMs = 10;

/** The accounts of the requests that are being decoded, oldest first. */
const decoding = new Set<SubAccount>();
let waitingCount = 0;

/** Whether the rest of a large request is better left with its client for now. */
export function isLedgerHigh(): boolean {
  return ledger.bytes > highBytes || waitingCount > 0;
}

export function* awaitRoom(): Task<void> {
  for (const end = performance.now() + waitMsMax; isLedgerHigh() && performance.now() < end;) yield sleep(pollMs);
}

function hasRoom(memory: SubAccount, wantedBytes: number): boolean {
  if (memory.bytes + wantedBytes < largeRequestBytes || ledger.bytes + wantedBytes <= highBytes) return true;
  // The oldest goes on if statements hold little, or requests that are half decoded would wait for each other.
  const [oldest] = decoding;
  if (oldest !== memory) return false;
  let statementBytes = ledger.bytes;
  for (const { bytes } of decoding) statementBytes -= bytes;
  return statementBytes <= highBytes / 2;
}

/** Runs `decode`, which charges `memory` and never waits, but only while there is room for it. */
export function* whileThereIsRoom<T>(decode: Task<T>, memory: SubAccount, encodedBytes: number): Task<T> {
  const end = performance.now() + waitMsMax;
  decoding.add(memory);
  try {
    for (;;) {
      while (!hasRoom(memory, Math.max(0, encodedBytes - memory.bytes)) && performance.now() < end) {
        waitingCount++;
        try {
          yield sleep(pollMs);
        } finally {
          waitingCount--;
        }
      }
      const step = decode.next();
      if (step.done === true) return step.value;
      yield;
    }
  } finally {
    decoding.delete(memory);
  }
}
