import {
  type Aggregator,
  type FunctionDefinition,
  type FunctionEnvironment,
  parseSignature,
  reportPluginFailure,
  type Signature,
} from '../../../callables/index.js';
import type { Value } from '../../../values/index.js';
import { Declaration } from '../declaration.js';

interface Traits {
  /** The result may differ between calls, or the call must run exactly where it is written. */
  readonly random?: boolean;
  readonly deprecatedBy?: string;
}

/** Gathers APOC's functions of one namespace. A null that a function cannot take makes its result null. */
export class Library {
  readonly definitions: FunctionDefinition[] = [];

  constructor(readonly namespace: string) {}

  add<Arguments extends Value[]>(
    signature: string,
    description: string,
    compute: (...args: Arguments) => Value,
    traits?: Traits,
  ): void {
    this.#addScalar(signature, description, (_, args: Arguments) => compute(...args), traits);
  }

  /** For a function that reads the graph, or builds a value whose size it must check. */
  addWithEnvironment<Arguments extends Value[]>(
    signature: string,
    description: string,
    compute: (environment: FunctionEnvironment, ...args: Arguments) => Value,
    traits?: Traits,
  ): void {
    this.#addScalar(signature, description, (environment, args: Arguments) => compute(environment, ...args), traits);
  }

  /** Its aggregators get no row that would make a scalar function's result null. */
  addAggregate<Arguments extends Value[]>(
    signature: string,
    description: string,
    create: (environment: FunctionEnvironment) => { add(...args: Arguments): void; result(): Value },
  ): void {
    const declared = new Declaration(`${this.namespace}.${signature}`);
    const guarded = (environment: FunctionEnvironment): Aggregator => {
      const aggregator = create(environment);
      return {
        add(...args) {
          if (declared.prepare(environment, args) !== null) return;
          try {
            aggregator.add(...(args as Arguments));
          } catch (error) {
            throw reportPluginFailure('function', declared.name, error);
          }
        },
        result: () => aggregator.result(),
      };
    };
    this.definitions.push(define(declared, { kind: 'aggregate' as const, description, create: guarded }));
  }

  #addScalar<Arguments extends Value[]>(
    signature: string,
    description: string,
    compute: (environment: FunctionEnvironment, args: Arguments) => Value,
    { random = false, deprecatedBy }: Traits = {},
  ): void {
    const declared = new Declaration(`${this.namespace}.${signature}`);
    const call = (environment: FunctionEnvironment, ...args: Value[]): Value => {
      if (declared.prepare(environment, args) !== null) return null;
      try {
        return compute(environment, args as Arguments);
      } catch (error) {
        throw reportPluginFailure('function', declared.name, error);
      }
    };
    const definition = { kind: 'scalar' as const, description, deterministic: !random, deprecatedBy, call };
    this.definitions.push(define(declared, definition));
  }
}

function define<Rest extends object>(
  declared: Declaration,
  rest: Rest,
): Rest & Omit<FunctionDefinition, 'kind' | 'description'> {
  let signatures: Signature[] | undefined;
  return {
    ...rest,
    name: declared.name,
    category: '',
    origin: 'library',
    get signatures() {
      return (signatures ??= [parseSignature(declared.signature)]);
    },
  };
}
