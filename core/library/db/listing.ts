import type { ProcedureContext, ProcedureDefinition } from '../../callables/index.js';
import { type CypherType, type MapValue, Types, type Value } from '../../values/index.js';

export type Column<Item> = readonly [name: string, type: CypherType, read: (item: Item) => Value];

export interface Listing<Item> {
  /** The columns that are given without a YIELD. */
  readonly brief: readonly Column<Item>[];
  readonly verbose: readonly Column<Item>[];
  readonly needs?: ProcedureDefinition['needs'];
  /** `filter` holds the fields of the command's `ShowSubject`. */
  items(context: ProcedureContext, filter: MapValue): Item[];
}

/** The hidden procedure that the binder calls for a SHOW command. */
export function defineListing<Item>(
  subject: string,
  { brief, verbose, needs, items }: Listing<Item>,
): ProcedureDefinition {
  const columns = [...brief, ...verbose];
  return {
    name: `magpie.show.${subject}`,
    description: `Lists ${subject}.`,
    inputs: [{ name: 'filter', type: Types.map }],
    outputs: columns.map(([name, type]) => ({ name, type })),
    defaultOutputs: brief.map(([name]) => name),
    mode: 'READ',
    hidden: true,
    needs,
    worksOnSystem: true,
    call: (context, [filter]) =>
      items(context, filter as MapValue).map((item) => columns.map(([, , read]) => read(item))),
  };
}
