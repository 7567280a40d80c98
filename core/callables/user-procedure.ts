import { fromJavaScript, toJavaScript, type Value } from '../values/index.js';
import { defineProcedure } from './define-procedure.js';
import type { ProcedureDefinition } from './procedure.js';
import { callFailed } from './refusal.js';
import { entityReaderOf } from './user-function.js';

type UserRow = Readonly<Record<string, unknown>>;
type UserRows = Iterable<UserRow> | AsyncIterable<UserRow> | void;

/** A procedure of the user's own, over plain JavaScript values. */
export interface UserProcedure {
  /** Such as `example.words(text :: STRING) :: (word :: STRING, position :: INTEGER)`. */
  readonly signature: string;
  readonly description?: string;
  /** Gives one object per row, with the outputs as its keys. It may be asynchronous, and it may be a generator. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- The signature, not TypeScript, knows the types.
  readonly call: (...args: any[]) => UserRows | Promise<UserRows>;
}

export function userProcedure({ signature, description = '', call }: UserProcedure): ProcedureDefinition {
  const definition = defineProcedure(signature, { mode: 'READ', description }, async function* (context, args) {
    const reader = entityReaderOf(context.environment);
    const inputs = args.map((value) => toJavaScript(value, reader));
    try {
      for await (const row of (await call(...inputs)) ?? []) {
        if (outputs.length > 0) yield outputs.map(({ name, type }): Value => fromJavaScript(row[name], type));
      }
    } catch (cause) {
      throw callFailed('procedure', definition.name, String(cause), cause);
    }
  });
  // Read now, so that a faulty signature is refused when it is registered.
  const { outputs } = definition;
  return definition;
}
