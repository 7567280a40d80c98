import { Refusal } from '../../../callables/index.js';
import { ensureRoomForList, type MemoryAccount, type Value } from '../../../values/index.js';
import { JsonReader } from './json-reader.js';

/** 1 for the characters that can begin or end a value, a string or a comment. */
const isMark = new Uint8Array(128);
for (const mark of '"\'/*\\{}[],\n') isMark[mark.charCodeAt(0)] = 1;

/**
 * Cuts JSON that arrives in pieces into its top-level values, so that a file of many need not fit in memory. It only
 * follows brackets, strings and comments; `JsonReader` finds the faults.
 */
export class JsonSplitter {
  /** The start of a value that has not ended yet. */
  #pending = '';
  #depth = 0;
  /** What ends the string or comment that it is in, or nothing. */
  #closer = '';
  #previous = '';
  #isInOpenedList = false;
  #line = 1;

  /** With `opensLists`, a top-level list that starts with a map is cut into its items. */
  constructor(
    readonly memory: MemoryAccount,
    readonly opensLists: boolean,
  ) {}

  *push(text: string): Generator<Value> {
    let from = 0;
    for (let at = this.#nextBracketOrComma(text, 0); at < text.length; at = this.#nextBracketOrComma(text, at + 1)) {
      const mark = text[at];
      const top = Number(this.#isInOpenedList);
      if (mark === '{' && this.opensLists && this.#depth === 1 && top === 0) {
        const before = this.#pending + text.slice(from, at);
        if (before.trim() === '[') [this.#isInOpenedList, this.#pending, from] = [true, before.replace('[', ' '), at];
      }
      if (mark === '{' || mark === '[') this.#depth++;
      const isClosing = mark === '}' || mark === ']';
      if (isClosing) this.#depth--;
      const endsItem = top === 1 && ((mark === ',' && this.#depth === 1) || (mark === ']' && this.#depth === 0));
      if (!endsItem && !(isClosing && this.#depth <= 0)) continue;
      yield* this.#read(this.#pending + text.slice(from, endsItem ? at : at + 1), endsItem);
      [this.#pending, from, this.#isInOpenedList] = ['', at + 1, this.#depth > 0];
    }
    this.#pending += text.slice(from);
    ensureRoomForList(this.memory, this.#pending.length);
  }

  *end(): Generator<Value> {
    yield* this.#read(this.#pending);
    if (this.#isInOpenedList)
      throw new Refusal('This is not JSON: the list does not end', 'java.lang.RuntimeException');
  }

  /** The next that is in neither a string nor a comment, or the text's length. */
  #nextBracketOrComma(text: string, from: number): number {
    let at = from;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code >= 128 || isMark[code] === 0) this.#previous = '';
      else if (!this.#skips(text[at]) && '{}[],'.includes(text[at])) break;
    }
    return at;
  }

  /** Whether a character is part of a string or a comment. */
  #skips(mark: string): boolean {
    const previous = this.#previous;
    const closer = this.#closer;
    this.#previous = mark;
    if (closer === '') {
      if (mark === '"' || mark === "'") this.#closer = mark;
      else if (previous === '/' && (mark === '/' || mark === '*'))
        [this.#closer, this.#previous] = [mark === '/' ? '\n' : '/', ''];
      return this.#closer !== '';
    }
    const isEscaped = previous === '\\' && closer !== '\n' && closer !== '/';
    if (isEscaped) this.#previous = '';
    else if (mark === closer && (closer !== '/' || previous === '*')) this.#closer = this.#previous = '';
    return true;
  }

  *#read(text: string, isItem: boolean = false): Generator<Value> {
    ensureRoomForList(this.memory, text.length);
    const reader = new JsonReader(text, this.#line);
    if (isItem) yield reader.readLast();
    while (!reader.isAtEnd) yield reader.read();
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) this.#line++;
  }
}
