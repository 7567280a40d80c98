/** What every stored value has in common: a format version that covers it, and a checksum. */
import zlib from 'node:zlib';
import type { Tokens } from '../store/index.js';
import { corruptError, StorageError } from './errors.js';

/** Only ever goes up. A release opens every earlier format, and refuses a later one without touching it. */
export const FORMAT_VERSION = 2;

export function checkFormatVersion(version: unknown, place: string): void {
  if (!Number.isInteger(version) || (version as number) < 1) throw corruptError(place, 'it names no format version');
  if ((version as number) <= FORMAT_VERSION) return;
  throw new StorageError(
    'newer-format',
    `${place} has format ${version}, and this Magpie reads formats up to ${FORMAT_VERSION}. Use a newer Magpie.`,
  );
}

/** For Node before 20.15, which has no `zlib.crc32`. */
export function portableCrc32(data: string | Uint8Array, initial: number = 0): number {
  let crc = ~initial;
  for (const byte of typeof data === 'string' ? Buffer.from(data) : data) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (0xedb88320 & -(crc & 1));
  }
  return ~crc >>> 0;
}

export const crc32: typeof portableCrc32 = zlib.crc32 ?? portableCrc32;

/** [CRC-32, little-endian][payload]. The key is part of the sum, so a value that turns up under another key fails. */
export function addChecksum(key: string, ...payload: Uint8Array[]): Buffer {
  const value = Buffer.concat([Buffer.allocUnsafe(4), ...payload]);
  value.writeUInt32LE(crc32(value.subarray(4), crc32(key)));
  return value;
}

export function verifyChecksum(key: string, value: Uint8Array, place: string): Buffer {
  const bytes = Buffer.from(value.buffer, value.byteOffset, value.length);
  if (bytes.length >= 4 && bytes.readUInt32LE() === crc32(bytes.subarray(4), crc32(key))) return bytes.subarray(4);
  throw corruptError(place, `the checksum of ${JSON.stringify(key)} is wrong`);
}

export function encodeJson(key: string, data: unknown): Buffer {
  return addChecksum(key, Buffer.from(JSON.stringify(data)));
}

export function decodeJson<T>(key: string, value: Uint8Array, place: string): T {
  return JSON.parse(verifyChecksum(key, value, place).toString()) as T;
}

/** Fixed-width hexadecimal, so that keys sort as their numbers do. */
export function hex(number: number, digits: number): string {
  return number.toString(16).padStart(digits, '0');
}

/** For labels, types and keys: the id of the first name given, and the names from there on. */
export type StoredTokens = [first: number, names: string[]][];

export function tokensSince(tokens: Tokens, known: readonly number[] = [0, 0, 0]): StoredTokens {
  return [tokens.labels, tokens.types, tokens.keys].map(({ names }, at) => [known[at], names.slice(known[at])]);
}

/** Only the first `counts` names of each kind. */
export function firstTokens(stored: StoredTokens, counts: readonly number[]): StoredTokens {
  return stored.map(([first, names], at) => [first, names.slice(0, counts[at] - first)]);
}

export function tokenCounts(tokens: Tokens): number[] {
  return [tokens.labels.size, tokens.types.size, tokens.keys.size];
}

export function restoreTokens(tokens: Tokens, stored: StoredTokens, place: string): void {
  [tokens.labels, tokens.types, tokens.keys].forEach((table, at) => {
    const [first, names] = stored[at];
    if (names.some((name, index) => table.intern(name) !== first + index))
      throw corruptError(place, 'a name is missing');
  });
}
