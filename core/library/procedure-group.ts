import {
  defineProcedure,
  type PortableContext,
  type ProcedureContext,
  type ProcedureDefinition,
  type ProcedureRows,
  type ProcedureTraits,
} from '../callables/index.js';
import { assert, DatabaseError } from '../errors/index.js';
import type { Value } from '../values/index.js';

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
    work: (context: ProcedureContext, ...args: Arguments) => ProcedureRows,
  ): void {
    this.definitions.push(defineProcedure(signature, traits, (context, args) => work(context, ...(args as Arguments))));
  }

  /**
   * A procedure that only reads the graph, and so may run on a worker. It may be stopped and started again there, and it
   * makes no virtual entities, whose ids are unique on one thread only.
   */
  addPortable<Arguments extends Value[]>(
    signature: string,
    traits: ProcedureTraits,
    work: (context: PortableContext, ...args: Arguments) => ProcedureRows,
  ): void {
    assert(traits.mode === 'READ', 'a portable procedure only reads');
    const callAnywhere = (context: PortableContext, args: Value[]): ProcedureRows =>
      work(context, ...(args as Arguments));
    this.definitions.push(defineProcedure(signature, { ...traits, callAnywhere }, callAnywhere));
  }
}

export function reading(description: string): ProcedureTraits {
  return { mode: 'READ', description, worksOnSystem: true };
}

export function writing(description: string): ProcedureTraits {
  return { mode: 'WRITE', description };
}
