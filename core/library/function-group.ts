import {
  type AggregateFunction,
  type CypherVersion,
  type FunctionDefinition,
  type FunctionEnvironment,
  type Merging,
  nameInSignature,
  parseSignature,
  type ProcedureContext,
  type ProcedureDefinition,
  reportPluginFailure,
  reportRefusal,
  type ScalarFunction,
  type Signature,
} from '../callables/index.js';
import { unsupportedError } from '../errors/index.js';
import type { Task } from '../tasks/index.js';
import { Types, type Value } from '../values/index.js';

type Call = ScalarFunction['call'];

/** Signatures are parsed when first asked for, since a launch should not pay for hundreds of them. */
function describe<T extends object>(
  texts: string | readonly string[],
  rest: T,
): T & { name: string; signatures: readonly Signature[]; onlyIn?: CypherVersion } {
  const all = typeof texts === 'string' ? [texts] : texts;
  let signatures: readonly Signature[] | undefined;
  return {
    ...rest,
    name: nameInSignature(all[0]),
    onlyIn: all.every((text) => text.startsWith('[25]')) ? 25 : undefined,
    get signatures() {
      return (signatures ??= all.map(parseSignature));
    },
  };
}

/** Gathers the functions of one category. See `signature.ts` for how signatures are written. */
export class FunctionGroup {
  readonly definitions: FunctionDefinition[] = [];
  /** The hidden procedures behind its functions that pause. */
  readonly procedures: ProcedureDefinition[] = [];

  constructor(
    readonly category: string,
    readonly origin: FunctionDefinition['origin'] = 'language',
  ) {}

  /** A function that sees nulls. */
  add(signatures: string | readonly string[], description: string, call: Call, deterministic: boolean = true): void {
    const { category, origin } = this;
    const definition = { kind: 'scalar' as const, category, origin, description, deterministic, call };
    this.definitions.push(describe(signatures, definition));
  }

  /** A function of up to four arguments that gives null if any of them is. */
  strict(signatures: string | readonly string[], description: string, call: Call): void {
    this.add(signatures, description, (environment: FunctionEnvironment, a: Value, b: Value, c: Value, d: Value) =>
      a === null || b === null || c === null || d === null ? null : call(environment, a, b, c, d),
    );
  }

  /**
   * A function that is a task, with all that a READ procedure has: it can pause, wait and run Cypher. Its arguments come
   * as a procedure's do, with defaults filled in, each null or of the type that the signature names.
   */
  addPausing<Arguments extends Value[]>(
    signature: string,
    description: string,
    work: (context: ProcedureContext, ...args: Arguments) => Task<Value>,
  ): void {
    const { category, origin } = this;
    const name = nameInSignature(signature);
    const procedure = `${name}_FUNCTION`;
    const call = (): never => {
      throw unsupportedError(`${name}() can be called only in a query.`);
    };
    const traits = { deterministic: false, mainThreadOnly: true, procedure, call };
    const definition = describe(signature, { kind: 'scalar' as const, category, origin, description, ...traits });
    this.definitions.push(definition);
    this.procedures.push({
      name: procedure,
      description,
      mode: 'READ',
      hidden: true,
      get inputs() {
        return definition.signatures[0].parameters;
      },
      outputs: [{ name: 'value', type: Types.any }],
      *call(context, args) {
        try {
          yield [yield* work(context, ...(args as Arguments))];
        } catch (error) {
          throw (origin === 'library' ? reportPluginFailure : reportRefusal)('function', name, error);
        }
      },
    });
  }

  /** With `merging`, a read that uses it can be split over threads. */
  aggregate(
    signatures: string | readonly string[],
    description: string,
    create: AggregateFunction['create'],
    merging?: Merging,
  ): void {
    const { category, origin } = this;
    const definition = { kind: 'aggregate' as const, category, origin, description, create, merging };
    this.definitions.push(describe(signatures, definition));
  }

  /** Another name for a function of this group. */
  alias(name: string, of: string, onlyIn?: CypherVersion): void {
    const original = this.definitions.find((definition) => definition.name === of)!;
    const alias = Object.defineProperties({}, Object.getOwnPropertyDescriptors(original)) as FunctionDefinition;
    this.definitions.push(Object.assign(alias, { name, onlyIn, description: `The same as \`${of}\`.` }));
  }
}
