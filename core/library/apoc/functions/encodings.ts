import { randomUUID } from 'node:crypto';
import { Refusal } from '../../../callables/index.js';
import { ensureRoomForList, ensureRoomForString, type ListValue, mapOf, type MapValue } from '../../../values/index.js';
import { Config } from '../config.js';
import { bytesOf, compress, decompress } from '../formats/compression.js';
import { decodeText, encodeText } from '../java/charsets.js';
import { Library } from './library.js';

const library = new Library('apoc');
export const apocEncodings = library.definitions;

function fromBase64(text: string, encoding: 'base64' | 'base64url'): Buffer {
  const digits = text.replace(/={1,2}$/, '');
  const isWhole = digits === text ? text.length % 4 !== 1 : text.length % 4 === 0;
  if (isWhole && !(encoding === 'base64' ? /[^A-Za-z0-9+/]/ : /[^\w-]/).test(digits))
    return Buffer.from(digits, encoding);
  throw new Refusal(`The text is not in ${encoding}`);
}

function unescaped(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}

for (const [name, parameter, encoding] of [
  ['base64', 'text', 'base64'] as const,
  ['base64Url', 'url', 'base64url'] as const,
]) {
  library.addWithEnvironment(
    `text.${name}Encode(${parameter} :: STRING) :: STRING`,
    `Encodes UTF-8 as ${encoding}.`,
    ({ memory }, text: string) => {
      ensureRoomForString(memory, Buffer.byteLength(text) * 1.4);
      const encoded = Buffer.from(text).toString(encoding);
      return encoded.padEnd(Math.ceil(encoded.length / 4) * 4, '=');
    },
  );
  library.add(`text.${name}Decode(${parameter} :: STRING) :: STRING`, `Decodes ${encoding} as UTF-8.`, (text: string) =>
    fromBase64(text, encoding).toString(),
  );
}

library.addWithEnvironment(
  'text.urlencode(text :: STRING) :: STRING',
  'Encodes a string for a URL query.',
  ({ memory }, text: string) => {
    ensureRoomForString(memory, Buffer.byteLength(text) * 3);
    return new URLSearchParams([['', text]]).toString().slice(1);
  },
);
library.add('text.urldecode(text :: STRING) :: STRING', 'Decodes a string from a URL query.', (text: string) => {
  if (/%(?![\da-f]{2})/i.test(text)) throw new Refusal('The text has an incomplete or illegal % escape');
  return unescaped(text.replaceAll('+', ' '));
});

const inCharset = 'text :: STRING, charset = "UTF-8" :: STRING';
library.add(
  `text.byteCount(${inCharset}) :: INTEGER`,
  'The length in a character set.',
  (text: string, charset: string) => encodeText(text, charset).length,
);
library.addWithEnvironment(
  `text.bytes(${inCharset}) :: LIST<ANY>`,
  'The bytes in a character set, from 0 to 255.',
  ({ memory }, text: string, charset: string) => {
    const bytes = encodeText(text, charset);
    ensureRoomForList(memory, bytes.length);
    return Array.from(bytes);
  },
);

library.add(
  'util.compress(data :: STRING, config = {} :: MAP) :: BYTEARRAY',
  'Compresses a string, by `compression` and `charset`.',
  (text: string, settings: MapValue) => {
    const config = new Config(settings);
    return compress(encodeText(text, config.text('charset', 'UTF-8')), config.text('compression', 'GZIP'));
  },
);
library.addWithEnvironment(
  'util.decompress(data :: BYTEARRAY, config = {} :: MAP) :: STRING',
  'Undoes `apoc.util.compress`.',
  ({ memory }, data: Uint8Array | ListValue, settings: MapValue) => {
    const config = new Config(settings);
    return decodeText(
      decompress(memory, bytesOf(data), config.text('compression', 'GZIP')),
      config.text('charset', 'UTF-8'),
    );
  },
);

function uuidInBase64(uuid: string): string {
  const groups = /^([\da-f]{1,8})-([\da-f]{1,4})-([\da-f]{1,4})-([\da-f]{1,4})-([\da-f]{1,12})$/i.exec(uuid)?.slice(1);
  if (groups === undefined) throw new Refusal(`'${uuid}' is not a UUID`);
  const digits = groups.map((group, index) => group.padStart([8, 4, 4, 4, 12][index], '0'));
  return Buffer.from(digits.join(''), 'hex').toString('base64').slice(0, -2);
}

library.add('create.uuid() :: STRING', 'A random UUID, as a string.', () => randomUUID(), {
  random: true,
  deprecatedBy: 'randomUUID',
});
library.add('create.uuidBase64() :: STRING', 'A random UUID, in base64.', () => uuidInBase64(randomUUID()), {
  random: true,
});
library.add('create.uuidHexToBase64(uuid :: STRING) :: STRING', 'A UUID in base64.', uuidInBase64);
library.add('create.uuidBase64ToHex(base64Uuid :: STRING) :: STRING', 'A UUID from base64.', (text: string) => {
  const digits = fromBase64(text, 'base64').toString('hex');
  if (digits.length !== 32) throw new Refusal(`'${text}' is not a UUID in base64`);
  return digits.replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
});

const urlForm =
  /^([a-z][a-z\d+.-]*):(?=\/)(?:\/\/(?:([^/?#@]*)@)?(\[[^\]]*\]|[^/?#:]*)(?::(\d{0,9}))?)?(\/[^?#]*)?(?:\?([^#]*))?(?:#(.*))?$/i;
library.add('data.url(url :: STRING) :: MAP', 'The parts of a URL; null if it is none.', (url: string) => {
  const match = /[\s<>"{}|\\^`]/.test(url) ? null : urlForm.exec(url);
  if (match === null) return null;
  const [protocol, user, host, port, path, query, anchor] = Array.from(match.slice(1), (part?: string) =>
    part === undefined ? null : unescaped(part),
  );
  const file = (path ?? '') + (query === null ? '' : `?${query}`);
  return mapOf({
    protocol,
    user,
    host: host || null,
    port: port ? Number(port) : null,
    path: path ?? '',
    file,
    query,
    anchor,
  });
});
