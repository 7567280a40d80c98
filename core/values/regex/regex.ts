import { DatabaseError, typeError } from '../../errors/index.js';
import { ensureRoomForString, type MemoryAccount } from '../memory.js';
import { typeNameOf } from '../type-text.js';
import type { Value } from '../value.js';
import { Matcher } from './matcher.js';
import { isRunOfCharacters, nativeSource, requiredRunOf, safeNativeLength } from './native.js';
import { invalidRegexError, parseRegex } from './parser.js';
import { Program } from './program.js';
import type { ParsedRegex } from './syntax.js';

const patternLengthMax = 50_000;
const nativeSourceLengthMax = 4000;
/** Bounds V8's stack, and the matches that are held at once. */
const nativeSearchLengthMax = 10_000;
const cachedPatternsMax = 256;

export interface RegexMatch {
  readonly start: number;
  readonly end: number;
  /** Group 0 is the whole match. A group that took no part is null. */
  readonly groups: readonly (string | null)[];
}

/** A regular expression in Java's syntax. No text makes it run for long: see `native.ts` and `matcher.ts`. */
export class Regex {
  readonly #parsed: ParsedRegex;
  readonly #native: RegExp | null;
  readonly #nativeLengthMax: number;
  readonly #nativeSearch: RegExp | null;
  readonly #requiredRun: RegExp | null;
  #program: Program | undefined;

  constructor(pattern: string) {
    if (pattern.length > patternLengthMax) throw invalidRegexError(`More than ${patternLengthMax} characters`);
    this.#parsed = parseRegex(pattern);
    const source = nativeSource(this.#parsed.root);
    this.#native = source === null || source.length > nativeSourceLengthMax ? null : new RegExp(`^${source}$`, 'v');
    this.#nativeLengthMax = this.#native === null ? -1 : safeNativeLength(this.#parsed.root);
    this.#nativeSearch = this.#native && isRunOfCharacters(this.#parsed.root) ? new RegExp(source!, 'gv') : null;
    const run = this.#native && requiredRunOf(this.#parsed.root);
    this.#requiredRun = run === null ? null : new RegExp(run, 'v');
  }

  get groupsByName(): ReadonlyMap<string, number> {
    return this.#parsed.groupsByName;
  }

  matchesWhole(text: string): boolean {
    if (text.length <= nativeSearchLengthMax && this.#requiredRun?.test(text) === false) return false;
    return text.length <= this.#nativeLengthMax ? this.#native!.test(text) : this.matcher(text).matchesWhole();
  }

  matcher(text: string): Matcher {
    return new Matcher((this.#program ??= new Program(this.#parsed)), text);
  }

  findAll(text: string): Iterable<RegexMatch> {
    const search = this.#nativeSearch;
    if (search === null || text.length > nativeSearchLengthMax) return this.#findByMatcher(text);
    const matches: RegexMatch[] = [];
    for (let match = search.exec(text); match !== null; match = search.exec(text))
      matches.push({ start: match.index, end: search.lastIndex, groups: [match[0]] });
    return matches;
  }

  *#findByMatcher(text: string): Generator<RegexMatch> {
    const matcher = this.matcher(text);
    const { registers } = matcher;
    for (let from = 0; from <= text.length && matcher.find(from);) {
      const start = registers[0];
      const end = registers[1];
      const groups: (string | null)[] = [];
      for (let at = 0; at < this.#parsed.groupCount * 2; at += 2)
        groups.push(registers[at + 1] < 0 ? null : text.slice(registers[at], registers[at + 1]));
      yield { start, end, groups };
      from = end > start ? end : end + (text.codePointAt(end)! > 0xffff ? 2 : 1);
    }
  }

  /** In `replacement`, `$1` and `${name}` stand for groups, and a backslash quotes the next character. */
  replaceAll(text: string, replacement: string, memory: MemoryAccount): string {
    let [result, copied] = ['', 0];
    let pieces: readonly (string | number)[] | undefined;
    for (const { start, end, groups } of this.findAll(text)) {
      result += text.slice(copied, start);
      for (const piece of (pieces ??= this.#readReplacement(replacement))) {
        const addition = typeof piece === 'string' ? piece : (groups[piece] ?? '');
        ensureRoomForString(memory, result.length + addition.length + text.length - end);
        result += addition;
      }
      copied = end;
    }
    return result + text.slice(copied);
  }

  #readReplacement(replacement: string): (string | number)[] {
    const { groupCount, groupsByName } = this.#parsed;
    const tokens = replacement.matchAll(/\\([^])|\$(\d+)|\$\{(\w+)\}|([^\\$]+)|[^]/g);
    return [...tokens].flatMap(([token, quoted, digits, name, plain]): (string | number)[] => {
      if (quoted !== undefined || plain !== undefined) return [quoted ?? plain];
      let length = 1;
      while (digits !== undefined && length < digits.length && Number(digits.slice(0, length + 1)) < groupCount)
        length++;
      const group = digits === undefined ? groupsByName.get(name) : Number(digits.slice(0, length));
      if (group !== undefined && group < groupCount) return [group, digits?.slice(length) ?? ''];
      throw new DatabaseError(
        'Neo.DatabaseError.Statement.ExecutionFailed',
        `No group for '${token}' in the replacement`,
      );
    });
  }
}

const regexesByPattern = new Map<string, Regex>();

export function compileRegex(pattern: string): Regex {
  let regex = regexesByPattern.get(pattern);
  if (regex === undefined) {
    if (regexesByPattern.size >= cachedPatternsMax) regexesByPattern.clear();
    regexesByPattern.set(pattern, (regex = new Regex(pattern)));
  }
  return regex;
}

/** `text =~ pattern`. */
export function matchesRegex(text: Value, pattern: Value): boolean | null {
  if (typeof text !== 'string' || pattern === null) return null;
  if (typeof pattern !== 'string')
    throw typeError(`A regular expression must be a STRING, but was ${typeNameOf(pattern)}`);
  return compileRegex(pattern).matchesWhole(text);
}
