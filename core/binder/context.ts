import { describeAt, type Expression as Syntax, positionAt, type Span } from '../../grammar/index.js';
import type { CypherVersion } from '../callables/index.js';
import { DatabaseError, type StatusCode } from '../errors/index.js';
import type { CypherType } from '../values/index.js';
import type { BindOptions } from './binding.js';
import type { Expression, VariableId } from './bound-expression.js';
import type { IndexHint, Notice, TokenUse } from './notifications.js';
import { type StaticType, toCypherType } from './static-type.js';

export interface Typed {
  readonly expression: Expression;
  readonly type: StaticType;
}

export interface Declared {
  readonly id: VariableId;
  readonly type: StaticType;
  /** Stands for the variable where it has no value yet, as within the CREATE that declares it. */
  readonly standIn?: Expression;
}

/** The ways of writing labels that one clause has used. Neo4j lets no clause mix the old with the new. */
export interface LabelStyles {
  colon?: Span;
  symbols?: boolean;
  is?: boolean;
}

export const nullLiteral: Expression = { kind: 'literal', value: null };

export function read(variable: VariableId): Expression {
  return { kind: 'variable', variable };
}

/** What one statement's binding gathers on its way. */
export class BindContext {
  readonly version: CypherVersion;
  readonly variables: { readonly name: string | null; readonly type: CypherType }[] = [];
  readonly parameters = new Set<string>();
  readonly procedures = new Set<string>();
  readonly notices: Notice[] = [];
  readonly tokenUses: TokenUse[] = [];
  readonly indexHints: IndexHint[] = [];
  readonly requiredIndexes = new Set<string>();
  labelStyles: LabelStyles = {};
  graph: string | Syntax | null = null;
  /** The updating clauses so far, and how many of them stand inside `IN TRANSACTIONS`. */
  writes = 0;
  batchedWrites = 0;
  batched = false;
  changesSchema = false;

  constructor(readonly options: BindOptions) {
    this.version = options.language === '25' ? 25 : 5;
  }

  newVariable(name: string | null, type: StaticType): Declared {
    return { id: this.variables.push({ name, type: toCypherType(type) }) - 1, type };
  }

  /** Gives an anonymous variable a name, for plans. False if it has one. */
  nameOnce(id: VariableId, name: string): boolean {
    if (this.variables[id].name !== null) return false;
    this.variables[id] = { ...this.variables[id], name };
    return true;
  }

  notify(kind: Notice['kind'], at: Span, description: string): void {
    if (this.notices.some((notice) => notice.kind === kind && notice.offset === at.start)) return;
    this.notices.push({ kind, description, offset: at.start });
  }

  useToken(kind: TokenUse['kind'], token: Span & { readonly name: string }): void {
    // Only read-only statements are warned of unknown names, and a script's CREATE may hold a million of them.
    if (this.writes === 0) this.tokenUses.push({ kind, name: token.name, offset: token.start });
  }

  /** A syntax error with the GQL status 42001, caused by the status `reason`. */
  fail(at: Span | number, reason: string, message: string): never {
    return this.failWith('Neo.ClientError.Statement.SyntaxError', at, ['42001', reason], message);
  }

  /** `statuses` are the GQL status and that of its cause, if any. */
  failWith(code: StatusCode, at: Span | number, statuses: readonly string[], message: string): never {
    const { text } = this.options;
    const offset = typeof at === 'number' ? at : at.start;
    const position = positionAt(text, offset);
    const [gqlStatus, reason] = statuses;
    const cause = reason === undefined ? undefined : new DatabaseError(code, message, { gqlStatus: reason, position });
    throw new DatabaseError(code, describeAt(message, text, offset), { gqlStatus, position, cause });
  }
}
