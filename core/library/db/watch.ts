import { defineProcedure, elementIdOf, type ProcedureContext, type ProcedureStream } from '../../callables/index.js';
import { argumentError, unsupportedError } from '../../errors/index.js';
import type { RowBatch } from '../../index/index.js';
import type { Task } from '../../tasks/index.js';
import {
  ByteReader,
  ByteWriter,
  isList,
  isMap,
  type MapValue,
  NodeRef,
  PathRef,
  RelationshipRef,
  type Value,
} from '../../values/index.js';

/** The first rows are copied in parts of this size, each of which is let go once it has been read. */
const partBytes = 1 << 16;

/** A node's properties may change without its row changing, so a row names the node and does not show it. */
function detached(value: Value, databaseId: string): Value {
  if (value instanceof NodeRef || value instanceof RelationshipRef) return elementIdOf(databaseId, value);
  if (value instanceof PathRef) {
    return value.ids.map((id, at) => elementIdOf(databaseId, at % 2 === 0 ? new NodeRef(id) : new RelationshipRef(id)));
  }
  if (isList(value)) return value.map((item) => detached(item, databaseId));
  return isMap(value) ? new Map([...value].map(([key, item]) => [key, detached(item, databaseId)])) : value;
}

function* watch(context: ProcedureContext, name: Value, config: MapValue | null): ProcedureStream {
  const { memory, databaseId } = context.environment;
  const unknown = [...(config?.keys() ?? [])].find((key) => key !== 'marks');
  if (unknown !== undefined) throw argumentError(`magpie.index.watch has no setting '${unknown}'. It has 'marks'.`);
  context.rights.demandWholeGraph('Watching a view or path index');
  if (!context.letGoOfVersion()) {
    throw unsupportedError(
      'magpie.index.watch must be the only reading clause of its statement, in a transaction without changes.',
    );
  }
  const parts: Uint8Array[] = [];
  let columns: readonly string[] = [];
  const subscription = yield* context.indexes.subscribe(String(name), function* (first): Task<void> {
    columns = first.columns;
    let out = new ByteWriter();
    const endPart = (): void => {
      memory.charge(out.length);
      parts.push(new Uint8Array(out.finish()));
      out = new ByteWriter();
    };
    for (const [row, count] of first.rows) {
      out.value(count);
      out.value(row);
      if (out.length >= partBytes) yield endPart();
    }
    endPart();
  });
  function* rowsOf({ commit, bytes }: RowBatch): ProcedureStream {
    for (const reader = new ByteReader(bytes); !reader.done;) {
      const [count, values] = [reader.value(), detached(reader.value(), databaseId) as Value[]];
      yield [new Map(columns.map((column, at) => [column, values[at]])), count, commit];
    }
  }
  try {
    for (let bytes = parts.shift(); bytes !== undefined; bytes = parts.shift()) {
      yield* rowsOf({ commit: subscription.firstCommit, bytes });
      memory.release(bytes.length);
    }
    for (let commit = subscription.firstCommit; ;) {
      if (config?.get('marks') === true) yield [null, 0, commit];
      const batch = yield* subscription.next();
      yield* rowsOf(batch);
      commit = batch.commit;
    }
  } finally {
    context.indexes.unsubscribe(subscription);
  }
}

export const watchProcedure = defineProcedure(
  'magpie.index.watch(indexName :: STRING, config = {} :: MAP) :: (row :: MAP, count :: INTEGER, commit :: INTEGER)',
  {
    mode: 'READ',
    endless: true,
    description: "Gives the rows of a view or path index, and then each commit's changes.",
  },
  (context, [name, config]) => watch(context, name, config as MapValue | null),
);
