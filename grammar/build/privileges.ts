/**
 * GRANT, DENY and REVOKE of privileges. They are read from the tokens and not by the grammar, in which their words,
 * such as NAME, NODES and LABEL, would have to be keywords of every query.
 */
import type { CypherToken } from '../scan/tokens.js';
import { isWord, T } from '../scan/vocabulary.js';
import type { PrivilegeCommand, PrivilegeSpecification, Text } from '../syntax/index.js';
import type { Source } from './source.js';

type Argument = 'none' | 'properties' | 'labels' | 'users' | 'globs';
/** What follows ON. `elements` is a graph, and perhaps some of its nodes or relationships. */
type Target = 'database' | 'graph' | 'elements' | 'dbms' | 'data';

/** The first whose words fit is taken. */
const forms: readonly (readonly [words: string, action: string, Argument, Target])[] = [
  ['ACCESS', 'access', 'none', 'database'],
  ['CREATE INDEX(?:ES)?', 'create_index', 'none', 'database'],
  ['DROP INDEX(?:ES)?', 'drop_index', 'none', 'database'],
  ['SHOW INDEX(?:ES)?', 'show_index', 'none', 'database'],
  ['INDEX(?:ES)?(?: MANAGEMENT)?', 'index', 'none', 'database'],
  ['CREATE CONSTRAINTS?', 'create_constraint', 'none', 'database'],
  ['DROP CONSTRAINTS?', 'drop_constraint', 'none', 'database'],
  ['SHOW CONSTRAINTS?', 'show_constraint', 'none', 'database'],
  ['CONSTRAINTS?(?: MANAGEMENT)?', 'constraint', 'none', 'database'],
  ['CREATE NEW (?:NODE )?LABELS?', 'create_label', 'none', 'database'],
  ['CREATE NEW (?:RELATIONSHIP )?TYPES?', 'create_reltype', 'none', 'database'],
  ['CREATE NEW (?:PROPERTY )?NAMES?', 'create_propertykey', 'none', 'database'],
  ['NAME(?: MANAGEMENT)?', 'token', 'none', 'database'],
  ['SHOW TRANSACTIONS?', 'show_transaction', 'users', 'database'],
  ['TERMINATE TRANSACTIONS?', 'terminate_transaction', 'users', 'database'],
  ['TRANSACTION(?: MANAGEMENT)?', 'transaction_management', 'users', 'database'],
  ['ALL(?: (?:DATABASE )?PRIVILEGES)?(?= ON (?:HOME )?DATABASES? )', 'database_actions', 'none', 'database'],
  ['ALL(?: (?:GRAPH )?PRIVILEGES)?(?= ON (?:HOME )?GRAPHS? )', 'graph_actions', 'none', 'graph'],
  ['TRAVERSE', 'traverse', 'none', 'elements'],
  ['READ', 'read', 'properties', 'elements'],
  ['MATCH', 'match', 'properties', 'elements'],
  ['MERGE', 'merge', 'properties', 'elements'],
  ['WRITE', 'write', 'none', 'graph'],
  ['CREATE(?= ON )', 'create_element', 'none', 'elements'],
  ['DELETE', 'delete_element', 'none', 'elements'],
  ['SET PROPERTY', 'set_property', 'properties', 'elements'],
  ['SET LABEL', 'set_label', 'labels', 'graph'],
  ['REMOVE LABEL', 'remove_label', 'labels', 'graph'],
  ['EXECUTE PROCEDURES?', 'execute_procedure', 'globs', 'dbms'],
  ['EXECUTE (?:USER (?:DEFINED )?)?FUNCTIONS?', 'execute_function', 'globs', 'dbms'],
  ['LOAD', 'load', 'none', 'data'],
];

/** Privileges of Neo4j that are not enforced here, and so cannot be given. */
const unenforced =
  /^(?:IMMUTABLE|START|STOP|IMPERSONATE|EXECUTE (?:BOOSTED|ADMIN(?:ISTRATOR)?)|LOAD ON (?:CIDR|URL)|(?:\w+ ){1,4}?ON DBMS)(?= )/;

const wordsMax = 8;

export type ReadCommand = PrivilegeCommand | { readonly kind: 'unsupportedCommand'; readonly words: string };

export function readPrivilegeCommand(source: Source): ReadCommand {
  return new PrivilegeReader(source).read();
}

class PrivilegeReader {
  readonly #source: Source;
  readonly #tokens: readonly CypherToken[];
  #at = 0;

  constructor(source: Source) {
    this.#source = source;
    this.#tokens = source.tokens;
  }

  read(): ReadCommand {
    if (this.#take('USE') !== null) this.#dottedName();
    const verb = this.#expect('GRANT|DENY|REVOKE(?: GRANT| DENY)?', 'GRANT, DENY or REVOKE');
    const form = forms.find(([words]) => this.#fits(words) !== null);
    const refused = form === undefined || form[1] === 'load' ? unenforced.exec(this.#words()) : null;
    if (refused !== null) return { kind: 'unsupportedCommand', words: `${verb} ${refused[0]}` };
    if (form === undefined) this.#fail('a privilege, such as ACCESS, MATCH or WRITE');
    const [words, action, argument, target] = form;
    if (action === 'merge' && verb.endsWith('DENY')) this.#fail('a privilege other than MERGE, which cannot be denied');
    this.#take(words);
    const stated = this.#argument(argument);
    this.#expect('ON', 'ON');
    const privilege = { action, entities: null, names: null, properties: null, ...stated, ...this.#target(target) };
    if (target === 'elements' && this.#take('FOR') !== null) {
      return { kind: 'unsupportedCommand', words: `${verb} with a condition on properties (FOR ... WHERE)` };
    }
    const revokes = verb.startsWith('REVOKE');
    this.#expect(revokes ? 'FROM' : 'TO', revokes ? 'FROM' : 'TO');
    const roles = this.#list(() => this.#text());
    this.#takeSymbol(T.SEMICOLON);
    if (this.#type > 0) this.#fail('the end of the command');
    const denies = verb === 'REVOKE' ? null : verb.endsWith('DENY');
    return { kind: revokes ? 'revokePrivilege' : 'grantPrivilege', denies, privilege, roles };
  }

  #argument(argument: Argument): Partial<PrivilegeSpecification> {
    switch (argument) {
      case 'none':
        return {};
      case 'labels':
        return { names: this.#starOr(() => this.#name()) };
      case 'globs':
        return { names: this.#list(() => this.#glob()) };
      case 'properties': {
        this.#expectSymbol(T.LBRACE, "'{'");
        const properties = this.#starOr(() => this.#name());
        this.#expectSymbol(T.RBRACE, "'}'");
        return { properties };
      }
      case 'users': {
        if (!this.#takeSymbol(T.LPAREN)) return {};
        const names = this.#starOr(() => this.#text());
        this.#expectSymbol(T.RPAREN, "')'");
        return { names };
      }
    }
  }

  #target(target: Target): Partial<PrivilegeSpecification> & Pick<PrivilegeSpecification, 'databases'> {
    if (target === 'dbms' || target === 'data') {
      this.#expect(target === 'dbms' ? 'DBMS' : 'ALL DATA', target === 'dbms' ? 'DBMS' : 'ALL DATA');
      return { databases: null };
    }
    const noun = target === 'database' ? 'DATABASE' : 'GRAPH';
    const isHome = this.#expect(`HOME ${noun}|${noun}S?`, `${noun} or HOME ${noun}`).startsWith('HOME');
    const databases = isHome
      ? 'home'
      : this.#starOr(() => (this.#type === T.PARAMETER ? this.#text() : this.#dottedName()));
    if (target !== 'elements') return { databases };
    const kind = this.#take('ELEMENTS?|NODES?|RELATIONSHIPS?');
    const entities =
      kind?.[0] === 'N'
        ? (['node'] as const)
        : kind?.[0] === 'R'
          ? (['relationship'] as const)
          : (['node', 'relationship'] as const);
    const names = kind === null ? null : this.#starOr(() => this.#name());
    // Neo4j 4 wrote `(*)` after the labels.
    if (kind !== null && this.#takeSymbol(T.LPAREN))
      for (const type of [T.STAR, T.RPAREN]) this.#expectSymbol(type, "'(*)'");
    return { databases, entities, names };
  }

  get #type(): number {
    return this.#tokens[this.#at]?.type ?? -1;
  }

  /** The next words in upper case, each followed by a space. Any other token is `?`. */
  #words(): string {
    const tokens = this.#tokens.slice(this.#at, this.#at + wordsMax);
    const texts = tokens.map(({ start, end }) => this.#source.text.slice(start, end));
    return texts.map((text) => `${/^[a-z]{1,20}$/i.test(text) ? text.toUpperCase() : '?'} `).join('');
  }

  #fits(pattern: string): string | null {
    return new RegExp(`^(?:${pattern})(?= )`).exec(this.#words())?.[0] ?? null;
  }

  #take(pattern: string): string | null {
    const words = this.#fits(pattern);
    if (words !== null) this.#at += words.split(' ').length;
    return words;
  }

  #expect(pattern: string, expected: string): string {
    return this.#take(pattern) ?? this.#fail(expected);
  }

  #takeSymbol(type: number): boolean {
    return this.#type === type && ++this.#at > 0;
  }

  #expectSymbol(type: number, expected: string): void {
    if (!this.#takeSymbol(type)) this.#fail(expected);
  }

  #list<Item>(item: () => Item): Item[] {
    const items = [item()];
    while (this.#takeSymbol(T.COMMA)) items.push(item());
    return items;
  }

  #starOr<Item>(item: () => Item): Item[] | null {
    return this.#takeSymbol(T.STAR) ? null : this.#list(item);
  }

  #name(): string {
    if (!isWord(this.#type)) this.#fail('a name');
    return this.#source.nameText(this.#tokens[this.#at++]);
  }

  #dottedName(): string {
    let name = this.#name();
    while (this.#takeSymbol(T.DOT)) name += `.${this.#name()}`;
    return name;
  }

  #text(): Text {
    const isName = this.#type !== T.PARAMETER && this.#type !== T.STRING_LITERAL;
    return isName ? this.#name() : this.#source.textOf(this.#tokens[this.#at++]);
  }

  /** Names, dots, `*` and `?`, with no space between them. */
  #glob(): string {
    let glob = '';
    do {
      const token = this.#tokens[this.#at];
      const written = this.#type > 0 ? this.#source.text.slice(token.start, token.end) : '';
      if (isWord(this.#type)) glob += this.#name();
      else if (/^[\w.*?]+$/.test(written)) glob += (this.#at++, written);
      else if (glob === '') this.#fail('a name, in which * and ? may stand for characters');
      else break;
    } while (this.#tokens[this.#at]?.start === this.#tokens[this.#at - 1].end);
    return glob;
  }

  #fail(expected: string): never {
    const { text } = this.#source;
    const { start, end } = this.#type > 0 ? this.#tokens[this.#at] : { start: text.length, end: text.length };
    return this.#source.fail(
      `Invalid input '${text.slice(start, Math.min(end, start + 40))}': expected ${expected}`,
      start,
    );
  }
}
