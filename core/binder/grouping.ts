import type { CountStar, Expression as Syntax, FunctionCall } from '../../grammar/index.js';
import { bindExpression, valueOf } from './bind-expression.js';
import { bindAggregation, isAggregate } from './bind-function.js';
import type { Aggregation, Assignment, Clause } from './bound-query.js';
import { type Declared, read, type Typed } from './context.js';
import type { Scope } from './scope.js';
import { T } from './static-type.js';
import { findNode, isLiteral, sameSyntax, type SyntaxNode } from './syntax-search.js';

interface Computed {
  readonly syntax: Syntax;
  readonly declared: Declared;
}

/** Only a variable, or one property of it, counts as a grouping key inside a larger expression. */
function isRecognisedKey(syntax: Syntax): boolean {
  const isProperty = syntax.kind === 'property' || (syntax.kind === 'subscript' && isLiteral(syntax.index));
  return syntax.kind === 'variable' || (isProperty && syntax.subject.kind === 'variable');
}

/** Gathers the keys and aggregates of one projection into an `aggregate` clause. */
export class Grouping {
  readonly #before: Scope;
  readonly #keys: Assignment[] = [];
  readonly #aggregations: Aggregation[] = [];
  readonly #keyValues: Computed[] = [];
  readonly #aggregateValues: Computed[] = [];

  constructor(before: Scope) {
    this.#before = before;
  }

  get keys(): readonly Computed[] {
    return this.#keyValues;
  }

  /** `name` is that of the column, if the key is one. */
  addKey(syntax: Syntax, name: string | null): Declared {
    const { expression, type } = bindExpression(this.#before, syntax);
    const kept = syntax.kind === 'variable' && (name ?? syntax.name) === syntax.name && expression.kind === 'variable';
    const declared = kept ? { id: expression.variable, type } : this.#before.context.newVariable(name, type);
    if (!this.#keys.some((key) => key.variable === declared.id)) this.#keys.push({ variable: declared.id, expression });
    this.#keyValues.push({ syntax, declared });
    return declared;
  }

  /** Adds a constant key, so that an empty input gives no row, as with any other grouping key. */
  addConstantKey(): void {
    if (this.#keys.length > 0) return;
    const variable = this.#before.context.newVariable(null, T.boolean).id;
    this.#keys.push({ variable, expression: { kind: 'literal', value: true } });
  }

  /** Equal calls are computed once. */
  readonly addAggregate = (syntax: FunctionCall | CountStar): Typed => {
    const known = this.#aggregateValues.find((value) => sameSyntax(value.syntax, syntax));
    if (known !== undefined) return valueOf(known.declared);
    const { type, ...aggregation } = bindAggregation(this.#before, syntax);
    const declared = this.#before.context.newVariable(null, type);
    this.#aggregations.push({ variable: declared.id, ...aggregation });
    this.#aggregateValues.push({ syntax, declared });
    return { expression: read(declared.id), type };
  };

  /** Binds an expression over the groups: of aggregates, constants and the keys that have been added. */
  bindOverGroups(syntax: Syntax): Typed {
    const before = this.#before;
    const values = this.#keyValues.filter((key) => isRecognisedKey(key.syntax));
    const scope = before.successor({
      projected: { before, values, besideAggregate: true },
      aggregates: this.addAggregate,
    });
    for (const { syntax: key, declared } of values) {
      if (key.kind !== 'variable') continue;
      // A renamed key is also kept under its old id, so that other keys written with the old name are still recognised.
      const original = before.find(key.name)!;
      scope.set(key.name, original.id === declared.id ? declared : this.#keep(original));
    }
    if (this.#readsImport(syntax)) this.addConstantKey();
    return bindExpression(scope, syntax);
  }

  toClause(): Clause {
    return { kind: 'aggregate', keys: this.#keys, aggregations: this.#aggregations };
  }

  #keep(declared: Declared): Declared {
    const variable = declared.id;
    if (!this.#keys.some((key) => key.variable === variable)) this.#keys.push({ variable, expression: read(variable) });
    return declared;
  }

  /** Neo4j takes an imported variable that stands beside an aggregate for a grouping key. */
  #readsImport(syntax: Syntax): boolean {
    const imports = this.#before.imports?.scope;
    const { context } = this.#before;
    const isImport = (node: SyntaxNode): boolean =>
      node.kind === 'variable' && imports?.find(node.name as string) !== undefined;
    return imports !== undefined && findNode(syntax, isImport, (node) => !isAggregate(context, node)) !== undefined;
  }
}
