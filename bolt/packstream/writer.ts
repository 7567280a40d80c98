import { Marker } from './markers.js';

const initialBytes = 2048;
const chunkBytesMax = 0xffff;
/** Up to this length, copying characters in JavaScript beats a call of the native encoder. */
const shortStringLength = 40;
/** Above this length, measuring a string is cheaper than making room for three bytes a character. */
const longStringLength = 16 * 1024;

function headerBytes(size: number): number {
  return size < 16 ? 1 : size < 0x100 ? 2 : size < 0x10000 ? 3 : 5;
}

/** Writes PackStream values, and the chunks of Bolt around them, straight into one growing buffer. */
export class PackStreamWriter {
  #bytes = Buffer.allocUnsafeSlow(initialBytes);
  #view = new DataView(this.#bytes.buffer);
  #at = 0;
  /** The end of the last whole message, and so the start of the one that is being written. */
  #messagesEnd = 0;

  /** Counts whole messages only. */
  get length(): number {
    return this.#messagesEnd;
  }

  get capacity(): number {
    return this.#bytes.length;
  }

  /** Gives the whole messages and starts again in the same buffer: call `renew` if the bytes must outlast the next write. */
  take(): Buffer {
    const messages = this.#bytes.subarray(0, this.#messagesEnd);
    this.#at = this.#messagesEnd = 0;
    return messages;
  }

  /** What has been written of a message that has not ended. */
  get openBytes(): number {
    return this.#at - this.#messagesEnd;
  }

  /**
   * Returns a copy of the unfinished message's bytes as whole chunks, and continues the same message. There must be no
   * message before it.
   */
  takeOpenChunks(): Buffer {
    this.endMessage();
    const chunks = Buffer.from(this.take().subarray(0, -2));
    this.#claim(2);
    return chunks;
  }

  /** Moves an empty writer to a new buffer. */
  renew(capacity: number = initialBytes): void {
    this.#bytes = Buffer.allocUnsafeSlow(capacity);
    this.#view = new DataView(this.#bytes.buffer);
  }

  /** Drops a message that was begun and never ended, so a value that fails halfway leaves no trace. */
  beginMessage(tag: number, fieldCount: number): void {
    this.#at = this.#messagesEnd + 2;
    this.structure(tag, fieldCount);
  }

  endMessage(): void {
    const start = this.#messagesEnd;
    const bodyBytes = this.#at - start - 2;
    if (bodyBytes > chunkBytesMax) this.#spreadOverChunks(start, bodyBytes);
    else this.#view.setUint16(start, bodyBytes);
    const at = this.#claim(2);
    this.#view.setUint16(at, 0);
    this.#messagesEnd = this.#at;
  }

  /** Opens gaps for the chunks' lengths, from the back, so that each byte moves once. */
  #spreadOverChunks(start: number, bodyBytes: number): void {
    const chunkCount = Math.ceil(bodyBytes / chunkBytesMax);
    this.#claim(2 * (chunkCount - 1));
    for (let chunk = chunkCount - 1; chunk >= 0; chunk--) {
      const from = start + 2 + chunk * chunkBytesMax;
      const length = Math.min(chunkBytesMax, bodyBytes - chunk * chunkBytesMax);
      const to = from + 2 * chunk;
      this.#bytes.copyWithin(to, from, from + length);
      this.#view.setUint16(to - 2, length);
    }
  }

  /** Takes the next `count` bytes and returns where they start. May replace the buffer. */
  #claim(count: number): number {
    const at = this.#at;
    if (at + count > this.#bytes.length) this.#grow(at + count);
    this.#at = at + count;
    return at;
  }

  #grow(needed: number): void {
    const old = this.#bytes;
    this.renew(Math.max(needed, 2 * old.length));
    old.copy(this.#bytes, 0, 0, Math.min(this.#at, old.length));
  }

  byte(value: number): void {
    const at = this.#claim(1);
    this.#bytes[at] = value;
  }

  /** Bytes that are PackStream already. */
  raw(bytes: Uint8Array): void {
    const at = this.#claim(bytes.length);
    this.#bytes.set(bytes, at);
  }

  null(): void {
    this.byte(Marker.Null);
  }

  boolean(value: boolean): void {
    this.byte(value ? Marker.True : Marker.False);
  }

  /** `value` is a safe integer. */
  integer(value: number): void {
    const at = this.#claim(9);
    const view = this.#view;
    if ((value | 0) !== value) {
      view.setUint8(at, Marker.Int64);
      view.setInt32(at + 1, Math.floor(value / 2 ** 32));
      view.setUint32(at + 5, value >>> 0);
    } else if (value >= -16 && value < 0x80) {
      view.setInt8(at, value);
      this.#at = at + 1;
    } else if (value >= -0x80 && value < 0) {
      view.setUint8(at, Marker.Int8);
      view.setInt8(at + 1, value);
      this.#at = at + 2;
    } else if (value >= -0x8000 && value < 0x8000) {
      view.setUint8(at, Marker.Int16);
      view.setInt16(at + 1, value);
      this.#at = at + 3;
    } else {
      view.setUint8(at, Marker.Int32);
      view.setInt32(at + 1, value);
      this.#at = at + 5;
    }
  }

  wideInteger(value: number | bigint): void {
    if (Number.isSafeInteger(Number(value))) return this.integer(Number(value));
    const at = this.#claim(9);
    this.#bytes[at] = Marker.Int64;
    this.#view.setBigInt64(at + 1, BigInt(value));
  }

  float(value: number): void {
    const at = this.#claim(9);
    this.#bytes[at] = Marker.Float;
    this.#view.setFloat64(at + 1, value);
  }

  string(text: string): void {
    const length = text.length;
    if (length > shortStringLength) return this.#encodedString(text);
    const start = this.#at;
    this.#header(Marker.TinyString, Marker.String8, length);
    const at = this.#claim(length);
    const bytes = this.#bytes;
    let seen = 0;
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index);
      seen |= code;
      bytes[at + index] = code;
    }
    if (seen < 0x80) return;
    this.#at = start;
    this.#encodedString(text);
  }

  /** Encodes behind a header that would fit ASCII, and moves the bytes if they turn out to need a longer one. */
  #encodedString(text: string): void {
    const start = this.#claim(5 + (text.length > longStringLength ? Buffer.byteLength(text) : 3 * text.length));
    const guessedStart = start + headerBytes(text.length);
    const size = this.#bytes.write(text, guessedStart, this.#at - guessedStart);
    const realStart = start + headerBytes(size);
    if (realStart !== guessedStart) this.#bytes.copyWithin(realStart, guessedStart, guessedStart + size);
    this.#at = start;
    this.#header(Marker.TinyString, Marker.String8, size);
    this.#at += size;
  }

  /**
   * Writes an encoded `prefix` and the digits of a whole number as one string, without building a JavaScript string.
   */
  numberedString(prefix: Uint8Array, number: number): void {
    let digits = 1;
    for (let bound = 10; bound <= number; bound *= 10) digits++;
    this.#header(Marker.TinyString, Marker.String8, prefix.length + digits);
    this.raw(prefix);
    const start = this.#claim(digits);
    const bytes = this.#bytes;
    for (let at = start + digits - 1, rest = number; at >= start; at--, rest = Math.floor(rest / 10)) {
      bytes[at] = 0x30 + (rest % 10);
    }
  }

  strings(texts: readonly string[]): void {
    this.list(texts.length);
    for (let index = 0; index < texts.length; index++) this.string(texts[index]);
  }

  bytes(value: Uint8Array): void {
    this.#wideHeader(Marker.Bytes8, value.length);
    this.raw(value);
  }

  /** `size` values follow. */
  list(size: number): void {
    this.#header(Marker.TinyList, Marker.List8, size);
  }

  /** `size` keys follow, each with its value. */
  map(size: number): void {
    this.#header(Marker.TinyMap, Marker.Map8, size);
  }

  structure(tag: number, fieldCount: number): void {
    const at = this.#claim(2);
    this.#bytes[at] = Marker.TinyStructure + fieldCount;
    this.#bytes[at + 1] = tag;
  }

  #header(tinyMarker: number, marker8: number, size: number): void {
    if (size < 16) this.byte(tinyMarker + size);
    else this.#wideHeader(marker8, size);
  }

  #wideHeader(marker8: number, size: number): void {
    const step = size < 0x100 ? 0 : size < 0x10000 ? 1 : 2;
    const at = this.#claim(1 + (1 << step));
    this.#bytes[at] = marker8 + step;
    if (step === 0) this.#bytes[at + 1] = size;
    else if (step === 1) this.#view.setUint16(at + 1, size);
    else this.#view.setUint32(at + 1, size);
  }
}

/** The bytes of what `write` writes, for parts of replies that never change. */
export function packed(write: (writer: PackStreamWriter) => void): Uint8Array {
  const writer = new PackStreamWriter();
  writer.beginMessage(0, 0);
  write(writer);
  writer.endMessage();
  return Uint8Array.from(writer.take().subarray(4, -2));
}
