import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { records } from '../api/query.js';
import { database, hasRole } from '../api/session.js';
import { stringValue } from '../api/values.js';
import { Code } from '../cypher/code.js';
import { useChanges } from '../ui/cell.js';
import { Card, Empty, Failure, Loading, Table } from '../ui/controls.js';
import { formatBytes, formatCount, formatMillis, formatRounded, plural } from '../ui/format.js';
import { useAction, useLoaded } from '../ui/loading.js';
import { kindOf } from './indexes-card.js';
import { type AdvisedIndex, type Measurement, Trial } from './trial.js';

/** Nearer to 1 than this, a ratio of two times is noise. */
const noticeableRatio = 1.2;

function Gain({ beforeMs, afterMs }: Measurement): VNode {
  const ratio = beforeMs / afterMs;
  if (ratio >= noticeableRatio)
    return <span class="badge good">{formatRounded(Number(ratio.toPrecision(2)))}× faster</span>;
  return (
    <span class="badge warning">
      {1 / ratio >= noticeableRatio ? `${formatRounded(Number((1 / ratio).toPrecision(2)))}× slower` : 'No faster'}
    </span>
  );
}

function Figure({ name, value, note }: { name: string; value: string; note: string }): VNode {
  return (
    <div>
      <dt>{name}</dt>
      <dd>
        <strong>{value}</strong>
        <span class="muted">{note}</span>
      </dd>
    </div>
  );
}

function WriteCost({ index }: { index: AdvisedIndex }): VNode {
  const { data } = useLoaded(
    async (signal) => {
      if (index.type !== 'PATH' && index.type !== 'VIEW') return [];
      const [{ costs }] = await records<{ costs: Record<string, number> }>(
        'CALL magpie.index.estimate($statement) YIELD millisPerChange RETURN millisPerChange AS costs',
        { database: database.value, parameters: { statement: stringValue(index.createStatement) }, signal },
      );
      return Object.entries(costs).sort((a, b) => b[1] - a[1]);
    },
    [index],
  );
  const [dearest] = data ?? [];
  const overall = index.upkeepMillis > 0 ? `${formatMillis(index.upkeepMillis)} so far` : 'nothing so far';
  return dearest ? (
    <Figure
      name="Cost to writes"
      value={`${formatMillis(dearest[1])} a change`}
      note={`for ${dearest[0]}, which costs most; ${overall}`}
    />
  ) : (
    <Figure name="Cost to writes" value={formatMillis(index.upkeepMillis)} note="for all the writes so far" />
  );
}

function Proposal({ trial }: { trial: Trial }): VNode {
  useChanges(trial);
  const { index, state, step, percent, error, measured } = trial;
  const servedMs = index.serves.reduce((sum, { totalMillis }) => sum + totalMillis, 0);
  const saved = Math.min(index.gainMillis, servedMs);
  return (
    <article class="proposal" aria-label={index.name}>
      <header>
        <span class="badge accent">{kindOf(index.type)}</span>
        <span class="name muted">{index.name}</span>
        {state === 'made' && <span class="badge good">Created</span>}
        {state === 'made' && <button onClick={() => void trial.drop()}>Undo</button>}
        {state === 'advised' && hasRole('architect') && (
          <button class="primary" onClick={() => void trial.create()}>
            Create
          </button>
        )}
        {!hasRole('architect') && <span class="muted">An architect can create it.</span>}
        {state === 'working' && (
          <label class="progress" aria-live="polite">
            {step}
            <progress key={percent === undefined} max={100} {...(percent !== undefined && { value: percent })} />
          </label>
        )}
      </header>
      <Code text={index.definition} />
      <dl class="figures">
        <Figure
          name="Expected gain"
          value={`${Math.min(99, Math.floor((100 * saved) / servedMs))}% less time`}
          note={`${formatMillis(saved)} of ${formatMillis(servedMs)}`}
        />
        <Figure
          name="Size"
          value={formatBytes(index.bytes)}
          note={`${plural(index.entries, 'entry', 'entries')}, built in about ${formatMillis(index.buildMillis)}`}
        />
        <WriteCost index={index} />
      </dl>
      {error && <Failure error={error} />}
      <Table
        headings={['Serves', '#Runs', ...(state === 'made' ? ['#Before', '#After', '#Measured gain'] : ['#Each now'])]}
      >
        {index.serves.map(({ statement, count, totalMillis }) => {
          const times = measured.get(statement);
          return (
            <tr key={statement}>
              <td class="wide">
                <div class="clamped" title={statement}>
                  <Code text={statement} lengthMax={500} />
                </div>
              </td>
              <td class="number">{formatCount(count)}</td>
              {state !== 'made' && <td class="number">{formatMillis(totalMillis / count)}</td>}
              {state === 'made' && !times && (
                <td class="number muted" colSpan={3}>
                  Only plain reads are timed
                </td>
              )}
              {state === 'made' &&
                times &&
                [formatMillis(times.beforeMs), formatMillis(times.afterMs), <Gain {...times} />].map((cell) => (
                  <td class="number">{cell}</td>
                ))}
            </tr>
          );
        })}
      </Table>
    </article>
  );
}

export function AdviceCard(): VNode {
  const [advice, setAdvice] = useState<{ trials: Trial[]; leftOut: AdvisedIndex[] } | null>(null);
  const [aborter, setAborter] = useState<AbortController | null>(null);
  const asking = useAction();
  const ask = async (): Promise<void> => {
    const [controller, name] = [new AbortController(), database.value];
    setAborter(controller);
    const rows = await records<AdvisedIndex>('CALL magpie.workload.advise()', {
      database: name,
      signal: controller.signal,
    });
    const advised = rows
      .filter(({ leftOutBecause }) => leftOutBecause === null)
      .sort((a, b) => b.gainMillis - a.gainMillis);
    setAdvice({
      trials: advised.map((index) => new Trial(index, name)),
      leftOut: rows.filter((row) => !advised.includes(row)),
    });
  };
  const button = asking.isBusy ? (
    <button onClick={() => aborter?.abort()}>Cancel</button>
  ) : (
    <button class={advice ? undefined : 'primary'} onClick={() => asking.run(ask)}>
      {advice ? 'Ask again' : 'Find indexes'}
    </button>
  );
  return (
    <Card
      title="Advice"
      hint="Which indexes and views would speed these statements up. Asking runs the slowest reads again, and changes nothing."
      actions={button}
    >
      {asking.error && <Failure error={asking.error} />}
      {asking.isBusy && <Loading>Timing the statements, and weighing indexes against the graph…</Loading>}
      {advice && !asking.isBusy && (
        <>
          {advice.trials.length === 0 && (
            <Empty title="No index would pay">A statement counts once it has run a few times.</Empty>
          )}
          {advice.trials.map((trial) => (
            <Proposal key={trial.index.name} trial={trial} />
          ))}
          {advice.leftOut.length > 0 && (
            <details>
              <summary>Considered and left out: {advice.leftOut.length}</summary>
              <Table headings={['Kind', 'Definition', 'Reason']}>
                {advice.leftOut.map(({ type, definition, leftOutBecause }) => (
                  <tr>
                    <td class="unbroken">{kindOf(type)}</td>
                    <td class="wide">
                      <Code text={definition} lengthMax={500} />
                    </td>
                    <td class="reason">{leftOutBecause}</td>
                  </tr>
                ))}
              </Table>
            </details>
          )}
        </>
      )}
    </Card>
  );
}
