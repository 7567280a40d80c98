// Java's character classes, as source for JavaScript expressions with the `v` flag.

export type CaseRule = 'exact' | 'ascii' | 'unicode';

export const anyCharacter = String.raw`[\s\S]`;
export const lineEnd = String.raw`[\n\r\x85\u2028\u2029]`;

const r = String.raw;

function escaped(code: number): string {
  return `\\u{${code.toString(16)}}`;
}

/** No script above this has cases. */
const lastCasedCode = 0x1e943;

const unlessLonger = (mapped: string, character: string): string => ([...mapped].length === 1 ? mapped : character);
const upperOf = (character: string): string => unlessLonger(character.toUpperCase(), character);
const lowerOf = (character: string): string =>
  character === 'İ' ? 'i' : unlessLonger(character.toLowerCase(), character);

/** Java takes two characters for equal, ignoring case, if they agree in this. So ı, İ, I and i are all equal. */
export const foldCase = (character: string): string => lowerOf(upperOf(character));

let codesByFold: Map<string, number[]> | undefined;

function otherCases(code: number, rule: CaseRule): number[] {
  const character = String.fromCodePoint(code);
  const [upper, folded] = [upperOf(character), foldCase(character)];
  if (upper === folded) return [];
  if (rule === 'ascii') return [upper, folded].map((variant) => variant.codePointAt(0)!);
  if (codesByFold === undefined) {
    codesByFold = new Map();
    for (const cased of casedCodesWithin(0, lastCasedCode)) {
      const key = foldCase(String.fromCodePoint(cased));
      codesByFold.set(key, [...(codesByFold.get(key) ?? []), cased]);
    }
  }
  return codesByFold.get(folded) ?? [];
}

let casedCodes: number[] | undefined;

function casedCodesWithin(low: number, high: number): number[] {
  if (high - low < 256) return Array.from({ length: high - low + 1 }, (_, index) => low + index);
  casedCodes ??= Array.from({ length: lastCasedCode + 1 }, (_, code) => code).filter((code) =>
    /\p{Changes_When_Casemapped}/u.test(String.fromCodePoint(code)),
  );
  return casedCodes.filter((code) => code >= low && code <= high);
}

export function rangeSource(low: number, high: number, rule: CaseRule): string {
  const range = low === high ? escaped(low) : `${escaped(low)}-${escaped(high)}`;
  const last = rule === 'exact' ? -1 : Math.min(high, rule === 'ascii' ? 0x7f : lastCasedCode);
  const others = new Set(low > last ? [] : casedCodesWithin(low, last).flatMap((code) => otherCases(code, rule)));
  const extra = [...others].filter((code) => code < low || code > high);
  return low === high && extra.length === 0 ? range : `[${range}${extra.map(escaped).join('')}]`;
}

export function complement(source: string): string {
  return `[${anyCharacter}--${source}]`;
}

const unicodeWord = r`[\p{Alphabetic}\p{M}\p{Nd}\p{Pc}\p{Join_Control}]`;

/** Each as it is by default, and under `(?U)`. */
const posixClasses = new Map<string, readonly [ascii: string, unicode: string]>([
  ['lower', ['[a-z]', r`\p{Lowercase}`]],
  ['upper', ['[A-Z]', r`\p{Uppercase}`]],
  ['ascii', [r`\p{ASCII}`, r`\p{ASCII}`]],
  ['alpha', ['[a-zA-Z]', r`\p{Alphabetic}`]],
  ['digit', ['[0-9]', r`\p{Nd}`]],
  ['alnum', ['[a-zA-Z0-9]', r`[\p{Alphabetic}\p{Nd}]`]],
  ['punct', [r`[\x21-\x2f\x3a-\x40\x5b-\x60\x7b-\x7e]`, r`\p{P}`]],
  ['graph', [r`[\x21-\x7e]`, complement(r`[\p{White_Space}\p{Cc}\p{Cs}\p{Cn}]`)]],
  ['print', [r`[\x20-\x7e]`, complement(r`[\p{Zl}\p{Zp}\p{Cc}\p{Cs}\p{Cn}]`)]],
  ['blank', [r`[ \t]`, r`[\t\p{Zs}]`]],
  ['cntrl', [r`[\x00-\x1f\x7f]`, r`\p{Cc}`]],
  ['xdigit', ['[0-9a-fA-F]', r`[\p{Nd}\p{Hex_Digit}]`]],
  ['space', [r`[ \t-\r]`, r`\p{White_Space}`]],
  ['word', ['[a-zA-Z0-9_]', unicodeWord]],
]);

const namedProperties = new Map([
  ['letter', r`\p{L}`],
  ['titlecase', r`\p{Lt}`],
  ['control', r`\p{Cc}`],
  ['punctuation', r`\p{P}`],
  ['whitespace', r`\p{White_Space}`],
  ['hexdigit', r`[\p{Nd}\p{Hex_Digit}]`],
  ['letterordigit', r`[\p{L}\p{Nd}]`],
  ['ld', r`[\p{L}\p{Nd}]`],
  ['l1', r`[\x00-\xff]`],
  ['spacechar', r`\p{Z}`],
  ['all', anyCharacter],
]);

/** JavaScript knows no blocks. These are the ones that patterns commonly name. */
const blocks = new Map([
  ['basiclatin', [0x0, 0x7f]],
  ['latin1supplement', [0x80, 0xff]],
  ['latinextendeda', [0x100, 0x17f]],
  ['combiningdiacriticalmarks', [0x300, 0x36f]],
  ['greek', [0x370, 0x3ff]],
  ['cyrillic', [0x400, 0x4ff]],
  ['hebrew', [0x590, 0x5ff]],
  ['arabic', [0x600, 0x6ff]],
  ['devanagari', [0x900, 0x97f]],
  ['thai', [0xe00, 0xe7f]],
  ['hiragana', [0x3040, 0x309f]],
  ['katakana', [0x30a0, 0x30ff]],
  ['cjkunifiedideographs', [0x4e00, 0x9fff]],
  ['hangulsyllables', [0xac00, 0xd7af]],
  ['emoticons', [0x1f600, 0x1f64f]],
]);

function nativeProperty(...candidates: string[]): string | undefined {
  return candidates
    .map((name) => `\\p{${name}}`)
    .find((source) => {
      try {
        // Not the `v` flag, which would admit properties of whole strings.
        return Boolean(new RegExp(source, 'u'));
      } catch {
        return false;
      }
    });
}

/** The inside of `\p{...}`. Undefined for a name that is not known. */
export function propertySource(text: string, unicodeClasses: boolean, ignoresCase: boolean): string | undefined {
  const match = /^(?:(Is|java|script=|sc=|gc=|general_category=)|(In|block=|blk=))?([\w -]+)$/.exec(text);
  if (match === null) return undefined;
  const [, prefix, blockPrefix, name] = match;
  const key = name.toLowerCase().replace(/[ _-]/g, '');
  if (blockPrefix !== undefined) {
    const block = blocks.get(key);
    return block && rangeSource(block[0], block[1], 'exact');
  }
  const unicode = unicodeClasses || prefix !== undefined;
  if (ignoresCase && /^(?:lower|upper)(?:case)?$|^l[lut]$/.test(key)) {
    return unicode || key.length === 2 ? r`\p{Cased}` : '[a-zA-Z]';
  }
  const titled = name.toLowerCase().replace(/(?<=^|_)./g, (letter) => letter.toUpperCase());
  return (
    posixClasses.get(key)?.[Number(unicode)] ??
    namedProperties.get(key) ??
    (prefix === undefined && name.length > 2 ? undefined : nativeProperty(name, titled, `Script=${titled}`))
  );
}

/** `\d`, `\S` and their like. Undefined for any other letter. */
export function shorthandSource(letter: string, unicodeClasses: boolean): string | undefined {
  const lower = letter.toLowerCase();
  const posix = (name: string): string => posixClasses.get(name)![Number(unicodeClasses)];
  const sources: Record<string, string | undefined> = {
    d: posix('digit'),
    s: posix('space'),
    w: posix('word'),
    h: r`[\t\u180e\p{Zs}]`,
    v: r`[\n-\r\x85\u2028\u2029]`,
  };
  const source = sources[lower];
  return source !== undefined && letter !== lower ? complement(source) : source;
}

export function wordBoundarySource(negated: boolean, unicodeClasses: boolean): string {
  const word = unicodeClasses ? unicodeWord : r`[\p{L}\p{Nd}_]`;
  const [afterWord, afterOther] = negated ? ['=', '!'] : ['!', '='];
  return `(?:(?<=${word})(?${afterWord}${word})|(?<!${word})(?${afterOther}${word}))`;
}
