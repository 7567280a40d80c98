/** A query in Lucene's classic syntax, before analysis. A `field` of null stands for every field of the index. */
export type TextQuery =
  | { readonly kind: 'group'; readonly clauses: readonly Clause[] }
  | { readonly kind: 'boost'; readonly factor: number; readonly query: TextQuery }
  | ({ readonly field: string | null } & FieldQuery);

export type FieldQuery =
  | { readonly kind: 'words'; readonly text: string }
  | { readonly kind: 'phrase'; readonly text: string; readonly slop: number }
  | { readonly kind: 'fuzzy'; readonly text: string; readonly edits: number }
  /** These two keep their backslashes. */
  | { readonly kind: 'wildcard' | 'regex'; readonly pattern: string }
  | {
      readonly kind: 'range';
      readonly low: string | null;
      readonly high: string | null;
      readonly includesLow: boolean;
      readonly includesHigh: boolean;
    };

export interface Clause {
  readonly conjunction: 'and' | 'or' | null;
  readonly modifier: 'required' | 'prohibited' | null;
  readonly query: TextQuery;
}

/** A query that is malformed, or too large. */
export class TextQueryError extends Error {}

const nestingMax = 100;
const clausesMax = 1024;

const termStart = String.raw`(?:[^ \t\n\r\u3000+\-!():^[\]"{}~*?\\/]|\\[^])`;
const termRest = `(?:${termStart}|[+\\-*?])`;
const sticky = (source: string): RegExp => new RegExp(source, 'y');
const keyword = (words: string): string => `(?:${words})(?!${termRest})`;

const forms = {
  space: /[ \t\n\r\u3000]*/y,
  and: sticky(keyword('AND|&&')),
  or: sticky(keyword(String.raw`OR|\|\|`)),
  // An operator with a space after it is a word.
  required: /\+(?![ \t\n\r\u3000])/y,
  prohibited: sticky(String.raw`[-!](?![ \t\n\r\u3000])|${keyword('NOT')}`),
  bareOperator: /[-+!][ \t\n\r\u3000]/y,
  field: sticky(String.raw`(${termStart}(?:${termStart}|[+-])*|\*)\s*:`),
  term: sticky(`(?!${keyword(String.raw`AND|OR|NOT|&&|\|\|`)})(?:${termStart}|[*?])${termRest}*`),
  quoted: /"((?:[^"\\]|\\[^])*)"/y,
  regex: /\/((?:\\\/|[^/])*)\//y,
  rangeEnd: /"((?:[^"\\]|\\[^])+)"|([^ \]}]+)/y,
  boost: /\^(\d+(?:\.\d+)?)/y,
  slop: sticky(`~((?:${termStart}|[+-])*)`),
};

export function unescapeText(text: string): string {
  return text.replace(/\\u([\da-fA-F]{4})|\\([^])/g, (_, hex?: string, character?: string) =>
    hex === undefined ? character! : String.fromCharCode(parseInt(hex, 16)),
  );
}

export function parseTextQuery(text: string): TextQuery {
  return new Parser(text).parse();
}

class Parser {
  readonly #text: string;
  #at = 0;
  #clauseCount = 0;

  constructor(text: string) {
    this.#text = text;
  }

  parse(): TextQuery {
    const query = this.#group(null, 0);
    if (this.#peek() !== undefined) throw this.#error();
    return query;
  }

  #error(): TextQueryError {
    const found = this.#at < this.#text.length ? this.#text.slice(this.#at, this.#at + 20) : '<EOF>';
    return new TextQueryError(`Encountered "${found}" at line 1, column ${this.#at}.`);
  }

  #peek(): string | undefined {
    forms.space.lastIndex = this.#at;
    forms.space.test(this.#text);
    return this.#text[(this.#at = forms.space.lastIndex)];
  }

  #match(form: RegExp): RegExpExecArray | null {
    this.#peek();
    form.lastIndex = this.#at;
    const match = form.exec(this.#text);
    if (match !== null) this.#at = form.lastIndex;
    return match;
  }

  #expect(form: RegExp): RegExpExecArray {
    const match = this.#match(form);
    if (match === null) throw this.#error();
    return match;
  }

  #group(field: string | null, depth: number): TextQuery {
    if (depth > nestingMax) throw new TextQueryError(`The query has more than ${nestingMax} levels of parentheses.`);
    const clauses: Clause[] = [];
    do {
      if (++this.#clauseCount > clausesMax) throw new TextQueryError(`The query has more than ${clausesMax} clauses.`);
      const conjunction = clauses.length === 0 ? null : this.#match(forms.and) ? 'and' : this.#match(forms.or) && 'or';
      const modifier = this.#match(forms.required) ? 'required' : this.#match(forms.prohibited) && 'prohibited';
      const named = this.#match(forms.field);
      clauses.push({ conjunction, modifier, query: this.#clause(named ? unescapeText(named[1]) : field, depth) });
    } while (this.#peek() !== undefined && this.#peek() !== ')');
    return { kind: 'group', clauses };
  }

  #clause(field: string | null, depth: number): TextQuery {
    const boosted = (query: TextQuery, boost: RegExpExecArray | null): TextQuery =>
      boost === null ? query : { kind: 'boost', factor: Number(boost[1]), query };
    if (this.#match(/\(/y)) {
      const group = this.#group(field, depth + 1);
      this.#expect(/\)/y);
      return boosted(group, this.#match(forms.boost));
    }
    const opening = this.#match(/[[{]/y);
    if (opening !== null) return boosted({ field, ...this.#range(opening[0] === '[') }, this.#match(forms.boost));
    const quoted = this.#match(forms.quoted);
    const regex = quoted === null ? this.#match(forms.regex) : null;
    const term = quoted ?? regex ?? this.#match(forms.bareOperator) ?? this.#expect(forms.term);
    let boost = this.#match(forms.boost);
    const slop = this.#match(forms.slop)?.[1];
    boost ??= this.#match(forms.boost);
    let query: FieldQuery;
    if (quoted !== null) query = { kind: 'phrase', text: unescapeText(quoted[1]), slop: Math.trunc(Number(slop)) || 0 };
    else query = regex === null ? termQuery(term[0], slop) : { kind: 'regex', pattern: regex[1] };
    return boosted({ field, ...query }, boost);
  }

  #range(includesLow: boolean): FieldQuery {
    const end = (): string | null => {
      const [, quoted, bare] = this.#expect(forms.rangeEnd);
      return bare === '*' ? null : unescapeText(quoted ?? bare);
    };
    const low = end();
    this.#expect(/TO(?= )/y);
    const high = end();
    return { kind: 'range', low, high, includesLow, includesHigh: this.#expect(/[\]}]/y)[0] === ']' };
  }
}

function termQuery(written: string, slop: string | undefined): FieldQuery {
  if (/[*?]/.test(written.replace(/\\[^]/g, ''))) return { kind: 'wildcard', pattern: written };
  const text = unescapeText(/^[-+!]/.test(written) ? written[0] : written);
  if (slop === undefined) return { kind: 'words', text };
  // A number below 1 is a similarity and not an edit distance, as in early versions of Lucene.
  const amount = slop === '' || Number.isNaN(Number(slop)) ? 2 : Number(slop);
  if (amount < 0 || (amount > 1 && !Number.isInteger(amount))) {
    throw new TextQueryError('An edit distance must be a whole number that is not negative.');
  }
  const edits = amount >= 1 || amount === 0 ? amount : Math.trunc((1 - Math.fround(amount)) * [...text].length);
  return { kind: 'fuzzy', text, edits: Math.min(edits, 2) };
}
