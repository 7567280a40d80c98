import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { records } from '../api/query.js';
import { changes, database, hasRole } from '../api/session.js';
import { Code } from '../cypher/code.js';
import { useCell } from '../ui/cell.js';
import { Card, Dialog, Empty, Failure, Table } from '../ui/controls.js';
import { formatBytes, formatCount, formatMillis, plural } from '../ui/format.js';
import { useAction, useLoaded, WhenLoaded } from '../ui/loading.js';
import { dropIndex } from './trial.js';
import { WatchDialog } from './watch-dialog.js';

interface Index {
  readonly name: string;
  readonly type: string;
  readonly state: string;
  readonly populationPercent: number;
  readonly readCount: number;
  readonly owningConstraint: string | null;
  readonly failureMessage: string;
  readonly createStatement: string;
  /** Only an index of a pattern has these. */
  readonly figures?: { entries: number; bytes: number; commitCount: number; commitMillis: number };
}

export function kindOf(type: string): string {
  return type === 'VIEW' ? 'View' : `${type[0]}${type.slice(1).toLowerCase()} index`;
}

const patternTypes = ['PATH', 'VIEW', 'REACHABILITY'];

async function loadIndexes(signal: AbortSignal): Promise<Index[]> {
  const options = { database: database.value, signal };
  const all = await records<Index>(
    'SHOW INDEXES YIELD name, type, state, populationPercent, readCount, owningConstraint, failureMessage, createStatement',
    options,
  );
  const figures = new Map<string, Index['figures']>();
  for (const type of patternTypes.filter((one) => all.some((index) => index.type === one))) {
    const listing = type === 'VIEW' ? 'MATERIALIZED VIEWS' : `${type} INDEXES`;
    const rows = await records<Index['figures'] & { name: string }>(
      `SHOW ${listing} YIELD name, entries, bytes, commitCount, commitMillis`,
      options,
    );
    for (const row of rows) figures.set(row.name, row);
  }
  const rank = ({ type }: Index): number => (patternTypes.includes(type) ? 0 : type === 'LOOKUP' ? 2 : 1);
  return all.map((index) => ({ ...index, figures: figures.get(index.name) })).sort((a, b) => rank(a) - rank(b));
}

function State({ state, populationPercent }: Index): VNode {
  if (state === 'POPULATING') return <span class="badge warning">Building {Math.floor(populationPercent)}%</span>;
  return state === 'ONLINE' ? <span class="badge good">Online</span> : <span class="badge bad">Failed</span>;
}

function DropDialog({ index, onClose }: { index: Index; onClose(): void }): VNode {
  const dropping = useAction();
  return (
    <Dialog title={`Drop ${index.name}?`} onClose={onClose}>
      <form
        onSubmit={(event) => (
          event.preventDefault(),
          dropping.run(() => dropIndex(index.name, database.value).then(onClose))
        )}
      >
        <p>No data is lost, but queries that use it may slow down or fail. This makes it again:</p>
        <Code text={index.createStatement} />
        {dropping.error && <Failure error={dropping.error} />}
        <button class="danger" disabled={dropping.isBusy}>
          Drop
        </button>
      </form>
    </Dialog>
  );
}

export function IndexesCard(): VNode {
  const indexes = useLoaded(loadIndexes, [useCell(changes)], 2000);
  const [watched, watch] = useState<string | null>(null);
  const [doomed, askToDrop] = useState<Index | null>(null);
  const row = (index: Index): VNode => {
    const { name, type, state, readCount, owningConstraint, failureMessage, createStatement, figures } = index;
    return (
      <tr key={name}>
        <td class="wide">
          <strong>{name}</strong> <span class="muted">{kindOf(type)}</span>
          <div class="clamped" title={createStatement}>
            <Code text={createStatement.replace(/^[^`]*(`[^`]*`)+ (FOR|AS) /, '')} lengthMax={500} />
          </div>
          {failureMessage && <div class="bad">{failureMessage}</div>}
        </td>
        <td class="unbroken">
          <State {...index} />
        </td>
        <td class="number">{formatCount(readCount)}</td>
        <td class="number">
          {figures && formatBytes(figures.bytes)}
          {figures && <div class="muted">{plural(figures.entries, 'entry', 'entries')}</div>}
        </td>
        <td class="number">
          {figures && formatMillis(figures.commitMillis)}
          {figures && <div class="muted">in {plural(figures.commitCount, 'commit')}</div>}
        </td>
        <td>
          <div class="actions">
            {(type === 'PATH' || type === 'VIEW') && state === 'ONLINE' && (
              <button aria-label={`Watch ${name}`} onClick={() => watch(name)}>
                Watch
              </button>
            )}
            {hasRole('architect') && owningConstraint === null && type !== 'LOOKUP' && (
              <button aria-label={`Drop ${name}`} onClick={() => askToDrop(index)}>
                Drop
              </button>
            )}
          </div>
        </td>
      </tr>
    );
  };
  return (
    <Card title="Indexes and views" hint="Reads and the cost to writes count from the launch.">
      <WhenLoaded from={indexes}>
        {(all) =>
          all.length === 0 ? (
            <Empty title="No indexes" />
          ) : (
            <Table headings={['Index', 'State', '#Reads', '#Size', '#Cost to writes', '']}>{all.map(row)}</Table>
          )
        }
      </WhenLoaded>
      {watched !== null && <WatchDialog name={watched} onClose={() => watch(null)} />}
      {doomed && <DropDialog index={doomed} onClose={() => askToDrop(null)} />}
    </Card>
  );
}
