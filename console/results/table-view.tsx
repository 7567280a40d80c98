import type { VNode } from 'preact';
import { useId, useMemo, useRef, useState } from 'preact/hooks';
import type { Row, Value } from '../api/values.js';
import { literalOf } from '../cypher/literals.js';
import { IconButton } from '../ui/controls.js';
import { formatCount } from '../ui/format.js';

/** As in the style sheet. Rows of one height let the table draw only those that are in sight. */
const rowHeight = 30;
const spareRows = 8;
const [cellLengthMax, detailLengthMax] = [300, 200_000];
const sampledRows = 100;

const isNumber = (value: Value | undefined): boolean => value?.$type === 'Integer' || value?.$type === 'Float';

export function valueClass(value: Value): string {
  if (isNumber(value)) return 'token-number';
  return value.$type === 'Null' ? 'muted' : '';
}

/** The widths of the columns, from rows all over the result. */
function columnsOf(fields: readonly string[], rows: readonly Row[]): string {
  const step = Math.max(1, rows.length / sampledRows);
  const sample = Array.from(
    { length: Math.min(rows.length, sampledRows) },
    (_, at) => rows[rows.length - 1 - Math.floor(at * step)],
  );
  const widths = fields.map((field, at) => {
    const length = Math.max(field.length, ...sample.map((row) => literalOf(row[at], cellLengthMax).length));
    return `minmax(${Math.min(length, 48) + 4}ch, ${length > 48 ? '1fr' : `${length + 8}ch`})`;
  });
  return [`${formatCount(rows.length).length + 4}ch`, ...widths].join(' ');
}

function Detail({ title, value, onClose }: { title: string; value: Value; onClose(): void }): VNode {
  const text = useMemo(() => literalOf(value, detailLengthMax), [value]);
  return (
    <section class="cell-detail" aria-label="Value">
      <header>
        <strong>{title}</strong>
        <span class="muted">
          {value.$type}
          {text.length >= detailLengthMax - 1 &&
            `, cut at ${formatCount(detailLengthMax)} characters. An export has it all.`}
        </span>
        <IconButton icon="close" label="Close the value" onClick={onClose} />
      </header>
      <pre class="code" tabIndex={0}>
        {text}
      </pre>
    </section>
  );
}

export function TableView({ fields, rows }: { fields: readonly string[]; rows: readonly Row[] }): VNode {
  const scroller = useRef<HTMLDivElement>(null);
  const activeId = useId();
  const [topRow, setTopRow] = useState(0);
  const [active, setActive] = useState<{ row: number; column: number } | null>(null);
  const columns = useMemo(() => columnsOf(fields, rows), [fields, rows.length]);
  const first = Math.max(0, topRow - spareRows);
  const shown = rows.slice(first, topRow + Math.ceil(innerHeight / rowHeight) + spareRows);

  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === 'Escape') return setActive(null);
    const element = scroller.current!;
    const page = Math.max(1, Math.floor(element.clientHeight / rowHeight) - 1);
    const down = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: Infinity, Home: -Infinity }[
      event.key
    ];
    const across = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (down === undefined && across === undefined) return;
    event.preventDefault();
    const within = (at: number, count: number): number => Math.max(0, Math.min(count - 1, at));
    const row = within((active?.row ?? topRow - 1) + (down ?? (active ? 0 : 1)), rows.length);
    const column = within(active ? active.column + (across ?? 0) : 0, fields.length);
    setActive({ row, column });
    const { offsetLeft, offsetWidth } = element.querySelectorAll<HTMLElement>('[role=columnheader]')[column + 1];
    element.scrollTo(
      Math.min(
        column === 0 ? 0 : offsetLeft,
        Math.max(element.scrollLeft, offsetLeft + offsetWidth - element.clientWidth),
      ),
      Math.min(row * rowHeight, Math.max(element.scrollTop, (row + 2) * rowHeight - element.clientHeight)),
    );
  };

  const cell = (value: Value, row: number, column: number): VNode => {
    const isActive = active?.row === row && active.column === column;
    return (
      <div
        role="gridcell"
        id={isActive ? activeId : undefined}
        aria-selected={isActive}
        class={valueClass(value)}
        onClick={() => setActive({ row, column })}
      >
        {literalOf(value, cellLengthMax)}
      </div>
    );
  };

  return (
    <div class="table-view">
      <div
        ref={scroller}
        class="grid"
        role="grid"
        aria-label="Rows"
        aria-rowcount={rows.length + 1}
        aria-activedescendant={active ? activeId : undefined}
        tabIndex={0}
        style={{ '--columns': columns }}
        onScroll={({ currentTarget }) => setTopRow(Math.floor(currentTarget.scrollTop / rowHeight))}
        onKeyDown={onKeyDown}
      >
        <div role="row" class="grid-head" aria-rowindex={1}>
          <div role="columnheader" aria-label="Row" />
          {fields.map((field) => (
            <div role="columnheader" title={field}>
              {field}
            </div>
          ))}
        </div>
        <div role="rowgroup" style={{ height: `${rows.length * rowHeight}px`, paddingTop: `${first * rowHeight}px` }}>
          {shown.map((values, at) => (
            <div key={first + at} role="row" aria-rowindex={first + at + 2}>
              <div role="rowheader">{formatCount(first + at + 1)}</div>
              {values.map((value, column) => cell(value, first + at, column))}
            </div>
          ))}
        </div>
      </div>
      {active && (
        <Detail
          title={`${fields[active.column]}, row ${formatCount(active.row + 1)}`}
          value={rows[active.row][active.column]}
          onClose={() => setActive(null)}
        />
      )}
    </div>
  );
}
