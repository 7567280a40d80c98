/**
 * Tells Linux how a buffer's memory is used. Node has no such call, so it goes through koffi, an optional dependency. Advice
 * only saves time and memory: where it cannot be given, everything else works the same.
 */
import { createRequire } from 'node:module';

/** The values that `madvise` takes. */
const adviceCodes = {
  /** The contents are not needed, and the system may have the memory back. */
  discard: 4,
  /** Use pages of 2 MiB, which take fewer faults to fill and fewer lookups to read at random. */
  hugePages: 14,
} as const;

/** The part of koffi that is used. It may not be installed when this is compiled. */
interface Koffi {
  load(path: null): { func(declaration: string): (...args: number[]) => number };
  address(view: Uint8Array): bigint;
}

type Advise = (buffer: SharedArrayBuffer, from: number, to: number, code: number) => boolean;

function loadAdvise(): Advise {
  const koffi = createRequire(import.meta.url)('koffi') as Koffi;
  const symbols = koffi.load(null);
  const madvise = symbols.func('int madvise(uintptr_t address, size_t length, int advice)');
  const pageBytes = symbols.func('int getpagesize()')();
  return (buffer, from, to, code) => {
    const base = Number(koffi.address(new Uint8Array(buffer, 0, 1)));
    const start = Math.ceil((base + from) / pageBytes) * pageBytes;
    const end = Math.floor((base + to) / pageBytes) * pageBytes;
    return start >= end || madvise(start, end - start, code) === 0;
  };
}

let advise: Advise | null | undefined = process.platform === 'linux' ? undefined : null;

/** It holds for the whole pages between two offsets. False if the system was not told, or refused. */
export function adviseMemory(
  buffer: SharedArrayBuffer,
  from: number,
  to: number,
  advice: keyof typeof adviceCodes,
): boolean {
  try {
    if (advise === undefined) advise = loadAdvise();
  } catch {
    advise = null;
  }
  return advise?.(buffer, from, to, adviceCodes[advice]) ?? false;
}
