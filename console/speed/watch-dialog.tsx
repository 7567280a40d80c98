import type { VNode } from 'preact';
import { useEffect, useMemo } from 'preact/hooks';
import { stream } from '../api/query.js';
import { database } from '../api/session.js';
import { type Row, stringValue } from '../api/values.js';
import { literalOf } from '../cypher/literals.js';
import { Observable, useChanges } from '../ui/cell.js';
import { Dialog, Empty, Failure, Loading, Table } from '../ui/controls.js';
import { formatCount, plural } from '../ui/format.js';

const [listedMax, showEveryMs] = [100, 150];

/** A row names nodes and relationships by these, of which only the end differs. */
const elementId = /"[45]:[\da-f-]{36}:(\d+)"/g;

interface Change {
  readonly id: number;
  readonly row: Row;
  /** Whether the index had it when the watch began. */
  readonly wasThere: boolean;
}

/** Follows an index. It goes through the Query API and not the route for events, whose plain JSON loses types. */
class Watch extends Observable {
  /** Newest first. */
  listed: Change[] = [];
  rowCount = 0;
  eventCount = 0;
  hasFirstRows = false;
  error: Error | null = null;
  #isShowDue = false;

  async follow(name: string, signal: AbortSignal): Promise<void> {
    const options = { database: database.value, parameters: { name: stringValue(name) }, signal };
    try {
      await stream('CALL magpie.index.watch($name, {marks: true})', options, { row: (parse) => this.#note(parse()) });
    } catch (error) {
      this.error = error as Error;
      this.changed();
    }
  }

  #note(row: Row): void {
    if (row[0].$type === 'Null') this.hasFirstRows = true;
    else {
      this.rowCount += Number(row[1]._value);
      const change = { id: ++this.eventCount, row, wasThere: !this.hasFirstRows };
      if (this.hasFirstRows) this.listed = [change, ...this.listed.slice(0, listedMax - 1)];
      else if (this.listed.length < listedMax) this.listed.push(change);
    }
    if (this.#isShowDue) return;
    this.#isShowDue = true;
    setTimeout(() => {
      this.#isShowDue = false;
      this.changed();
    }, showEveryMs);
  }
}

function ChangeRow({ row: [values, count, commit], wasThere }: Change): VNode {
  const text = literalOf(values, 2000);
  const copies = Number(count._value);
  const [style, word] = wasThere ? ['', 'Present'] : copies > 0 ? ['good', 'Added'] : ['bad', 'Removed'];
  return (
    <tr>
      <td class="unbroken">
        <span class={`badge ${style}`}>
          {word}
          {Math.abs(copies) > 1 && ` ×${formatCount(Math.abs(copies))}`}
        </span>
      </td>
      <td class="wide">
        <code title={text}>{text.replace(elementId, '#$1')}</code>
      </td>
      <td class="number muted">{literalOf(commit)}</td>
    </tr>
  );
}

export function WatchDialog({ name, onClose }: { name: string; onClose(): void }): VNode {
  const watch = useMemo(() => new Watch(), [name]);
  useChanges(watch);
  useEffect(() => {
    const aborter = new AbortController();
    void watch.follow(name, aborter.signal);
    return () => aborter.abort();
  }, [watch]);
  const { listed, rowCount, eventCount, hasFirstRows, error } = watch;
  return (
    <Dialog title={`Watching ${name}`} onClose={onClose}>
      <div class="watch">
        {error && <Failure error={error} />}
        {!error && !hasFirstRows && <Loading>Reading its rows… {formatCount(rowCount)}</Loading>}
        {!error && hasFirstRows && (
          <p class="notice good" role="status">
            {plural(rowCount, 'row')} now. Each commit's changes appear at the top.
          </p>
        )}
        {hasFirstRows && listed.length === 0 && <Empty title="No rows yet" />}
        {listed.length > 0 && (
          <Table headings={['Change', 'Row', '#Commit']}>
            {listed.map((change) => (
              <ChangeRow key={change.id} {...change} />
            ))}
          </Table>
        )}
        {eventCount > listed.length && (
          <p class="notice">{formatCount(eventCount - listed.length)} more are not listed.</p>
        )}
      </div>
    </Dialog>
  );
}
