import type { VariableId } from '../../binder/index.js';
import type { EntityKind } from '../../index/index.js';
import type { Operator } from '../../planner/index.js';
import type { TokenKind } from '../../runtime/index.js';
import { type Code, identifier, js } from './code.js';
import { Flow } from './flow.js';
import { renderFunction } from './render.js';
import { type Scope, type Typed, valueOf } from './scope.js';
import type { Unit } from './unit.js';

/** Each use of a late value repeats its code, and late values nest. */
const lateCodeLengthMax = 400;

/** Builds one generated function, and gives the code with which it reads the graph. */
export class Stage extends Flow {
  /** For the code of a property's value, the address of the cell that it was read from. */
  readonly cells = new Map<Code, Code>();
  /** For a variable whose value an integer stands for, as its id does for a type's name: that integer. */
  readonly codes = new Map<Code, Code>();
  /** For the code of a list or a map that is written out in the query, its items. */
  readonly items = new Map<Code, readonly Typed[]>();
  /** For the code of a map, a way to read one entry without the map. */
  readonly entries = new Map<Code, (key: string, scope: Scope) => Typed>();
  /** The `reduce` accumulators that are appended to in place, so that the same object may have new contents. */
  readonly growing = new Set<VariableId>();
  /** The operator whose code is being written, for PROFILE. */
  operator: Operator | null = null;
  /** Whether the code that is being written computes a result for a `CellMemo`. */
  isMemoized = false;
  readonly #hoisted = new Map<string, Code>();
  readonly #prologue: Code[] = [js`const { context, state } = frame, { graph, writer, environment } = context;`];

  /** `writes`: the function changes the graph, so root addresses and token ids may change while it runs. */
  constructor(
    readonly unit: Unit,
    readonly writes: boolean,
  ) {
    super();
  }

  override burn(fuel: Code): void {
    super.burn(this.unit.plan.pausesEverywhere ? js`fuel + 1` : fuel);
  }

  constant(value: unknown): Code {
    return this.unit.constant(value);
  }

  /** Evaluated once for each call of the function. */
  hoist(value: Code): Code {
    let name = this.#hoisted.get(value.text);
    if (name === undefined) {
      this.#hoisted.set(value.text, (name = identifier('h', this.#hoisted.size)));
      this.#prologue.push(js`const ${name} = ${value};`);
    }
    return name;
  }

  /** A value that only a write can change. It is hoisted, unless this function writes. */
  fact(value: Code): Code {
    return this.writes ? js`(${value})` : this.hoist(value);
  }

  /** A token's id, or -1 while the graph has no such token. */
  token(kind: TokenKind, name: string): Code {
    return this.fact(js`${this.constant(this.unit.token(kind, name))}.idIn(graph)`);
  }

  #root(value: Code): Code {
    return this.fact(js`${value} | 0`);
  }

  labelMembers(label: string): Code {
    return this.#root(js`graph.labelMembers(${this.token('labels', label)})`);
  }

  members(entity: EntityKind): Code {
    return this.#root(entity === 'node' ? js`graph.nodeSet` : js`graph.relationshipSet`);
  }

  table(entity: EntityKind): Code {
    return this.#root(entity === 'node' ? js`graph.nodeTable` : js`graph.relationshipTable`);
  }

  column(entity: EntityKind, key: string): Code {
    const token = this.token('keys', key);
    return this.#root(entity === 'node' ? js`graph.nodeColumn(${token})` : js`graph.relationshipColumn(${token})`);
  }

  adjacency(type: string, direction: number): Code {
    return this.#root(js`graph.adjacency(${this.token('types', type)}, ${direction})`);
  }

  get memory(): Code {
    return this.hoist(js`environment.memory`);
  }

  /** A value that is built only if it is used. `build` must not fail, and must give the same value whenever it runs. */
  late(build: Code, isNull: Code = js`false`): Typed {
    if (!this.unit.plan.buildsLate || build.text.length > lateCodeLengthMax) return valueOf(this.declare(build));
    return { type: 'value', code: js`(${this.declare(js`null`)} ??= ${build})`, isNull };
  }

  /** An object that is made when it is first needed and kept for the execution. */
  kept(make: Code): Code {
    return js`(state[${this.unit.newSlot()}] ??= ${make})`;
  }

  /** Creates an object that holds memory or a file each time this code runs, and releases the previous one. */
  renewed(make: Code, slot: number = this.unit.newSlot()): Code {
    return this.declare(js`frame.renew(${slot}, ${make})`);
  }

  render(): string {
    return renderFunction(this.#prologue, this.body);
  }
}
