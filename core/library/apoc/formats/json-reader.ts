import { Refusal } from '../../../callables/index.js';
import { ensureRoomForList, float, integer, type MemoryAccount, type Value } from '../../../values/index.js';

const nestingMax = 1000;
const escapes: Readonly<Record<string, string | undefined>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };
const numberForm = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/y;
const wordForm = /[+-]?[\p{L}\p{N}_$]+/uy;
const constants = new Map<string, Value>([
  ...Object.entries({ true: true, false: false, null: null, NaN }),
  ...Object.entries({ Infinity, '+Infinity': Infinity, '-Infinity': -Infinity, '+INF': Infinity, '-INF': -Infinity }),
]);

/**
 * Reads JSON as leniently as APOC does: with comments, single quotes, bare keys and NaN. JSON.parse would
 * also lose what tells 1.0 from 1, and the last digits of a large integer.
 */
export class JsonReader {
  #at = 0;

  /** `firstLine` is for messages, where the text is part of a file. */
  constructor(
    readonly text: string,
    readonly firstLine: number = 1,
  ) {}

  get isAtEnd(): boolean {
    return this.#peek() === undefined;
  }

  read(depth: number = 0): Value {
    if (depth > nestingMax) throw this.#refusal(`at most ${nestingMax} levels of nesting`);
    const first = this.#peek();
    if (first === '"' || first === "'") return this.#string();
    if (this.#take('[')) {
      const items: Value[] = [];
      if (this.#take(']')) return items;
      do items.push(this.read(depth + 1));
      while (this.#continues(']'));
      return items;
    }
    if (!this.#take('{')) return this.#scalar();
    const entries = new Map<string, Value>();
    if (this.#take('}')) return entries;
    do entries.set(this.#key(), this.read(depth + 1));
    while (this.#continues('}'));
    return entries;
  }

  readLast(): Value {
    const value = this.read();
    if (!this.isAtEnd) throw this.#refusal("','");
    return value;
  }

  /** The next character that is neither space nor comment. */
  #peek(): string | undefined {
    const { text } = this;
    for (;;) {
      while (this.#at < text.length && text.charCodeAt(this.#at) <= 32) this.#at++;
      if (this.#at >= text.length) return undefined;
      if (text[this.#at] !== '/' || !'/*'.includes(text[this.#at + 1])) return text[this.#at];
      const close = text[this.#at + 1] === '/' ? '\n' : '*/';
      const end = text.indexOf(close, this.#at + 2);
      this.#at = end < 0 ? text.length : end + close.length;
    }
  }

  #take(mark: string): boolean {
    if (this.#peek() !== mark) return false;
    this.#at++;
    return true;
  }

  #continues(close: string): boolean {
    if (this.#take(',')) return true;
    if (this.#take(close)) return false;
    throw this.#refusal(`',' or '${close}'`);
  }

  #match(form: RegExp): RegExpExecArray | null {
    form.lastIndex = this.#at;
    const match = form.exec(this.text);
    if (match !== null) this.#at = form.lastIndex;
    return match;
  }

  #key(): string {
    const first = this.#peek();
    const key = first === '"' || first === "'" ? this.#string() : this.#match(wordForm)?.[0];
    if (key === undefined || !this.#take(':')) throw this.#refusal(key === undefined ? 'a key' : "':'");
    return key;
  }

  #scalar(): Value {
    const number = this.#match(numberForm);
    if (number === null) {
      const constant = constants.get(this.#match(wordForm)?.[0] ?? '');
      if (constant === undefined) throw this.#refusal('a value');
      return constant;
    }
    const [text, fraction, exponent] = number;
    if (fraction !== undefined || exponent !== undefined) return float(Number(text));
    if (text.length < 16) return Number(text) + 0;
    const fits = text.length <= 20 && BigInt.asIntN(64, BigInt(text)) === BigInt(text);
    return fits ? integer(BigInt(text)) : float(Number(text));
  }

  #string(): string {
    const { text } = this;
    const quote = text.charCodeAt(this.#at);
    let result = '';
    let from = this.#at + 1;
    for (let at = from; ; at++) {
      const code = text.charCodeAt(at);
      if (code >= 32 && code !== quote && code !== 92) continue;
      result += text.slice(from, at);
      this.#at = at + 1;
      if (code === quote) return result;
      if (code !== 92) throw this.#refusal('the end of the string', at);
      const digits = text[++at] === 'u' ? text.slice(at + 1, (at += 4) + 1) : null;
      if (digits !== null && !/^[\da-f]{4}$/i.test(digits)) throw this.#refusal('four hexadecimal digits');
      result += digits === null ? (escapes[text[at]] ?? text[at]) : String.fromCharCode(parseInt(digits, 16));
      from = at + 1;
    }
  }

  #refusal(expected: string, at: number = this.#at): Refusal {
    const lines = this.text.slice(0, at).split('\n');
    const place = `line ${this.firstLine + lines.length - 1}, column ${lines.at(-1)!.length + 1}`;
    return new Refusal(`This is not JSON: expected ${expected} at ${place}`, 'java.lang.RuntimeException');
  }
}

/** The first value of a text, or null if it has none. */
export function parseJson(memory: MemoryAccount, text: string): Value {
  ensureRoomForList(memory, text.length);
  const reader = new JsonReader(text);
  return reader.isAtEnd ? null : reader.read();
}
