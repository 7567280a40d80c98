import type { VariableId } from '../../binder/index.js';
import { assert } from '../../errors/index.js';
import type { EntityKind } from '../../index/index.js';
import { type Code, js } from './code.js';
import type { Block, Flow } from './flow.js';

/** A value in generated code, in the cheapest form that it has. Its code has no side effects, and may be repeated. */
export type Typed =
  /**
   * A `Value`. An `integer` is a `number`; a `boolean` may be null. A *late* value is built when its code first runs, and
   * has `isNull`, which tests it without that.
   */
  | { readonly type: 'value' | 'integer' | 'boolean'; readonly code: Code; readonly isNull?: Code }
  /** A bare id, with -1 for null. */
  | { readonly type: EntityKind; readonly code: Code; readonly nullable: boolean }
  /** A list of relationships that is still inside its `TrailSearch`. */
  | { readonly type: 'trail'; readonly code: Code }
  /** Code that builds a path, which its length does not need. If it is one trail, its relationships do not either. */
  | { readonly type: 'path'; readonly code: Code; readonly length: Code; readonly trail: Typed | null };

export type EntityTyped = Extract<Typed, { readonly type: EntityKind }>;

export const valueOf = (code: Code): Typed => ({ type: 'value', code });
export const booleanOf = (code: Code): Typed => ({ type: 'boolean', code });
export const integerOf = (code: Code): Typed => ({ type: 'integer', code });
export const entityOf = (type: EntityKind, code: Code, nullable: boolean = false): EntityTyped => ({
  type,
  code,
  nullable,
});

export const isEntity = (typed: Typed): typed is EntityTyped => typed.type === 'node' || typed.type === 'relationship';

export const isLate = (typed: Typed): boolean => 'isNull' in typed;

/** Code for the `Value`. */
export function box(typed: Typed): Code {
  if (typed.type === 'trail') return js`${typed.code}.relationships()`;
  if (!isEntity(typed)) return typed.code;
  const boxed = typed.type === 'node' ? js`new NodeRef(${typed.code})` : js`new RelationshipRef(${typed.code})`;
  return typed.nullable ? js`(${typed.code} < 0 ? null : ${boxed})` : boxed;
}

export function isNull(typed: Typed): Code {
  if (isEntity(typed)) return typed.nullable ? js`${typed.code} < 0` : js`false`;
  if (typed.type !== 'value' && typed.type !== 'boolean') return js`false`;
  return typed.isNull ?? js`${typed.code} === null`;
}

/** Boxes a trail or path, whose code is valid only in the current iteration, so that it can be stored. */
export function detach(typed: Typed): Typed {
  return typed.type === 'trail' || typed.type === 'path' ? valueOf(box(typed)) : typed;
}

/** Evaluates code into a variable of the same form as `like`. */
export function declareLike(like: Typed, code: Code, flow: Flow): Typed {
  const variable = flow.declare(code, isEntity(like) ? 'int32' : 'any');
  return isLate(like) ? valueOf(variable) : { ...like, code: variable };
}

/** The row at one place in generated code. */
export class Scope {
  readonly #variables = new Map<VariableId, Typed | (() => Typed)>();
  /** When each variable was first bound. */
  readonly #ages = new Map<VariableId, number>();
  readonly #clock: { now: number };
  readonly #reads = new Map<string, { readonly typed: Typed; readonly place: Block }>();

  /** `weight`: how many equal rows this one stands for, if it may be several. */
  constructor(
    readonly parent: Scope | null = null,
    readonly weight: Code | null = null,
  ) {
    this.#clock = parent === null ? { now: 0 } : parent.#clock;
  }

  /** A child scope for the same row. Variables set in it are not visible in this scope. */
  fork(): Scope {
    return new Scope(this, this.weight);
  }

  /** A child scope for a nested query: it sees this row's variables, but does not inherit its weight. */
  nested(): Scope {
    return new Scope(this, null);
  }

  weighted(count: Code, flow: Flow): Scope {
    return new Scope(this, this.weight === null ? count : flow.declare(js`${this.weight} * ${count}`, 'number'));
  }

  set(variable: VariableId, typed: Typed): this {
    this.#variables.set(variable, typed);
    if (this.#ageOf(variable) === undefined) this.#ages.set(variable, this.#clock.now++);
    return this;
  }

  /** `emit` is called when the variable is first read, if it ever is. */
  setOnDemand(variable: VariableId, emit: () => Typed): void {
    this.#variables.set(variable, emit);
  }

  has(variable: VariableId): boolean {
    return this.#variables.has(variable) || (this.parent?.has(variable) ?? false);
  }

  get(variable: VariableId): Typed {
    let typed = this.#variables.get(variable) ?? this.parent?.get(variable);
    if (typeof typed === 'function') this.set(variable, (typed = typed()));
    assert(typed !== undefined, `variable ${variable} is bound before it is read`);
    return typed;
  }

  /** The bare id of an entity variable that a pattern or `requireEntity` has bound. */
  id(variable: VariableId): Code {
    const typed = this.get(variable);
    assert(isEntity(typed), `variable ${variable} is an entity`);
    return typed.code;
  }

  /** Whether `variable` was bound no later than `other`, and so in the same loop or an outer one. */
  isOlder(variable: VariableId, other: VariableId): boolean {
    return this.#ageOf(variable)! <= this.#ageOf(other)!;
  }

  #ageOf(variable: VariableId): number | undefined {
    return this.#ages.get(variable) ?? (this.parent === null ? undefined : this.parent.#ageOf(variable));
  }

  /** Reads something only if no enclosing code has read it already. */
  readOnce(key: string, flow: Flow, read: () => Typed): Typed {
    const known = this.#earlierRead(key, flow);
    if (known !== undefined) return known;
    const typed = read();
    this.#reads.set(key, { typed, place: flow.place });
    return typed;
  }

  #earlierRead(key: string, flow: Flow): Typed | undefined {
    const read = this.#reads.get(key);
    if (read !== undefined && flow.isOpen(read.place)) return read.typed;
    return this.parent === null ? undefined : this.parent.#earlierRead(key, flow);
  }
}
