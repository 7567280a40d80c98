import type { CountStar, Expression as Syntax, FunctionCall, Variable } from '../../grammar/index.js';
import type { BindContext, Declared, Typed } from './context.js';
import type { StaticType } from './static-type.js';
import { findVariable, sameSyntax } from './syntax-search.js';

/** Turns a call of an aggregate into a read of the variable that will hold its result. */
export type AggregateSink = (call: FunctionCall | CountStar) => Typed;

/**
 * What an expression after a projection can see of the scope before it, when grouping or DISTINCT may have merged rows.
 */
export interface Projected {
  readonly before: Scope;
  /** Expressions over `before` whose values are at hand. */
  readonly values: readonly { readonly syntax: Syntax; readonly declared: Declared }[];
  /** Beside an aggregate, a variable of `before` is an implicit grouping key. Elsewhere it is just gone. */
  readonly besideAggregate: boolean;
}

export interface CsvPlace {
  readonly file: Declared;
  readonly line: Declared;
}

export interface ScopeOptions {
  readonly projected?: Projected;
  readonly aggregates?: AggregateSink;
  readonly caseOperand?: Typed;
}

/** The variables that a subquery has from outside. No WITH drops them, and nothing may take their names. */
export interface Imports {
  readonly scope: Scope;
  /** Cypher 5 extends that ban to the variables of comprehensions, but only in EXISTS, COUNT and COLLECT. */
  readonly strict: boolean;
}

/** The names that are visible at one point of a query. A clause adds to its scope, and a projection starts a new one. */
export class Scope {
  readonly #own = new Map<string, Declared>();
  /** The variables for the file and line of the current LOAD CSV. They outlive a WITH, unless it merges rows. */
  csvPlace: CsvPlace | null;

  constructor(
    readonly context: BindContext,
    readonly imports: Imports | null = null,
    readonly parent: Scope | null = null,
    readonly options: ScopeOptions = {},
  ) {
    this.csvPlace = (parent ?? imports?.scope)?.csvPlace ?? null;
  }

  /** A scope whose names hide these, and end with it. It inherits none of the options. */
  child(options?: ScopeOptions): Scope {
    return new Scope(this.context, this.imports, this, options);
  }

  /** The scope after a projection, with nothing but the imports. */
  successor(options?: ScopeOptions): Scope {
    return new Scope(this.context, this.imports, null, options);
  }

  /** Finds what the query itself has declared or projected. */
  findLocal(name: string): Declared | undefined {
    return this.#own.get(name) ?? this.parent?.findLocal(name);
  }

  find(name: string): Declared | undefined {
    return this.findLocal(name) ?? this.imports?.scope.find(name);
  }

  /** What `*` stands for, sorted. */
  localNames(): string[] {
    return this.declaredNames().sort();
  }

  declaredNames(): string[] {
    return [...new Set([...(this.parent?.declaredNames() ?? []), ...this.#own.keys()])];
  }

  visibleNames(): string[] {
    return [...new Set([...this.localNames(), ...(this.imports?.scope.visibleNames() ?? [])])];
  }

  /** For a pattern, where a name that is not in scope declares a variable. */
  findInPattern(variable: Variable): Declared | undefined {
    const found = this.find(variable.name);
    return found === undefined && this.#hiderOf(variable.name)?.besideAggregate ? this.resolve(variable) : found;
  }

  resolve(variable: Variable): Declared {
    const { name } = variable;
    const found = this.find(name);
    if (found !== undefined) return found;
    const hider = this.#hiderOf(name);
    if (hider === undefined) return this.context.fail(variable, '42N62', `Variable \`${name}\` not defined`);
    if (hider.besideAggregate) {
      const message = `\`${name}\` is used beside an aggregate, but is no grouping key. Project it in a column of its own, or aggregate in a WITH before.`;
      return this.context.fail(variable, '42I18', message);
    }
    const message = `\`${name}\` is out of reach: after DISTINCT or an aggregation only what was projected remains.`;
    return this.context.fail(variable, '42N44', message);
  }

  /** Binds a name without any check. */
  set(name: string, declared: Declared): Declared {
    this.#own.set(name, declared);
    return declared;
  }

  /** Declares a name that must be new. */
  declare(variable: Variable, type: StaticType): Declared {
    this.checkUnused(variable);
    return this.set(variable.name, this.context.newVariable(variable.name, type));
  }

  /** Declares the variable of a comprehension or FOREACH, which may hide another. */
  declareIterator(variable: Variable, type: StaticType): Declared {
    if (this.imports?.strict) this.checkNotImported(variable);
    return this.set(variable.name, this.context.newVariable(variable.name, type));
  }

  checkUnused(variable: Variable): void {
    if (this.findLocal(variable.name) !== undefined) this.failDeclared(variable);
    this.checkNotImported(variable);
  }

  checkNotImported(variable: Variable): void {
    if (this.imports?.scope.find(variable.name) === undefined) return;
    const message = `\`${variable.name}\` would hide a variable from outside the subquery. Give it another name.`;
    this.context.fail(variable, '42N07', message);
  }

  failDeclared(variable: Variable): never {
    return this.context.fail(variable, '42N59', `Variable \`${variable.name}\` already declared`);
  }

  /** The variable that holds this expression's value, if a projection has computed it and its names still mean the same. */
  findProjected(syntax: Syntax, user: Scope = this): Declared | undefined {
    const { projected } = this.options;
    const value = projected?.values.find((candidate) => sameSyntax(candidate.syntax, syntax));
    if (projected === undefined || value === undefined) {
      return (this.parent ?? this.imports?.scope)?.findProjected(syntax, user);
    }
    const changed = findVariable(syntax, (name) => {
      const now = user.find(name);
      return now !== undefined && now.id !== projected.before.find(name)?.id;
    });
    return changed === undefined ? value.declared : undefined;
  }

  #hiderOf(name: string): Projected | undefined {
    const { projected } = this.options;
    if (projected?.before.find(name) !== undefined) return projected;
    const outer = this.parent ?? this.imports?.scope;
    return outer === undefined ? undefined : outer.#hiderOf(name);
  }
}
