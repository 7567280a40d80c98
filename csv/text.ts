// Converts a file to valid UTF-8. A byte-order mark is obeyed; a code page is never guessed.
import { isUtf8 } from 'node:buffer';
import { unpack } from './archives.js';
import { type Chunks, closeChunks, peek } from './chunks.js';
import { CutShortError, InputError } from './input-error.js';

export interface TextOptions {
  /** A name that `TextDecoder` knows, such as `windows-1252`. A byte-order mark overrides it. */
  readonly encoding?: string;
  /** How this reader's user names an encoding, for the message about a file that is not UTF-8. */
  readonly encodingHint: string;
}

const byteOrderMarks: readonly (readonly [mark: string, encoding: string])[] = [
  ['\xef\xbb\xbf', 'utf-8'],
  ['\xff\xfe\0\0', 'utf-32le'],
  ['\0\0\xfe\xff', 'utf-32be'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
];

function markedEncoding(head: Buffer): readonly [mark: string, encoding: string | undefined] {
  const start = head.toString('latin1', 0, 4);
  const marked = byteOrderMarks.find(([mark]) => start.startsWith(mark));
  if (marked) return marked;
  // Text does not begin with NULs, so a NUL in every second byte means UTF-16 without a byte-order mark.
  if (/^([^\0]\0){2}/.test(start)) return ['', 'utf-16le'];
  return ['', /^(\0[^\0]){2}/.test(start) ? 'utf-16be' : undefined];
}

/** Where the last character starts if the bytes may end inside it, or else their length. */
function endOfWholeCharacters(bytes: Buffer): number {
  for (let at = bytes.length - 1; at >= 0 && at >= bytes.length - 3 && bytes[at] >= 0x80; at--) {
    if (bytes[at] >= 0xc0) return at;
  }
  return bytes.length;
}

function* checkUtf8(bytes: Buffer, hint: string, Fault: typeof InputError): Iterable<Buffer> {
  if (isUtf8(bytes)) return yield bytes;
  const repaired = Buffer.from(bytes.toString());
  let at = 0;
  while (at < bytes.length && bytes[at] === repaired[at]) at++;
  while (!isUtf8(bytes.subarray(0, at))) at--;
  // The reader gets the text before the fault, so that it can name the line.
  yield bytes.subarray(0, at);
  throw new Fault(
    `the encoding is not UTF-8 (byte 0x${bytes[at].toString(16).toUpperCase()}); it may be Latin-1 or Windows-1252. ` +
      `Save the file as UTF-8, or ${hint}`,
  );
}

interface Decoder {
  decode(bytes: Buffer, options: { stream: boolean }): string;
}

function utf32Decoder(littleEndian: boolean): Decoder {
  let rest: Buffer = Buffer.alloc(0);
  return {
    decode(bytes, { stream }) {
      let text = '';
      rest = Buffer.concat([rest, bytes]);
      const end = stream ? rest.length & ~3 : rest.length;
      for (let at = 0; at < end; at += 4) {
        text += String.fromCodePoint(littleEndian ? rest.readUInt32LE(at) : rest.readUInt32BE(at));
      }
      rest = rest.subarray(end);
      return text;
    },
  };
}

/** Null for UTF-8, which only needs checking. */
function decoderFor(encoding: string): Decoder | null {
  if (/^utf-32[lb]e$/i.test(encoding)) return utf32Decoder(/le$/i.test(encoding));
  try {
    const decoder = new TextDecoder(encoding.replace(/^latin-/i, 'latin'), { fatal: true });
    return decoder.encoding === 'utf-8' ? null : decoder;
  } catch {
    throw new InputError(`"${encoding}" is not a known encoding; try UTF-8, UTF-16 or windows-1252`);
  }
}

async function* transcode(source: Chunks, decoder: Decoder, encoding: string): Chunks {
  const decode = (bytes: Buffer, stream: boolean): Buffer => {
    try {
      return Buffer.from(decoder.decode(bytes, { stream }));
    } catch {
      throw new (stream ? InputError : CutShortError)(
        `the text from here on is not valid in its encoding, ${encoding}`,
      );
    }
  };
  for await (const chunk of source) yield decode(chunk, true);
  yield decode(Buffer.alloc(0), false);
}

async function* validate(source: Chunks, hint: string): Chunks {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of source) {
    const bytes = rest.length === 0 ? chunk : Buffer.concat([rest, chunk]);
    const end = endOfWholeCharacters(bytes);
    rest = bytes.subarray(end);
    yield* checkUtf8(bytes.subarray(0, end), hint, InputError);
  }
  yield* checkUtf8(rest, hint, CutShortError);
}

async function* skipBytes(source: Chunks, count: number): Chunks {
  for await (const chunk of source) {
    yield chunk.subarray(count);
    count = 0;
  }
}

/** Unpacked, without a byte-order mark, and in chunks that each end at the end of a character. */
export async function* utf8Chunks(source: Chunks, options: TextOptions): Chunks {
  const [head, whole] = await peek(unpack(source), 4);
  try {
    const [mark, encoding = options.encoding ?? 'utf-8'] = markedEncoding(head);
    const decoder = decoderFor(encoding);
    const body = skipBytes(whole, mark.length);
    yield* decoder === null ? validate(body, options.encodingHint) : transcode(body, decoder, encoding);
  } finally {
    await closeChunks(whole);
  }
}
