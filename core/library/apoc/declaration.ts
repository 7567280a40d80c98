import {
  coerceArgument,
  type FunctionEnvironment,
  nameInSignature,
  type Parameter,
  splitSignature,
} from '../../callables/index.js';
import type { Value } from '../../values/index.js';

/**
 * A signature in which a `?` after a parameter's name says that the code takes a null there. Any other null stands for
 * the parameter's default, and cannot be taken if there is none. It is parsed on first use, so a launch does not pay.
 */
export class Declaration {
  readonly name: string;
  #parameters: readonly Parameter[] | undefined;
  #takesNull: boolean[] | undefined;

  constructor(readonly text: string) {
    this.name = nameInSignature(text);
  }

  /** Without the marks. */
  get signature(): string {
    return this.text.replaceAll('? ', ' ');
  }

  get parameters(): readonly Parameter[] {
    return (this.#parameters ??= splitSignature(this.signature).parameters);
  }

  /** Coerces a function's arguments, in place, and then does as `fill`. */
  prepare(environment: FunctionEnvironment, args: Value[]): string | null {
    const { parameters } = this;
    for (let at = 0; at < args.length; at++)
      args[at] = coerceArgument(environment, this.name, parameters[at], args[at]);
    return this.fill(args);
  }

  /** Fills in defaults, in place. Gives the name of an argument whose null cannot be taken. */
  fill(args: Value[]): string | null {
    const { parameters } = this;
    const given = args.length;
    for (let at = 0; at < parameters.length; at++) {
      if (at < given && (args[at] !== null || this.#mayBeNull(at))) continue;
      const { name, defaultValue } = parameters[at];
      if (defaultValue === undefined) return name;
      args[at] = defaultValue;
    }
    return null;
  }

  #mayBeNull(position: number): boolean {
    this.#takesNull ??= this.parameters.map(({ name }) => new RegExp(`\\b${name}\\? `).test(this.text));
    return this.#takesNull[position];
  }
}
