import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { changes, database, hasRole, type User } from '../api/session.js';
import { colourOf } from '../graph/colours.js';
import { Desk, DeskContext } from '../query/desk.js';
import { QueryScreen } from '../query/query-screen.js';
import { catalog, loadCallables, loadCatalog } from '../schema/catalog.js';
import { SchemaScreen } from '../schema/schema-screen.js';
import { ServerScreen } from '../server/server-screen.js';
import { AdviceCard } from '../speed/advice-card.js';
import { IndexesCard } from '../speed/indexes-card.js';
import { StatementsCard } from '../speed/statements-card.js';
import { useCell } from '../ui/cell.js';
import { Empty } from '../ui/controls.js';
import { useLoaded } from '../ui/loading.js';
import { type Screen, screens, TopBar } from './top-bar.js';

/** Other clients' changes show after so long. */
const catalogEveryMs = 15_000;

function useScreen(): Screen {
  const read = (): Screen =>
    Object.hasOwn(screens, location.hash.slice(1)) ? (location.hash.slice(1) as Screen) : 'query';
  const [screen, setScreen] = useState(read);
  useEffect(() => {
    const listening = new AbortController();
    addEventListener('hashchange', () => setScreen(read()), listening);
    return () => listening.abort();
  }, []);
  return screen;
}

/** Keeps `catalog` current. It is a component so that a change renders nothing else. */
function CatalogLoader({ name }: { name: string }): null {
  const loaded = useLoaded((signal) => loadCatalog(name, signal), [useCell(changes)], catalogEveryMs);
  useLoaded((signal) => loadCallables(name, signal), []);
  useEffect(() => {
    for (const label of loaded.data?.labels ?? []) colourOf(label.name);
    catalog.value = loaded;
  }, [loaded]);
  return null;
}

export function Workspace({ user }: { user: User }): VNode {
  const screen = useScreen();
  const name = useCell(database);
  const desk = useMemo(() => new Desk(user.name), []);
  useEffect(() => () => desk.runs.value.forEach((run) => run.cancel()), []);
  const obstacle = !hasRole('reader')
    ? 'You have no role that may read a graph.'
    : name === 'system'
      ? 'The system database holds no graph.'
      : null;
  useLayoutEffect(() => void (catalog.value = { obstacle }), [name, obstacle]);
  const isAbout = (one: Screen): boolean => screen === one && obstacle === null;
  return (
    <DeskContext.Provider value={desk}>
      <TopBar screen={screen} user={user} />
      {obstacle === null && <CatalogLoader key={name} name={name} />}
      <main>
        <h1 class="unseen">{screens[screen]}</h1>
        {/* Results and advice are hidden and not removed, so that they are still there on coming back. */}
        <div class="screen" hidden={screen !== 'query'}>
          <QueryScreen />
        </div>
        <div class="screen page" hidden={!isAbout('speed')} key={`speed ${name}`}>
          {isAbout('speed') && <StatementsCard />}
          <AdviceCard />
          {isAbout('speed') && <IndexesCard />}
        </div>
        {(screen === 'server' || isAbout('schema')) && (
          <div class="screen page" key={screen === 'schema' ? name : screen}>
            {screen === 'schema' ? <SchemaScreen /> : <ServerScreen />}
          </div>
        )}
        {(screen === 'schema' || screen === 'speed') && obstacle !== null && <Empty title={obstacle} />}
      </main>
    </DeskContext.Provider>
  );
}
