import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Row } from '../api/values.js';
import { literalOf } from '../cypher/literals.js';
import { formatCount } from '../ui/format.js';

const [rowsMax, cellLengthMax, paddedLengthMax] = [1000, 1000, 80];

function tableText(fields: readonly string[], rows: readonly Row[]): string {
  const cells = rows.map((row) => row.map((value) => literalOf(value, cellLengthMax)));
  const widths = fields.map((field, at) =>
    Math.min(paddedLengthMax, Math.max(field.length, ...cells.map((row) => row[at].length))),
  );
  const line = (texts: readonly string[]): string =>
    `| ${texts.map((text, at) => text.padEnd(widths[at])).join(' | ')} |`;
  return [line(fields), line(widths.map((width) => '-'.repeat(width))), ...cells.map(line)].join('\n');
}

export function TextView({ fields, rows }: { fields: readonly string[]; rows: readonly Row[] }): VNode {
  const text = useMemo(() => tableText(fields, rows.slice(0, rowsMax)), [fields, Math.min(rows.length, rowsMax)]);
  return (
    <>
      <pre class="code text-view" tabIndex={0} aria-label="Rows as text">
        {text}
      </pre>
      {rows.length > rowsMax && (
        <p class="notice">The text has the first {formatCount(rowsMax)} rows. The table and the exports have more.</p>
      )}
    </>
  );
}
