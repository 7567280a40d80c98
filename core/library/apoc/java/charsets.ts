// The character sets that every Java has.

import { Refusal } from '../../../callables/index.js';

type Charset = 'UTF8' | 'UTF16' | 'UTF16BE' | 'UTF16LE' | 'UTF32' | 'ISO88591' | 'USASCII';

function charsetNamed(name: string): Charset {
  const plain = name
    .toUpperCase()
    .replace(/[-_]/g, '')
    .replace('LATIN1', 'ISO88591')
    .replace(/^ASCII/, 'USASCII');
  if (/^(?:UTF(?:8|16|16BE|16LE|32)|ISO88591|USASCII)$/.test(plain)) return plain as Charset;
  const known = 'UTF-8, UTF-16, UTF-16BE, UTF-16LE, UTF-32, ISO-8859-1 and US-ASCII';
  throw new Refusal(`'${name}' is none of the character sets ${known}`, 'java.io.UnsupportedEncodingException');
}

/** A character that the set lacks becomes `?`. */
export function encodeText(text: string, name: string): Buffer {
  const charset = charsetNamed(name);
  if (charset === 'UTF8') return Buffer.from(text);
  if (charset === 'UTF16LE') return Buffer.from(text, 'utf16le');
  if (charset === 'UTF32')
    return Buffer.from(Uint32Array.from(text, (letter) => letter.codePointAt(0)!).buffer).swap32();
  if (charset === 'ISO88591') return Buffer.from(text.replace(/[\u0100-\u{10ffff}]/gu, '?'), 'latin1');
  if (charset === 'USASCII') return Buffer.from(text.replace(/\P{ASCII}/gu, '?'), 'latin1');
  return Buffer.from(charset === 'UTF16' && text !== '' ? `\ufeff${text}` : text, 'utf16le').swap16();
}

export function decodeText(bytes: Uint8Array, name: string): string {
  const charset = charsetNamed(name);
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (charset === 'UTF8') return buffer.toString();
  if (charset === 'ISO88591' || charset === 'USASCII') return buffer.toString('latin1');
  if (charset === 'UTF32') {
    const codes = Array.from({ length: bytes.length >> 2 }, (_, at) => buffer.readUInt32BE(4 * at));
    return codes.map((code) => String.fromCodePoint(code > 0x10ffff ? 0xfffd : code)).join('');
  }
  const isLittleEndian = charset === 'UTF16LE' || (charset === 'UTF16' && bytes[0] === 0xff && bytes[1] === 0xfe);
  return new TextDecoder(isLittleEndian ? 'utf-16le' : 'utf-16be').decode(bytes);
}
