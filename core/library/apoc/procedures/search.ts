import { quoteName } from '../../../../grammar/index.js';
import { type ProcedureContext, type ProcedureStream, Refusal } from '../../../callables/index.js';
import { asList, estimateBytes, isMap, mapOf, NodeRef, type Value } from '../../../values/index.js';
import { parseJson } from '../formats/json-reader.js';
import { Subgraph } from '../subgraph.js';
import { ApocProcedures } from './group.js';

// One value, looked for in several properties of several labels. Each search is a query, so it uses indexes.
const procedures = new ApocProcedures('apoc.search');
export const apocSearch = procedures.definitions;

const operators = ['exact', '=', '<>', '<', '<=', '>', '>=', '=~', 'starts with', 'ends with', 'contains'];

type Hit = [node: NodeRef, label: string, key: string, value: Value];

function* search(
  context: ProcedureContext,
  where: Value,
  given: string,
  value: Value,
  take: (hit: Hit) => Value[] | undefined,
): ProcedureStream {
  const operator = given.trim().toLowerCase();
  if (!operators.includes(operator)) throw new Refusal(`'${given}' is none of the operators ${operators.join(', ')}`);
  const keysByLabel = typeof where === 'string' ? parseJson(context.environment.memory, where) : where;
  if (!isMap(keysByLabel)) throw new Refusal("Expected a map such as {Person: ['name']}, or JSON for one");
  for (const [label, keys] of keysByLabel) {
    for (const key of (asList(keys) ?? [keys]).map(String)) {
      const property = `n.${quoteName(key)}`;
      const query = `MATCH (n:${quoteName(label)}) WHERE ${property} ${operator.replace('exact', '=')} $value RETURN id(n), ${property}`;
      const cursor = yield* context.run(query, mapOf({ value }));
      for (let row = yield* cursor.next(); row !== null; row = yield* cursor.next())
        yield take([new NodeRef(Number(row[0])), label, key, row[1]]);
    }
  }
}

/** One row for each node, with all the labels and values by which it was found. */
function* reduced(context: ProcedureContext, where: Value, operator: string, value: Value): ProcedureStream {
  const rows = new Map<number, [id: number, labels: string[], values: Map<string, Value>]>();
  yield* search(context, where, operator, value, ([{ nodeId }, label, key, found]) => {
    const [, labels, values] = rows.get(nodeId) ?? [nodeId, [], new Map()];
    context.environment.memory.charge(300 + estimateBytes(found));
    return void rows.set(nodeId, [nodeId, [...new Set([...labels, label])], values.set(key, found)]);
  });
  yield* rows.values();
}

const inputs = (type: string): string => `labelPropertyMap :: ANY, operator :: STRING, value? :: ${type}`;
const [nodes, summaries] = ['(node :: NODE)', '(id :: INTEGER, labels :: LIST<STRING>, values :: MAP)'];
type Arguments = [where: Value, operator: string, value: Value];

procedures.add(
  `nodeAll(${inputs('STRING')}) :: ${nodes}`,
  'A node for each of its properties that matches.',
  (context, ...args: Arguments) => search(context, ...args, ([node]) => [node]),
);
procedures.add(
  `node(${inputs('STRING')}) :: ${nodes}`,
  'Each node that has a property that matches.',
  (context, ...args: Arguments) => {
    const seen = new Subgraph(context.environment);
    return search(context, ...args, ([node]) => (seen.hasNode(node) ? undefined : (seen.add(node), [node])));
  },
);
procedures.add(
  `nodeAllReduced(${inputs('ANY')}) :: ${summaries}`,
  'The id, label and value of each match.',
  (context, ...args: Arguments) =>
    search(context, ...args, ([node, label, key, value]) => [node.nodeId, [label], new Map([[key, value]])]),
);
for (const name of ['nodeReduced', 'multiSearchReduced'])
  procedures.add(
    `${name}(${inputs('STRING')}) :: ${summaries}`,
    'The id of each node that matches, with the labels and values that did.',
    reduced,
  );
