import {
  defineProcedure,
  type ProcedureContext,
  type ProcedureDefinition,
  type ProcedureTraits,
  reportRefusal,
} from '../callables/index.js';
import { DatabaseError } from '../errors/index.js';
import type { Value } from '../values/index.js';
import { inSlices, type SlicedRows } from './slices.js';

export function indexNotFoundError(name: Value): DatabaseError {
  return new DatabaseError('Neo.ClientError.Schema.IndexNotFound', `No such index '${String(name)}'`, {
    gqlStatus: '22N69',
  });
}

/** Gathers built-in procedures. Their arguments come one by one, each null or of the type that the signature names. */
export class ProcedureGroup {
  readonly definitions: ProcedureDefinition[] = [];

  add<Arguments extends Value[]>(
    signature: string,
    traits: ProcedureTraits,
    work: (context: ProcedureContext, ...args: Arguments) => SlicedRows | Value[][] | void,
  ): void {
    const definition: ProcedureDefinition = defineProcedure(signature, traits, (context, args) => {
      function* rows(): SlicedRows {
        try {
          yield* work(context, ...(args as Arguments)) ?? [];
        } catch (error) {
          throw reportRefusal('procedure', definition.name, error);
        }
      }
      // A procedure that writes runs to its end without pausing, because its statement may be undone and run again.
      return traits.mode === 'WRITE' ? [...rows()].filter((row) => row !== undefined) : inSlices(context, rows());
    });
    this.definitions.push(definition);
  }
}

export function reading(description: string): ProcedureTraits {
  return { mode: 'READ', description, worksOnSystem: true };
}

export function writing(description: string): ProcedureTraits {
  return { mode: 'WRITE', description };
}
