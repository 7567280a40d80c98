import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { Frame } from '../results/frame.js';
import { catalog, queryFor } from '../schema/catalog.js';
import { SampleOffer } from '../schema/sample-offer.js';
import { useCell } from '../ui/cell.js';
import { Empty } from '../ui/controls.js';
import { plural } from '../ui/format.js';
import { Composer, modifierKey } from './composer.js';
import { useDesk } from './desk.js';
import { SidePanel } from './side-panel.js';

const shortcuts = [
  [`${modifierKey} Enter`, 'Run'],
  [`${modifierKey} Shift Enter`, 'Profile'],
  [`${modifierKey} .`, 'Cancel'],
  ['Tab', 'Accept a completion'],
  [`${modifierKey} ↑`, 'Previous query'],
  [`${modifierKey} S`, 'Save'],
];

function Welcome(): VNode {
  const desk = useDesk();
  const { data } = useCell(catalog);
  return (
    <div class="welcome">
      {data?.nodeCount === 0 && <SampleOffer />}
      {data !== undefined && data.nodeCount > 0 && (
        <Empty title={`${plural(data.nodeCount, 'node')} and ${plural(data.relationshipCount, 'relationship')}`}>
          <p>Write a query above, or choose a label in the side panel.</p>
          <button onClick={() => desk.explore(queryFor.all)}>Show some of the graph</button>
        </Empty>
      )}
      <dl class="shortcuts">
        {shortcuts.map(([keys, action]) => (
          <div key={action}>
            <dt>{action}</dt>
            <dd>
              {keys.split(' ').map((key) => (
                <kbd key={key}>{key}</kbd>
              ))}
            </dd>
          </div>
        ))}
      </dl>
    </div>
  );
}

/** As in the style sheet. The side panel then covers the results. */
const narrow = matchMedia('(width < 800px)');

export function QueryScreen(): VNode {
  const desk = useDesk();
  const runs = useCell(desk.runs);
  const [isPanelOpen, setPanelOpen] = useState(!narrow.matches);
  const results = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const uncover = (): void => void (narrow.matches && setPanelOpen(false));
    const follow = (): void => setPanelOpen(!narrow.matches);
    narrow.addEventListener('change', follow);
    const stops = [desk.runs.subscribe(uncover), desk.focusRequests.subscribe(uncover)];
    return () => {
      narrow.removeEventListener('change', follow);
      for (const stop of stops) stop();
    };
  }, [desk]);
  useEffect(() => results.current!.scrollTo(0, 0), [runs[0]]);
  return (
    <div class="query-screen">
      <Composer isPanelOpen={isPanelOpen} onTogglePanel={() => setPanelOpen(!isPanelOpen)} />
      {isPanelOpen && <SidePanel />}
      <div class="frames" ref={results}>
        {runs.length === 0 && <Welcome />}
        {runs.map((run) => (
          <Frame key={run.id} run={run} />
        ))}
        {runs.length > 0 && desk.runs.closedCount > 0 && (
          <p class="muted">Closed to save memory: {plural(desk.runs.closedCount, 'older result')}.</p>
        )}
      </div>
    </div>
  );
}
