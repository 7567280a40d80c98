import { streamOf } from '../tasks/index.js';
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
  const toRow = (row: UserRow): Value[] => outputs.map(({ name, type }) => fromJavaScript(row[name], type));
  const definition = defineProcedure(signature, { mode: 'READ', description }, (context, args) => {
    const { graph } = context.environment;
    const reader = entityReaderOf(context.environment);
    const inputs = args.map((value) => toJavaScript(value, reader));
    async function* rows(): AsyncIterable<Value[]> {
      // The user's code goes on when its statement is stopped, and may still read the entities that it was given.
      graph.pin();
      try {
        for await (const row of (await call(...inputs)) ?? []) if (outputs.length > 0) yield toRow(row);
      } catch (cause) {
        throw callFailed('procedure', definition.name, String(cause), cause);
      } finally {
        graph.release();
      }
    }
    return streamOf(rows());
  });
  // Read now, so that a faulty signature is refused when it is registered.
  const { outputs } = definition;
  return definition;
}
