import {
  defineProcedure,
  type PortableContext,
  type ProcedureContext,
  type ProcedureDefinition,
  type ProcedureRows,
  type ProcedureTraits,
  Refusal,
} from '../../../callables/index.js';
import { assert } from '../../../errors/index.js';
import type { GraphWriter } from '../../../transaction/index.js';
import type { Value } from '../../../values/index.js';
import { reading, writing } from '../../procedure-group.js';
import { Declaration } from '../declaration.js';

export type WritingContext = ProcedureContext & { readonly writer: GraphWriter };

type Work<Context, Arguments extends Value[]> = (context: Context, ...args: Arguments) => ProcedureRows;

function hasWriter(context: ProcedureContext): context is WritingContext {
  return context.writer !== null;
}

function checked<Context extends PortableContext, Arguments extends Value[]>(
  declared: Declaration,
  work: Work<Context, Arguments>,
): (context: Context, args: Value[]) => ProcedureRows {
  return (context, args) => {
    const missing = declared.fill(args);
    if (missing !== null) throw new Refusal(`'${missing}' must not be null`);
    return work(context, ...(args as Arguments));
  };
}

/** Gathers APOC's procedures of one namespace. A null that a procedure cannot take is refused by name. */
export class ApocProcedures {
  readonly definitions: ProcedureDefinition[] = [];

  constructor(readonly namespace: string) {}

  /** A description alone is for a procedure that only reads. */
  add<Arguments extends Value[]>(
    signature: string,
    traits: string | ProcedureTraits,
    work: Work<ProcedureContext, Arguments>,
  ): void {
    const declared = new Declaration(`${this.namespace}.${signature}`);
    const all = { ...(typeof traits === 'string' ? reading(traits) : traits), isPlugin: true };
    this.definitions.push(defineProcedure(declared.signature, all, checked(declared, work)));
  }

  /** One that only reads the graph, and so may run on a worker. */
  addPortable<Arguments extends Value[]>(
    signature: string,
    description: string,
    work: Work<PortableContext, Arguments>,
  ): void {
    const callAnywhere = checked(new Declaration(`${this.namespace}.${signature}`), work);
    this.add(signature, { ...reading(description), callAnywhere }, work);
  }

  addWriting<Arguments extends Value[]>(
    signature: string,
    description: string,
    work: Work<WritingContext, Arguments>,
  ): void {
    this.add<Arguments>(signature, writing(description), (context, ...args) => {
      assert(hasWriter(context), 'a writing procedure has a writer');
      return work(context, ...args);
    });
  }
}
