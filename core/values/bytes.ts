import { DatabaseError, outOfMemoryError } from '../errors/index.js';
import { decodeUtf8 } from './utf8.js';

/**
 * The primitives of stored formats, which never change:
 *
 * - varint: 7 bits a byte, low group first, the top bit meaning that more follows; at most 2^53 - 1.
 * - signed: a first byte of [more][6 low bits of the magnitude][sign], then the rest of the magnitude as a varint.
 * - f64, i64: little-endian.
 * - string: varint(byte length * 2 + wide), then UTF-8, or UTF-16LE if `wide`, which keeps a lone surrogate.
 */
const shortStringMax = 63;
const loneSurrogate = /\p{Surrogate}/u;

/** What a Buffer can hold on every Node. */
const bufferBytesMax = 2 ** 32 - 1;
/** Copying a larger buffer at once would hold up other work. */
const copyAtOnceBytesMax = 1 << 22;

export class PrimitiveWriter {
  #buffer: Buffer;
  #length = 0;
  /** Up to this length, writing needs no look at the room. */
  #limit: number;
  /** While a large buffer's last quarter is filled, its bytes are copied to its successor, four for each that is written. */
  #successor: Buffer | null = null;
  #copied = 0;

  constructor(capacityBytes: number = 256) {
    this.#buffer = Buffer.allocUnsafe(capacityBytes);
    this.#limit = capacityBytes;
  }

  get length(): number {
    return this.#length;
  }

  /** Forgets what was written after the first `length` bytes. */
  truncate(length: number = 0): void {
    this.#length = Math.min(length, this.#length);
    this.#copied = Math.min(length, this.#copied);
  }

  /** What has been written, without a copy: a `truncate` and further writes change it. */
  finish(): Uint8Array {
    return this.#buffer.subarray(0, this.#length);
  }

  u8(value: number): void {
    this.#reserve(1);
    this.#buffer[this.#length++] = value;
  }

  varint(value: number): void {
    this.#reserve(8);
    let rest = value;
    for (; rest > 0x7f; rest = Math.floor(rest / 0x80)) this.#buffer[this.#length++] = (rest & 0x7f) | 0x80;
    this.#buffer[this.#length++] = rest;
  }

  signed(value: number): void {
    const magnitude = Math.abs(value);
    this.u8((magnitude > 0x3f ? 0x80 : 0) | ((magnitude & 0x3f) << 1) | (value < 0 ? 1 : 0));
    if (magnitude > 0x3f) this.varint(Math.floor(magnitude / 0x40));
  }

  f64(value: number): void {
    this.#reserve(8);
    this.#length = this.#buffer.writeDoubleLE(value, this.#length);
  }

  i64(value: bigint): void {
    this.#reserve(8);
    this.#length = this.#buffer.writeBigInt64LE(value, this.#length);
  }

  /** With their length before them. */
  bytes(value: Uint8Array): void {
    this.varint(value.length);
    this.#reserve(value.length);
    this.#buffer.set(value, this.#length);
    this.#length += value.length;
  }

  string(value: string): void {
    if (value.length <= shortStringMax && this.#writeAscii(value)) return;
    const wide = loneSurrogate.test(value);
    const encoding = wide ? 'utf16le' : 'utf8';
    const byteLength = Buffer.byteLength(value, encoding);
    this.varint(byteLength * 2 + Number(wide));
    this.#reserve(byteLength);
    this.#length += this.#buffer.write(value, this.#length, byteLength, encoding);
  }

  // A native call costs more than copying a short string does.
  #writeAscii(value: string): boolean {
    this.#reserve(value.length + 1);
    const buffer = this.#buffer;
    let at = this.#length;
    buffer[at++] = value.length * 2;
    for (let index = 0; index < value.length; index++) {
      const unit = value.charCodeAt(index);
      if (unit > 0x7f) return false;
      buffer[at++] = unit;
    }
    this.#length = at;
    return true;
  }

  #reserve(count: number): void {
    if (this.#length + count > this.#limit) this.#makeRoom(this.#length + count);
  }

  #makeRoom(needed: number): void {
    if (needed > bufferBytesMax) throw outOfMemoryError("A transaction's changes cannot take more than 4 GiB.");
    if (needed > this.#buffer.length) {
      this.#buffer = this.#copyToSuccessor(this.#length, needed);
      this.#successor = null;
    }
    const capacity = (this.#limit = this.#buffer.length);
    if (capacity <= copyAtOnceBytesMax || capacity === bufferBytesMax) return;
    const due = Math.min(this.#length, 4 * needed - 3 * capacity);
    if (due > 0) this.#copyToSuccessor(due, needed);
    this.#limit = Math.min(capacity, needed + copyAtOnceBytesMax / 4);
  }

  #copyToSuccessor(end: number, needed: number): Buffer {
    if (this.#successor === null || this.#successor.length < needed) {
      this.#successor = Buffer.allocUnsafe(Math.min(bufferBytesMax, Math.max(this.#buffer.length * 2, needed)));
      this.#copied = 0;
    }
    if (end > this.#copied) this.#copied += this.#buffer.copy(this.#successor, this.#copied, this.#copied, end);
    return this.#successor;
  }
}

export function corruptValueError(reason: string): DatabaseError {
  return new DatabaseError('Neo.DatabaseError.General.StorageDamageDetected', `A stored value is damaged: ${reason}`);
}

export class PrimitiveReader {
  readonly #buffer: Buffer;

  constructor(
    bytes: Uint8Array,
    public offset: number = 0,
  ) {
    this.#buffer = Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get done(): boolean {
    return this.offset >= this.#buffer.length;
  }

  u8(): number {
    return this.#buffer[this.#take(1)];
  }

  varint(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 0x80) {
      const byte = this.u8();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
  }

  signed(): number {
    const first = this.u8();
    const magnitude = ((first >> 1) & 0x3f) + (first < 0x80 ? 0 : this.varint() * 0x40);
    return first & 1 ? -magnitude : magnitude;
  }

  f64(): number {
    return this.#buffer.readDoubleLE(this.#take(8));
  }

  i64(): bigint {
    return this.#buffer.readBigInt64LE(this.#take(8));
  }

  /** A copy, with a buffer of its own. */
  bytes(): Uint8Array<ArrayBuffer> {
    const start = this.#take(this.varint());
    return new Uint8Array(this.#buffer.subarray(start, this.offset));
  }

  string(): string {
    const header = this.varint();
    const start = this.#take(Math.floor(header / 2));
    if (header % 2 === 1) return this.#buffer.toString('utf16le', start, this.offset);
    return decodeUtf8(this.#buffer, start, this.offset);
  }

  #take(count: number): number {
    const start = this.offset;
    if (!(start + count <= this.#buffer.length)) throw corruptValueError('it ends too early');
    this.offset = start + count;
    return start;
  }
}
