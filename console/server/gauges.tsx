import type { ComponentChildren, VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { request } from '../api/connection.js';
import { Bar } from '../ui/controls.js';
import { formatBytes, formatCount, formatMillis, formatRounded, plural } from '../ui/format.js';
import { useLoaded, WhenLoaded } from '../ui/loading.js';

interface Reading {
  readonly atMs: number;
  readonly metrics: Readonly<Record<string, number>>;
}

const [everyMs, readingsMax] = [1000, 61];

async function read(signal: AbortSignal): Promise<Reading> {
  const response = await request('metrics', { signal });
  if (!response.ok) throw new Error(`/metrics answered with status ${response.status}.`);
  const lines = (await response.text()).matchAll(/^(?:magpie_)?(\w+) (\S+)$/gm);
  return {
    atMs: performance.now(),
    metrics: Object.fromEntries([...lines].map(([, name, value]) => [name, Number(value)])),
  };
}

function Sparkline({ values }: { values: readonly number[] }): VNode {
  const top = Math.max(...values) * 1.15 || 1;
  const points = values
    .map((value, at) => `${(100 * at) / Math.max(1, values.length - 1)},${30 - (29 * value) / top}`)
    .join(' ');
  return (
    <svg class="sparkline" viewBox="0 0 100 31" preserveAspectRatio="none" aria-hidden="true">
      {values.length > 1 && <polygon points={`0,31 ${points} 100,31`} />}
      <polyline points={points} />
    </svg>
  );
}

function Gauge({
  name,
  value,
  note,
  children,
}: {
  name: string;
  value: string;
  note: string;
  children: ComponentChildren;
}): VNode {
  return (
    <section class="card gauge" aria-label={name}>
      <h2>{name}</h2>
      <strong>{value}</strong>
      <span class="muted">{note}</span>
      {children}
    </section>
  );
}

function Readings({ readings }: { readings: readonly Reading[] }): VNode {
  const now = readings.at(-1)!.metrics;
  // A counter starts again when the server does.
  const growth = (name: string): number[] =>
    readings.slice(1).map(({ metrics }, at) => Math.max(0, metrics[name] - readings[at].metrics[name]));
  const [statements, seconds] = [growth('statements_total'), growth('statement_duration_seconds_sum')];
  const rates = statements.map((count, at) => (1000 * count) / (readings[at + 1].atMs - readings[at].atMs));
  const means = seconds.flatMap((total, at) => (statements[at] > 0 ? [(1000 * total) / statements[at]] : []));
  return (
    <div class="gauges">
      <Gauge
        name="Statements a second"
        value={rates.length > 0 ? formatRounded(Number(rates.at(-1)!.toFixed(1))) : '…'}
        note={`${formatCount(now.statements_total)} in all, ${formatCount(now.failed_statements_total)} failed`}
      >
        <Sparkline values={rates} />
      </Gauge>
      <Gauge
        name="Mean time"
        value={means.length > 0 ? formatMillis(means.at(-1)!) : '…'}
        note={plural(now.bolt_connections, 'Bolt connection')}
      >
        <Sparkline values={means} />
      </Gauge>
      <Gauge
        name="Process memory"
        value={formatBytes(now.process_resident_memory_bytes)}
        note={`${formatBytes(now.nodejs_heap_size_used_bytes)} of it heap`}
      >
        <Sparkline values={readings.map(({ metrics }) => metrics.process_resident_memory_bytes)} />
      </Gauge>
      <Gauge
        name="Graphs and indexes"
        value={formatBytes(now.store_used_bytes)}
        note={`of at most ${formatBytes(now.store_limit_bytes)}`}
      >
        <Bar share={now.store_used_bytes / now.store_limit_bytes} />
      </Gauge>
    </div>
  );
}

/** The last minute of the whole server, this page's own statements included. */
export function Gauges(): VNode {
  const readings = useRef<Reading[]>([]);
  const loaded = useLoaded(
    async (signal) => (readings.current = [...readings.current, await read(signal)].slice(-readingsMax)),
    [],
    everyMs,
  );
  return <WhenLoaded from={loaded}>{(all) => <Readings readings={all} />}</WhenLoaded>;
}
