import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { database } from '../api/session.js';
import { Code } from '../cypher/code.js';
import { useDesk } from '../query/desk.js';
import type { Run } from '../query/runs.js';
import { useCell, useChanges } from '../ui/cell.js';
import { IconButton } from '../ui/controls.js';
import { formatCount } from '../ui/format.js';
import { Icon } from '../ui/icons.js';
import { Outcome, statusText } from './outcome.js';

const listedMax = 100;

function StatementList({ run, shown, onChoose }: { run: Run; shown: number; onChoose(at: number): void }): VNode {
  const { executions } = run;
  const first = Math.max(0, Math.min(shown - listedMax / 2, executions.length - listedMax));
  const listed = executions.slice(first, first + listedMax);
  const done = executions.filter(({ state }) => state === 'done').length;
  return (
    <div class="statements">
      <p class="muted">
        {formatCount(done)} of {formatCount(executions.length)} statements done
        {listed.length < executions.length &&
          `. Listed are ${formatCount(first + 1)} to ${formatCount(first + listed.length)}.`}
      </p>
      <div role="group" aria-label="Statements">
        {listed.map((execution, at) => (
          <button
            key={first + at}
            class={`list-item ${execution.state}`}
            aria-current={first + at === shown}
            onClick={() => onChoose(first + at)}
          >
            <Icon name={execution.state === 'done' ? 'check' : execution.state === 'failed' ? 'warning' : 'minus'} />
            <span class="name">
              <Code text={execution.statement} lengthMax={200} />
            </span>
            <span class="count">{statusText(execution)}</span>
          </button>
        ))}
      </div>
    </div>
  );
}

/** The result of one press of Run. */
export function Frame({ run }: { run: Run }): VNode {
  useChanges(run);
  const desk = useDesk();
  const current = useCell(database);
  const [chosen, choose] = useState<number | null>(null);
  const [isEnlarged, setEnlarged] = useState(false);
  const { executions, script } = run;
  const unfinished = executions.findIndex(({ state }) => state !== 'done');
  const shown = chosen ?? (unfinished < 0 ? executions.length - 1 : unfinished);
  return (
    <article
      class={isEnlarged ? 'frame enlarged' : 'frame'}
      aria-label="Result"
      onKeyDown={({ key }) => key === 'Escape' && setEnlarged(false)}
    >
      <header>
        {run.database !== current && <span class="badge">{run.database}</span>}
        <Code text={executions[shown].statement} lengthMax={300} />
        {run.isRunning ? (
          <button onClick={() => run.cancel()}>
            <Icon name="stop" />
            Cancel
          </button>
        ) : (
          <IconButton icon="again" label="Run again" onClick={() => desk.runs.start(script, run.mode, run)} />
        )}
        <IconButton icon="edit" label="Edit" onClick={() => (setEnlarged(false), desk.edit(script))} />
        <IconButton icon="enlarge" label="Enlarge" pressed={isEnlarged} onClick={() => setEnlarged(!isEnlarged)} />
        <IconButton icon="close" label="Close result" onClick={() => desk.runs.close(run)} />
      </header>
      {executions.length > 1 && <StatementList run={run} shown={shown} onChoose={choose} />}
      <Outcome key={shown} execution={executions[shown]} database={run.database} />
    </article>
  );
}
