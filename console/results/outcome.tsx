import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Summary } from '../api/query.js';
import { GraphResult } from '../graph/graph-result.js';
import { entitiesIn } from '../graph/model.js';
import { asPicture } from '../graph/picture.js';
import { resultGraph } from '../graph/result-graph.js';
import type { Execution } from '../query/execution.js';
import { useChanges } from '../ui/cell.js';
import { Empty, Failure, Loading, Menu, Tabs } from '../ui/controls.js';
import { formatCount, formatMillis, plural } from '../ui/format.js';
import { Icon } from '../ui/icons.js';
import { asCsv, asJson, download } from './export.js';
import { isAboutIndexUse, PlanView } from './plan-view.js';
import { TableView } from './table-view.js';
import { TextView } from './text-view.js';

type View = 'Graph' | 'Table' | 'Text' | 'Plan';

/** Such as "2 nodes created, 1 property set". */
function changesText({ counters = {} }: Summary): string {
  const parts = Object.entries(counters).flatMap(([name, count]) => {
    if (typeof count !== 'number' || count === 0) return [];
    if (name === 'systemUpdates') return [plural(count, 'system update')];
    const [things, done] = name.split(/(?=[A-Z])/);
    const thing = things.replace(/ies$/, 'y').replace(/(?<=x)es$|s$/, '');
    return [`${plural(count, thing, things)} ${done.toLowerCase()}`];
  });
  return parts.join(', ');
}

export function statusText({ state, fields, rowCount, summary, elapsedMs }: Execution): string {
  if (state === 'waiting') return 'Waiting';
  if (state === 'skipped') return 'Not run';
  const time = formatMillis(Math.max(1, Math.round(elapsedMs)));
  const rows =
    rowCount > 0 || (state === 'done' && fields.length > 0 && !summary.queryPlan) ? plural(rowCount, 'row') : '';
  const lead = {
    running: 'Running',
    cancelled: 'Cancelled',
    failed: 'Failed',
    done: changesText(summary) || (rows ? '' : 'Done'),
  }[state];
  return [lead, rows, time].filter(Boolean).join(' · ');
}

/** What one statement gave, in each of the views that fit it. */
export function Outcome({ execution, database }: { execution: Execution; database: string }): VNode {
  useChanges(execution);
  const { state, isPending, fields, rows, rowCount, summary, error, elapsedMs } = execution;
  const { notifications = [] } = summary;
  const plan = summary.profiledQueryPlan ?? summary.queryPlan;
  const graph = useMemo(() => (isPending ? null : resultGraph(rows, database)), [isPending]);
  const views: View[] = [
    ...(graph ? ['Graph' as const] : []),
    ...(rows.length > 0 ? (['Table', 'Text'] as const) : []),
    ...(plan ? ['Plan' as const] : []),
  ];
  const [chosen, choose] = useState<View | null>(null);
  // A graph would hide the columns that hold no node or relationship.
  const isAllGraph =
    graph !== null && rows[0].every((value) => value.$type === 'Null' || !entitiesIn(value).next().done);
  const view = chosen ?? (plan ? 'Plan' : isAllGraph ? 'Graph' : 'Table');

  const save = (name: string, type: string, text: string): void => download(name, new Blob([text], { type }));
  return (
    <div class="outcome">
      <div class="toolbar">
        {views.length > 0 && <Tabs label="View" names={views} chosen={view} onChoose={choose} />}
        <span class="status muted" role="status" aria-busy={isPending}>
          {statusText(execution)}
        </span>
        {rows.length > 0 && (
          <Menu icon="download" label="Export">
            <button onClick={() => save('result.csv', 'text/csv', asCsv(fields, rows))}>CSV</button>
            <button onClick={() => save('result.json', 'application/json', asJson(fields, rows))}>JSON</button>
            {graph && view === 'Graph' && (
              <button onClick={async () => download('graph.png', await asPicture(graph.model))}>Picture</button>
            )}
          </Menu>
        )}
      </div>
      {error && <Failure error={error} />}
      {views.length > 0 && (
        <div class="view" role="tabpanel" aria-label={view}>
          {view === 'Graph' && <GraphResult graph={graph!} />}
          {view === 'Table' && <TableView fields={fields} rows={rows} />}
          {view === 'Text' && <TextView fields={fields} rows={rows} />}
          {view === 'Plan' && <PlanView plan={plan!} notifications={notifications} elapsedMs={elapsedMs} />}
        </div>
      )}
      {views.length === 0 && state === 'running' && <Loading>Running…</Loading>}
      {views.length === 0 && state === 'done' && fields.length > 0 && <Empty title="No rows" />}
      {rowCount > rows.length && (
        <p class="notice warning">
          <Icon name="warning" />
          Only the first {formatCount(rows.length)} of {formatCount(rowCount)} rows are kept, here and in an export.
        </p>
      )}
      {notifications
        .filter((one) => !(plan && isAboutIndexUse(one)))
        .map(({ severity, description }) => (
          <p class={severity === 'WARNING' ? 'notice warning' : 'notice'}>
            {severity === 'WARNING' && <Icon name="warning" />}
            {description}
          </p>
        ))}
    </div>
  );
}
