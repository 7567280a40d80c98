import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { records, typedRows } from '../api/query.js';
import { changes, database } from '../api/session.js';
import { stringValue } from '../api/values.js';
import { Code } from '../cypher/code.js';
import { colourClass } from '../graph/colours.js';
import { GraphCanvas } from '../graph/graph-canvas.js';
import { entitiesIn, type GraphElement, GraphModel } from '../graph/model.js';
import { useDesk } from '../query/desk.js';
import { useCell } from '../ui/cell.js';
import { Card, Empty, Table } from '../ui/controls.js';
import { formatCount, plural } from '../ui/format.js';
import { useLoaded, WhenLoaded } from '../ui/loading.js';
import { type Catalog, catalog, type Counted, queryFor } from './catalog.js';
import { SampleOffer } from './sample-offer.js';

const listedMax = 500;

async function loadDiagram(signal: AbortSignal): Promise<GraphModel> {
  const [row] = await typedRows('CALL apoc.meta.graph()', { database: database.value, signal });
  const model = new GraphModel(170);
  for (const entity of row.flatMap((list) => [...entitiesIn(list)])) {
    if (entity.$type === 'Relationship') model.addRelationship(entity._value);
    else model.addNode({ ...entity._value, _properties: { name: stringValue(entity._value._labels[0]) } });
  }
  return model;
}

function Diagram({ model }: { model: GraphModel }): VNode {
  const desk = useDesk();
  useEffect(() => model.layOut(), [model]);
  const open = (element: GraphElement): void =>
    desk.explore(
      element.kind === 'node'
        ? queryFor.label(element.label!)
        : queryFor.connection(element.start.label!, element.value._type, element.end.label!),
    );
  return (
    <GraphCanvas
      model={model}
      onSelect={(element, byPointer) => element && byPointer && open(element)}
      onActivate={open}
    />
  );
}

/** By label or type, its keys with the types of their values. */
type KeyTypes = Map<string, Map<string, Set<string>>>;

const keyStatements = {
  label: `CALL db.schema.nodeTypeProperties() YIELD nodeLabels, propertyName, propertyTypes
    UNWIND nodeLabels AS owner RETURN owner, propertyName AS key, propertyTypes AS types`,
  type: `CALL db.schema.relTypeProperties() YIELD relType, propertyName, propertyTypes
    RETURN substring(relType, 2, size(relType) - 3) AS owner, propertyName AS key, propertyTypes AS types`,
};

/** The procedures name types as Java does. */
function cypherTypeOf(name: string): string {
  return name
    .replace('Long', 'Integer')
    .replace('Double', 'Float')
    .replace(/^(\w+)Array$/, 'List<$1>');
}

async function loadKeys(kind: 'label' | 'type', signal: AbortSignal): Promise<KeyTypes> {
  const owners: KeyTypes = new Map();
  const rows = await records<{ owner: string; key: string | null; types: string[] }>(keyStatements[kind], {
    database: database.value,
    signal,
  });
  for (const { owner, key, types } of rows) {
    if (key === null) continue;
    const keys = owners.get(owner) ?? new Map<string, Set<string>>();
    owners.set(owner, keys.set(key, new Set([...(keys.get(key) ?? []), ...types])));
  }
  return owners;
}

function Owners({ kind, items }: { kind: 'label' | 'type'; items: readonly Counted[] }): VNode {
  const desk = useDesk();
  const { data, error } = useLoaded((signal) => loadKeys(kind, signal), [useCell(changes)]);
  if (items.length === 0) return <Empty title={`No ${kind}s`} />;
  return (
    <>
      <Table headings={[kind === 'label' ? 'Label' : 'Type', '#Count', 'Properties']}>
        {items.slice(0, listedMax).map(({ name, count }) => (
          <tr key={name}>
            <td>
              <button class="link" onClick={() => desk.explore(queryFor[kind](name))}>
                <span class={`swatch ${kind === 'label' ? colourClass(name) : 'line'}`} />
                {name}
              </button>
            </td>
            <td class="number">{formatCount(count)}</td>
            <td class="wide">
              <div class="chips">
                {data === undefined && <span class="muted">{error?.message ?? 'Looking…'}</span>}
                {[...(data?.get(name) ?? [])].map(([key, types]) => (
                  <span class="chip">
                    {key} <span class="muted">{[...types].map(cypherTypeOf).join(' or ')}</span>
                  </span>
                ))}
              </div>
            </td>
          </tr>
        ))}
      </Table>
      {items.length > listedMax && <p class="notice">{plural(items.length - listedMax, `more ${kind}`)} not listed.</p>}
    </>
  );
}

function Constraints(): VNode {
  const constraints = useLoaded(
    (signal) =>
      records<{ createStatement: string }>('SHOW CONSTRAINTS YIELD createStatement', {
        database: database.value,
        signal,
      }),
    [useCell(changes)],
  );
  return (
    <WhenLoaded from={constraints}>
      {(rows) =>
        rows.length === 0 ? (
          <Empty title="No constraints" />
        ) : (
          <Table headings={['Definition']}>
            {rows.map(({ createStatement }) => (
              <tr key={createStatement}>
                <td>
                  <Code text={createStatement} />
                </td>
              </tr>
            ))}
          </Table>
        )
      }
    </WhenLoaded>
  );
}

function Schema({ nodeCount, relationshipCount, labels, types }: Catalog): VNode {
  const diagram = useLoaded(loadDiagram, [useCell(changes)]);
  if (nodeCount === 0) return <SampleOffer />;
  return (
    <>
      <Card title="Diagram" hint="Click a label or a relationship to query it.">
        <WhenLoaded from={diagram}>{(model) => <Diagram model={model} />}</WhenLoaded>
      </Card>
      <div class="side-by-side">
        <Card title="Labels" hint={plural(nodeCount, 'node')}>
          <Owners kind="label" items={labels} />
        </Card>
        <Card title="Relationship types" hint={plural(relationshipCount, 'relationship')}>
          <Owners kind="type" items={types} />
        </Card>
      </div>
      <Card title="Constraints" actions={<a href="#speed">Indexes are under Speed</a>}>
        <Constraints />
      </Card>
    </>
  );
}

export function SchemaScreen(): VNode {
  return <WhenLoaded from={useCell(catalog)}>{(contents) => <Schema {...contents} />}</WhenLoaded>;
}
