import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { literalOf } from '../cypher/literals.js';
import { useCell, useChanges } from '../ui/cell.js';
import { formatCount } from '../ui/format.js';
import { Icon } from '../ui/icons.js';
import { colourClass } from './colours.js';
import { GraphCanvas } from './graph-canvas.js';
import type { GraphElement, GraphModel } from './model.js';
import type { ResultGraph } from './result-graph.js';

const [legendMax, propertyLengthMax] = [12, 2000];

function tally(names: readonly string[]): [string, number][] {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]);
}

function Legend({ model }: { model: GraphModel }): VNode {
  useChanges(model);
  const [labels, types] = useMemo(
    () => [
      tally([...model.nodes.values()].flatMap(({ label }) => label ?? [])),
      tally([...model.relationships.values()].map(({ value }) => value._type)),
    ],
    [model.nodes.size, model.relationships.size],
  );
  const more = Math.max(0, labels.length - legendMax) + Math.max(0, types.length - legendMax);
  const entries = (counts: [string, number][], swatch: (name: string) => string): VNode[] =>
    counts.slice(0, legendMax).map(([name, count]) => (
      <li>
        <span class={`swatch ${swatch(name)}`} />
        {name} <span class="count">{formatCount(count)}</span>
      </li>
    ));
  return (
    <ul class="legend" aria-label="Legend">
      {entries(labels, colourClass)}
      {entries(types, () => 'line')}
      {more > 0 && <li class="muted">and {formatCount(more)} more</li>}
    </ul>
  );
}

function Inspector({ graph, element }: { graph: ResultGraph; element: GraphElement }): VNode {
  const { model } = graph;
  useChanges(model);
  const properties = Object.entries(element.value._properties);
  const label = element.kind === 'node' ? element.label : null;
  const keys = properties.map(([key]) => key);
  return (
    <aside class="inspector" aria-label="Selection" aria-live="polite">
      <div class="chips">
        {element.kind === 'relationship' && <span class="chip">{element.value._type}</span>}
        {element.kind === 'node' &&
          element.value._labels.map((name) => <span class={`chip coloured ${colourClass(name)}`}>{name}</span>)}
        {element.kind === 'node' && <button onClick={() => void graph.expand(element)}>Expand</button>}
      </div>
      <dl>
        {properties.map(([key, value]) => (
          <div key={key}>
            <dt>{key}</dt>
            <dd>{literalOf(value, propertyLengthMax)}</dd>
          </div>
        ))}
        <div>
          <dt>Element id</dt>
          <dd class="muted">{element.value._element_id}</dd>
        </div>
      </dl>
      {label !== null && (
        <label>
          Caption for {label}
          <select
            value={keys.indexOf(model.captionKeys.get(label)!)}
            onChange={({ currentTarget }) => model.setCaptionKey(label, keys[Number(currentTarget.value)])}
          >
            <option value={-1}>Automatic</option>
            {keys.map((key, at) => (
              <option value={at}>{key}</option>
            ))}
          </select>
        </label>
      )}
    </aside>
  );
}

export function GraphResult({ graph }: { graph: ResultGraph }): VNode {
  const [selected, select] = useState<GraphElement | null>(null);
  const remark = useCell(graph.remark);
  useEffect(() => void graph.show(), [graph]);
  return (
    <>
      <GraphCanvas
        model={graph.model}
        onSelect={select}
        onActivate={(element) => element.kind === 'node' && void graph.expand(element)}
      >
        {selected && <Inspector graph={graph} element={selected} />}
        {remark && (
          <p class="graph-remark" role="status">
            {remark}
          </p>
        )}
      </GraphCanvas>
      <Legend model={graph.model} />
      {graph.leftOut && (
        <p class="notice warning">
          <Icon name="warning" />
          {graph.leftOut}
        </p>
      )}
    </>
  );
}
