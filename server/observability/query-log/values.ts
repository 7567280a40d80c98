import { asList, isMap, toDisplayString, type MapValue, type Value } from '../../../core/index.js';

const hidden = "'******'";
const secretKey = /passw|pwd|secret|credential/i;
/** The parameters of one entry are cut at about this many characters. */
const lengthMax = 10_000;

const urlPassword = /(:\/\/[^\s/:@'"]{0,256}:)[^\s/'"]{1,1024}@/g;
const quotedCommand = /(\bSET\s+(?:PLAINTEXT\s+|ENCRYPTED\s+)?PASSWORD\s+(?:FROM\s+)?)(\\?['"])(?!\*{6}')[^\n]*/gi;

/**
 * Hides the password of an address such as `https://user:password@host`, and of a command that stands in a comment or
 * a string. Quotes cannot be paired there, so the rest of that line goes too.
 */
export function withoutPasswords(text: string): string {
  return text.replace(urlPassword, '$1******@').replace(quotedCommand, '$1$2******$2');
}

/** Writes values as Cypher, within a budget of characters. What is cut ends in `...`, and its brackets are closed. */
class ValueWriter {
  #left = lengthMax;

  write(value: Value): string {
    if (isMap(value)) return this.map(value, false);
    const list = value instanceof Uint8Array ? Array.from(value.subarray(0, lengthMax)) : asList(value);
    if (list !== null) return `[${this.#join(list, (item) => this.write(item))}]`;
    const isLong = typeof value === 'string' && value.length > this.#left + 2000;
    const text = withoutPasswords(toDisplayString(isLong ? value.slice(0, this.#left + 2000) : value));
    // A string is cut after its passwords are hidden, and not after half an escape.
    const shown =
      typeof value === 'string' && text.length > this.#left + 5
        ? `${text.slice(0, Math.max(1, this.#left)).replace(/\\+$/, '')}...'`
        : text;
    this.#left -= shown.length;
    return shown;
  }

  map(map: MapValue, hidesAll: boolean): string {
    const entry = ([key, value]: [string, Value]): string => {
      this.#left -= key.length;
      const name = /^\w+$/.test(key) ? key : `\`${key.slice(0, 200).replace(/['"`{}\\]/g, '_')}\``;
      return `${name}: ${hidesAll || secretKey.test(key) ? hidden : this.write(value)}`;
    };
    return `{${this.#join(map, entry)}}`;
  }

  #join<Item>(items: Iterable<Item>, write: (item: Item) => string): string {
    const parts: string[] = [];
    for (const item of items) {
      // Each item uses up some of the budget, which also bounds the depth.
      if ((this.#left -= 4) <= 0) return [...parts, '...'].join(', ');
      parts.push(write(item));
    }
    return parts.join(', ');
  }
}

/** As Neo4j logs parameters and metadata. The values of keys that sound like secrets are hidden, or else all. */
export function mapText(map: MapValue | undefined, hidesAll: boolean = false): string {
  return map === undefined || map.size === 0 ? '{}' : new ValueWriter().map(map, hidesAll);
}
