import type { Advice, AdvisedIndex } from '../advice/advise.js';
import { formatBytes, formatCount, formatMs, formatShare, printable } from './format.js';

const servedShownMax = 3;
const statementLengthMax = 200;

function comment(text: string): string {
  return `// ${printable(text)}`.trimEnd();
}

function formatRun(ms: number): string {
  return `${Number(ms.toPrecision(2))} ms`;
}

function indexLines({ statement, serves, estimate, measured = [] }: AdvisedIndex, queries: number): string[] {
  const count = serves.reduce((sum, served) => sum + served.count, 0);
  const lines = [`Serves ${formatCount(count)} of ${formatCount(queries)} queries (${formatShare(count, queries)}):`];
  for (const served of serves.slice(0, servedShownMax))
    lines.push(`  ${formatCount(served.count)} x ${printable(served.statement, statementLengthMax)}`);
  if (serves.length > servedShownMax) lines.push(`  and ${formatCount(serves.length - servedShownMax)} more`);
  if (estimate) {
    const { entries, bytes, gainMs, upkeepMs } = estimate;
    lines.push(
      `Estimated: ${formatCount(entries)} entries in ${formatBytes(bytes)}. On this log it saves ${formatMs(gainMs)} and costs ${formatMs(upkeepMs)} of upkeep.`,
    );
  }
  for (const { beforeMs, afterMs } of measured.slice(0, servedShownMax))
    lines.push(`Measured: ${formatRun(beforeMs)} without it, and ${formatRun(afterMs)} with it.`);
  // Cypher reads the escapes that `printable` writes, and a control character can only stand in a quoted name.
  return [...lines.map(comment), `${printable(statement)};`];
}

/** A Cypher script: all but the statements is comments. */
export function adviceAsScript({ queries, indexes, leftOut, unused, notes }: Advice): string {
  const bytes = indexes.reduce((sum, { estimate }) => sum + (estimate?.bytes ?? 0), 0);
  const found =
    indexes.length === 0
      ? 'No index is advised'
      : indexes.length === 1
        ? '1 index is advised'
        : `${indexes.length} indexes are advised`;
  const sections = [
    [
      `${found} for ${formatCount(queries)} queries${bytes > 0 ? `, in about ${formatBytes(bytes)}` : ''}.`,
      ...notes,
    ].map(comment),
    ...indexes.map((index) => indexLines(index, queries)),
  ];
  if (leftOut.length > 0)
    sections.push(['Left out:', ...leftOut.map(({ index, reason }) => `  ${index}: ${reason}`)].map(comment));
  if (unused.length > 0) {
    sections.push(
      [
        'Unused, by this log and since the server started:',
        ...unused.map(({ name, type }) => `  ${name} (${type.toLowerCase()})`),
      ].map(comment),
    );
  }
  return `${sections.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}
