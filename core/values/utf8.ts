// Short strings repeat, keys above all. A cached one is not decoded again, and V8 knows its hash already.
const cachedStringBytesMax = 32;
const stringCache = new Array<string>(4096).fill('');

function shortString(bytes: Buffer, start: number, end: number): string {
  const length = end - start;
  let hash = length;
  let seen = 0;
  for (let at = start; at < end; at++) {
    hash = (Math.imul(hash, 31) + bytes[at]) | 0;
    seen |= bytes[at];
  }
  if (seen >= 0x80) return bytes.toString('utf8', start, end);
  const slot = hash & (stringCache.length - 1);
  const cached = stringCache[slot];
  if (cached.length === length) {
    let index = 0;
    while (index < length && cached.charCodeAt(index) === bytes[start + index]) index++;
    if (index === length) return cached;
  }
  return (stringCache[slot] = bytes.toString('latin1', start, end));
}

export function decodeUtf8(bytes: Buffer, start: number, end: number): string {
  return end - start <= cachedStringBytesMax ? shortString(bytes, start, end) : bytes.toString('utf8', start, end);
}
