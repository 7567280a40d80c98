import { Step } from '../../runtime/index.js';
import { type Code, identifier, js } from './code.js';

/** How a variable is restored after a pause, which keeps it unboxed in optimized code. */
export type Storage = 'int32' | 'number' | 'any';

export type Statement =
  | { readonly kind: 'line'; readonly code: Code }
  | { readonly kind: 'declare'; readonly name: Code; readonly storage: Storage; readonly value: Code }
  | { readonly kind: 'if'; readonly condition: Code; readonly then: Block; readonly otherwise: Block }
  | { readonly kind: 'loop'; readonly label: Code; readonly condition: Code; readonly step: Code; readonly body: Block }
  | { readonly kind: 'labelled'; readonly label: Code; readonly body: Block }
  /** `handler` reads the `error`. */
  | { readonly kind: 'try'; readonly body: Block; readonly handler: Code }
  /** A placeholder that is filled in later. Its statements share the scope of the enclosing block. */
  | { readonly kind: 'inline'; readonly body: Block }
  /** A place where a function can be entered again. */
  | { readonly kind: 'point'; readonly name: Code };

/** A marker before each pause or jump. `render.ts` replaces it with code that saves the variables in scope. */
export const keepVariables = js`KEEP;`;

export type Block = Statement[];

export interface LoopShape {
  readonly condition?: Code;
  readonly step?: Code;
  /** The fuel that one iteration burns. Null if iterations are few, or their fuel was burnt before the loop. */
  readonly fuel?: Code | null;
}

/**
 * Builds the body of one function as a tree of statements. Code may pause anywhere, however deep in loops:
 * `render.ts` makes the function return there and find its way back on the next call.
 */
export class Flow {
  readonly body: Block = [];
  #current: Block = this.body;
  readonly #open = new Set<Block>([this.body]);
  #names = 0;
  #loopDepth = 0;
  /** Whether any code so far can return before its end. */
  mayPause = false;

  get isInLoop(): boolean {
    return this.#loopDepth > 0;
  }

  /** The block being written. Variables declared in it are in scope while `isOpen` is true of it. */
  get place(): Block {
    return this.#current;
  }

  isOpen(place: Block): boolean {
    return this.#open.has(place);
  }

  line(code: Code): void {
    this.#current.push({ kind: 'line', code });
  }

  declare(value: Code, storage: Storage = 'any'): Code {
    const name = identifier('v', this.#names++);
    this.#current.push({ kind: 'declare', name, storage, value });
    return name;
  }

  int(value: Code): Code {
    return this.declare(value, 'int32');
  }

  if(condition: Code, then: () => void, otherwise?: () => void): void {
    if (condition.text === 'true') return then();
    const statement: Statement = { kind: 'if', condition, then: [], otherwise: [] };
    this.#current.push(statement);
    this.within(statement.then, then);
    if (otherwise !== undefined) this.within(statement.otherwise, otherwise);
  }

  /** The body gets the loop's label, for `break` and `continue`. */
  loop({ condition = js`true`, step = js``, fuel = js`1` }: LoopShape, body: (label: Code) => void): void {
    const statement: Statement = { kind: 'loop', label: identifier('L', this.#names++), condition, step, body: [] };
    this.#current.push(statement);
    this.#loopDepth++;
    this.within(statement.body, () => {
      if (fuel !== null) this.burn(fuel);
      body(statement.label);
    });
    this.#loopDepth--;
  }

  /** Counts from 0 up to a limit, which is read in every round. */
  count(limit: Code, body: (index: Code, label: Code) => void): void {
    const index = this.declare(js`0`, 'number');
    this.loop({ condition: js`${index} < ${limit}`, step: js`${index}++` }, (label) => body(index, label));
  }

  /** A block that `break` with its label leaves. */
  labelled(body: (label: Code) => void): void {
    const statement: Statement = { kind: 'labelled', label: identifier('L', this.#names++), body: [] };
    this.#current.push(statement);
    this.within(statement.body, () => body(statement.label));
  }

  try(body: () => void, handler: (error: Code) => Code): void {
    const statement: Statement = { kind: 'try', body: [], handler: handler(js`error`) };
    this.#current.push(statement);
    this.within(statement.body, body);
  }

  /** A block in which `jump` goes to any point, into loops too. That lets two places share the code that follows. */
  withJumps(body: (jump: (point: Code) => void, label: Code) => void): void {
    const [label, block]: [Code, Block] = [identifier('L', this.#names++), []];
    const outer = this.#current;
    let hasJumped = false;
    const jump = (point: Code): void => {
      hasJumped = true;
      this.line(js`${keepVariables} resume = ${point}; continue ${label};`);
    };
    this.within(block, () => body(jump, label));
    if (!hasJumped) return void outer.push({ kind: 'labelled', label, body: block });
    block.push({ kind: 'line', code: js`break;` });
    outer.push({ kind: 'loop', label, condition: js`true`, step: js``, body: block });
  }

  newPoint(): Code {
    return identifier('P', this.#names++);
  }

  point(name: Code): void {
    this.#current.push({ kind: 'point', name });
  }

  pauseIf(condition: Code, reason: Step): void {
    this.mayPause = true;
    const point = this.newPoint();
    this.line(js`if (${condition}) { ${keepVariables} resume = ${point}; reason = ${reason}; break run; }`);
    this.point(point);
  }

  /** Ends the time slice if this work uses it up. */
  burn(fuel: Code): void {
    this.pauseIf(js`(fuel -= ${fuel}) < 0`, Step.Tick);
  }

  /** Leaves a placeholder here, for `within` to fill later. */
  reserve(): Block {
    const body: Block = [];
    this.#current.push({ kind: 'inline', body });
    return body;
  }

  within<T>(block: Block, write: () => T): T {
    const outer = this.#current;
    this.#current = block;
    this.#open.add(block);
    const result = write();
    this.#open.delete(block);
    this.#current = outer;
    return result;
  }
}
