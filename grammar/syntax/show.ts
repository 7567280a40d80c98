import type { Yield } from './clauses.js';
import type { Span } from './common.js';
import type { Expression, Parameter } from './expressions.js';
import type { IndexType } from './schema.js';

export type ShowSubject =
  | { readonly of: 'indexes'; readonly type?: IndexType }
  | {
      readonly of: 'constraints';
      readonly entity?: 'node' | 'relationship';
      readonly type?: 'unique' | 'key' | 'exists' | 'type';
    }
  /** `executableBy` is a user's name, or `true` for the current user. */
  | { readonly of: 'functions'; readonly origin?: 'builtIn' | 'userDefined'; readonly executableBy?: string | true }
  | { readonly of: 'procedures'; readonly executableBy?: string | true }
  /** `names` gives a string or a list of strings. Several written strings arrive as one `list`. */
  | { readonly of: 'transactions' | 'settings'; readonly names?: Expression }
  | { readonly of: 'databases'; readonly name?: string | Parameter; readonly only?: 'default' | 'home' }
  | { readonly of: 'users'; readonly withAuth: boolean }
  | { readonly of: 'currentUser' | 'servers' }
  | { readonly of: 'roles'; readonly populated: boolean; readonly withUsers: boolean }
  /** `names` gives a list. Without it, `holders` are all roles or the current user. */
  | {
      readonly of: 'privileges';
      readonly holders: 'roles' | 'users';
      readonly names?: Expression;
      readonly form: 'columns' | 'commands' | 'revokeCommands';
    }
  | { readonly of: 'aliases'; readonly name?: string | Parameter };

/** A clause, so that a RETURN after it is the ordinary clause. It has `yield` or `where`, never both. */
export interface ShowClause extends Span {
  readonly kind: 'show';
  readonly subject: ShowSubject;
  readonly yield?: Yield;
  readonly where?: Expression;
}

export interface TerminateClause extends Span {
  readonly kind: 'terminate';
  /** Gives a string or a list of strings. */
  readonly ids: Expression;
  readonly yield?: Yield;
  readonly where?: Expression;
}
