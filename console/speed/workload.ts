import { typedRows } from '../api/query.js';
import { mapValue, type Properties, stringValue, type Value } from '../api/values.js';
import { literalOf } from '../cypher/literals.js';
import type { Script } from '../query/workbook.js';

/** Sampled runs of a statement, as `magpie.index.measure` takes them. */
export async function runsOf(statement: string, database: string): Promise<readonly Value[]> {
  const [row] = await typedRows(
    'CALL magpie.workload.statements() YIELD statement, runs WHERE statement = $statement RETURN runs',
    {
      database,
      parameters: { statement: stringValue(statement) },
    },
  );
  return (row?.[0]._value ?? []) as Value[];
}

export function scriptOf(run: Value): Script {
  const { query, parameters } = run._value as Properties;
  const entries = parameters._value as Properties;
  return {
    text: query._value as string,
    parameters: Object.keys(entries).length === 0 ? '' : literalOf(mapValue(entries)),
  };
}
