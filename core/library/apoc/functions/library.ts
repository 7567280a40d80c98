import {
  coerceArguments,
  type FunctionDefinition,
  type FunctionEnvironment,
  reportRefusal,
} from '../../../callables/index.js';
import type { Value } from '../../../values/index.js';
import { FunctionGroup } from '../../function-group.js';

interface Traits {
  /** Without this, a null for a parameter that has no default makes the result null. */
  readonly seesNulls?: boolean;
  readonly random?: boolean;
}

/** Gathers functions whose arguments are checked against their signature, with defaults for those missing or null. */
export class Library {
  readonly #group = new FunctionGroup('', 'library');
  readonly procedures = this.#group.procedures;
  readonly addPausing = this.#group.addPausing.bind(this.#group);

  get definitions(): readonly FunctionDefinition[] {
    return this.#group.definitions;
  }

  add<Arguments extends Value[]>(
    signature: string,
    description: string,
    compute: (environment: FunctionEnvironment, ...args: Arguments) => Value,
    { seesNulls = false, random = false }: Traits = {},
  ): void {
    const index = this.definitions.length;
    const call = (environment: FunctionEnvironment, ...given: Value[]): Value => {
      const { name, signatures } = this.definitions[index];
      const { parameters } = signatures[0];
      const args = coerceArguments(environment, name, parameters, given).map(
        (value, at) => value ?? parameters[at].defaultValue ?? null,
      );
      if (!seesNulls && args.some((value, at) => value === null && parameters[at].defaultValue === undefined))
        return null;
      try {
        return compute(environment, ...(args as Arguments));
      } catch (error) {
        throw reportRefusal('function', name, error);
      }
    };
    this.#group.add(signature, description, call, !random);
  }
}
