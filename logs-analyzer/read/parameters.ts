/**
 * Reads the parameters of a log entry. They look like a Cypher map, but Neo4j leaves quotes in strings as they are and
 * writes temporal values bare, and a long list may be cut short with `...`. None of it is ever run as Cypher.
 */

/** A value that only a server can make, by calling the function of this name. */
export class Constructed {
  constructor(
    readonly name: (typeof constructors)[number],
    readonly argument: Logged,
  ) {}
}

/** An integer is a `bigint`. */
export type Logged = null | boolean | bigint | number | string | Constructed | Logged[] | LoggedMap;
export type LoggedMap = { [key: string]: Logged };

const constructors = ['date', 'localtime', 'time', 'localdatetime', 'datetime', 'duration', 'point', 'uuid'] as const;
const [day, clock, zone] = [/[+-]?\d{4,}-\d\d-\d\d/, /\d\d:\d\d(?::[\d.]+)?/, /(?:Z|[+-][\d:]+)(?:\[[\w/+-]+\])?/].map(
  ({ source }) => source,
);
const bareForms = Object.entries({
  datetime: `${day}T${clock}${zone}`,
  localdatetime: `${day}T${clock}`,
  date: day,
  time: clock + zone,
  localtime: clock,
  duration: String.raw`P[\d.TYMWDHS-]+`,
}).map(([name, form]) => [name as Constructed['name'], new RegExp(form, 'y')] as const);
const words = new Map<string, Logged>([
  ['true', true],
  ['false', false],
  ['null', null],
  ['nan', NaN],
  ['infinity', Infinity],
  ['-infinity', -Infinity],
]);
const depthMax = 64;

class Unreadable extends Error {}

function unescape(text: string): string {
  return text.replace(
    /\\(?:u([\da-f]{4})|(['\\]))/gi,
    (_, code?: string, character?: string) => character ?? String.fromCharCode(parseInt(code!, 16)),
  );
}

class ParameterReader {
  #at = 0;

  constructor(readonly text: string) {}

  /** Takes what the pattern matches here, after any spaces. */
  take(pattern: RegExp): RegExpExecArray | null {
    while (this.text[this.#at] === ' ') this.#at++;
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.text);
    if (match !== null) this.#at = pattern.lastIndex;
    return match;
  }

  expect(pattern: RegExp): RegExpExecArray {
    const match = this.take(pattern);
    if (match === null) throw new Unreadable();
    return match;
  }

  value(depth: number): Logged {
    if (depth > depthMax) throw new Unreadable();
    if (this.take(/\[/y)) return this.#items(/\]/y, () => this.value(depth + 1));
    if (this.take(/\{/y))
      return Object.fromEntries(this.#items(/\}/y, () => [this.#key(), this.value(depth + 1)] as const));
    if (this.take(/'/y)) return this.#restOfString();
    for (const [name, form] of bareForms) {
      const bare = this.take(form);
      if (bare !== null) return new Constructed(name, bare[0]);
    }
    const number = this.take(/-?\d+(\.\d+)?(e[+-]?\d+)?/iy);
    if (number !== null) return (number[1] ?? number[2]) ? Number(number[0]) : BigInt.asIntN(64, BigInt(number[0]));
    const word = this.expect(/<?(-?\w+)>?/y)[1].toLowerCase();
    if (words.has(word)) return words.get(word)!;
    const name = constructors.find((one) => one === word);
    if (name === undefined || !this.take(/\(/y)) throw new Unreadable();
    const argument = this.value(depth + 1);
    this.expect(/\)/y);
    return new Constructed(name, argument);
  }

  /** A string ends at a quote after which a value could end. */
  #restOfString(): string {
    const mark = /\\[^]|'(?=[,)}\]])/g;
    mark.lastIndex = this.#at;
    for (let found = mark.exec(this.text); found !== null; found = mark.exec(this.text)) {
      if (found[0] !== "'") continue;
      const content = this.text.slice(this.#at, found.index);
      this.#at = mark.lastIndex;
      return unescape(content);
    }
    throw new Unreadable();
  }

  #key(): string {
    const [, quoted, plain] = this.expect(/(?:`([^`]*)`|([^:,{}[\]]+)):/y);
    return quoted ?? plain;
  }

  #items<Item>(end: RegExp, read: () => Item): Item[] {
    const items: Item[] = [];
    if (this.take(end)) return items;
    do if (!this.take(/\.\.\./y)) items.push(read());
    while (this.take(/,/y));
    this.expect(end);
    return items;
  }
}

/** Null if they cannot be read. */
export function readParameters(text: string): LoggedMap | null {
  if (!text.startsWith('{')) return null;
  try {
    return new ParameterReader(text).value(0) as LoggedMap;
  } catch (error) {
    if (error instanceof Unreadable) return null;
    throw error;
  }
}
