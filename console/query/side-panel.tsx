import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Code } from '../cypher/code.js';
import { colourClass } from '../graph/colours.js';
import { type Catalog, catalog, type Counted, queryFor } from '../schema/catalog.js';
import { useCell } from '../ui/cell.js';
import { Empty, Failure, IconButton, Tabs } from '../ui/controls.js';
import { formatCount } from '../ui/format.js';
import { useAction, WhenLoaded } from '../ui/loading.js';
import { modifierKey } from './composer.js';
import { useDesk } from './desk.js';

const listedMax = 200;

function LeftOut({ of }: { of: readonly unknown[] }): VNode | null {
  return of.length > listedMax ? <p class="muted">and {formatCount(of.length - listedMax)} more</p> : null;
}

function Contents({ nodeCount, relationshipCount, labels, types, keys }: Catalog): VNode {
  const desk = useDesk();
  const section = (title: string, total: number, items: readonly Counted[], kind: 'label' | 'type'): VNode => (
    <section aria-label={title}>
      <h3>
        {title} <span class="count">{formatCount(total)}</span>
      </h3>
      {items.slice(0, listedMax).map(({ name, count }) => (
        <button key={name} class="list-item" onClick={() => desk.explore(queryFor[kind](name))}>
          <span class={kind === 'label' ? `swatch ${colourClass(name)}` : 'swatch line'} />
          <span class="name">{name}</span> <span class="count">{formatCount(count)}</span>
        </button>
      ))}
      <LeftOut of={items} />
    </section>
  );
  return (
    <>
      {section('Nodes', nodeCount, labels, 'label')}
      {section('Relationships', relationshipCount, types, 'type')}
      <section aria-label="Property keys">
        <h3>
          Property keys <span class="count">{formatCount(keys.length)}</span>
        </h3>
        <div class="chips">
          {keys.slice(0, listedMax).map((key) => (
            <button key={key} class="chip" onClick={() => desk.explore(queryFor.key(key))}>
              {key}
            </button>
          ))}
        </div>
        <LeftOut of={keys} />
      </section>
    </>
  );
}

function Database(): VNode {
  const loaded = useCell(catalog);
  if (loaded.obstacle) return <Empty title={loaded.obstacle} />;
  return <WhenLoaded from={loaded}>{(contents) => <Contents {...contents} />}</WhenLoaded>;
}

function Saved(): VNode {
  const desk = useDesk();
  const saved = useCell(desk.workbook.saved);
  const removing = useAction();
  if (saved.length === 0) return <Empty title="No saved queries">{modifierKey}+S saves the one in the editor.</Empty>;
  return (
    <section>
      {removing.error && <Failure error={removing.error} />}
      {saved.map((script) => (
        <div key={script.name} class="saved">
          <button class="list-item" title={script.text} onClick={() => desk.edit(script)}>
            <span class="name">{script.name}</span>
          </button>
          <IconButton icon="play" label={`Run ${script.name}`} onClick={() => desk.runs.start(script)} />
          <IconButton
            icon="close"
            label={`Remove ${script.name}`}
            onClick={() =>
              removing.run(async () => {
                desk.workbook.removeSaved(script.name);
                desk.workbook.remember(script);
              })
            }
          />
        </div>
      ))}
    </section>
  );
}

function History(): VNode {
  const desk = useDesk();
  const history = useCell(desk.workbook.history);
  if (history.length === 0) return <Empty title="No history">Queries appear here once you run them.</Empty>;
  return (
    <section>
      {history.map((script) => (
        <button key={`${script.text}\n${script.parameters}`} class="list-item past" onClick={() => desk.edit(script)}>
          <Code text={script.text} lengthMax={200} />
        </button>
      ))}
      <button class="quiet" onClick={() => desk.workbook.clearHistory()}>
        Clear history
      </button>
    </section>
  );
}

const panels = { Database, Saved, History };

export function SidePanel(): VNode {
  const [chosen, choose] = useState<keyof typeof panels>('Database');
  const Panel = panels[chosen];
  return (
    <aside class="side-panel" aria-label="Side panel">
      <Tabs label="Side panel" names={['Database', 'Saved', 'History']} chosen={chosen} onChoose={choose} />
      <div role="tabpanel" aria-label={chosen}>
        <Panel />
      </div>
    </aside>
  );
}
