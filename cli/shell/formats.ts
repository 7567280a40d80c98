// Each format turns one result into text, as its rows arrive.
import type { Plan, ResultSummary } from 'neo4j-driver';
import { escapeControls } from '../client/literals.js';
import { formatCount } from '../progress.js';
import { planTable } from './plan.js';
import { Table, type TableOptions } from './table.js';
import { csvField, display, jsonObject } from './values.js';

export interface FormatOptions extends TableOptions {
  /** How many rows decide a table's widths. */
  readonly sampleRows: number;
}

export interface ResultFormat {
  row(values: readonly unknown[]): string;
  /** Without a summary, the statement has failed after some rows. */
  end(summary: ResultSummary | null): string;
}

type Format = (columns: readonly string[], options: FormatOptions) => ResultFormat;

const changeWords: Readonly<Record<string, readonly [verb: string, noun: string, plural?: string]>> = {
  nodesCreated: ['Added', 'node'],
  nodesDeleted: ['Deleted', 'node'],
  relationshipsCreated: ['Created', 'relationship'],
  relationshipsDeleted: ['Deleted', 'relationship'],
  propertiesSet: ['Set', 'property', 'properties'],
  labelsAdded: ['Added', 'label'],
  labelsRemoved: ['Removed', 'label'],
  indexesAdded: ['Added', 'index', 'indexes'],
  indexesRemoved: ['Removed', 'index', 'indexes'],
  constraintsAdded: ['Added', 'constraint'],
  constraintsRemoved: ['Removed', 'constraint'],
};

function planOf(summary: ResultSummary | null, options: FormatOptions): string {
  const plan = summary?.profile || summary?.plan;
  return plan ? planTable(plan as Plan, summary.hasProfile(), options) : '';
}

function statistics(summary: ResultSummary, rowCount: number): string {
  const updates = summary.counters.updates();
  const changes = Object.entries(changeWords)
    .filter(([counter]) => updates[counter] > 0)
    .map(([counter, [verb, noun, plural]]) => `${verb} ${formatCount(updates[counter], noun, plural)}`);
  const milliseconds = Number(summary.resultAvailableAfter ?? 0) + Number(summary.resultConsumedAfter ?? 0);
  return `${formatCount(rowCount, 'row')} in ${milliseconds} ms\n${changes.length > 0 ? `${changes.join(', ')}\n` : ''}`;
}

const verbose: Format = (columns, options) => {
  const sample: string[][] = [];
  let table: Table | null = null;
  let rowCount = 0;
  const start = (): string => {
    const started = (table = new Table(columns.map(escapeControls), sample, options));
    return started.head() + sample.map((cells) => started.row(cells)).join('');
  };
  return {
    row(values) {
      rowCount++;
      if (table !== null) return table.row(values.map(display));
      return sample.push(values.map(display)) < options.sampleRows ? '' : start();
    },
    end(summary) {
      const plan = planOf(summary, options);
      const hasTable = columns.length > 0 && (rowCount > 0 || (summary !== null && plan === ''));
      const rest = hasTable ? `${table === null ? start() : ''}${rowCount > 0 ? table!.border() : ''}\n` : '';
      return summary === null ? rest : `${rest}${plan && `${plan}\n`}${statistics(summary, rowCount)}`;
    },
  };
};

/** A header before the first row, and a line for each. */
function lines(
  header: string,
  lineOf: (values: readonly unknown[]) => string,
  last: (header: string, summary: ResultSummary | null) => string,
): ResultFormat {
  let pending = `${header}\n`;
  return {
    row(values) {
      const text = `${pending}${lineOf(values)}\n`;
      pending = '';
      return text;
    },
    end: (summary) => last(pending, summary),
  };
}

const plain: Format = (columns, options) =>
  lines(
    columns.map(escapeControls).join(', '),
    (values) => values.map(display).join(', '),
    (_, summary) => planOf(summary, options),
  );

const csv: Format = (columns) =>
  lines(
    columns.map(csvField).join(),
    (values) => values.map(csvField).join(),
    (header, summary) => (summary && columns.length > 0 ? header : ''),
  );

/** An array of objects for each statement that has columns. A failure leaves it open, so it cannot pass for whole. */
const json: Format = (columns) => {
  let rowCount = 0;
  return {
    row: (values) => `${rowCount++ === 0 ? '[' : ','}\n  ${jsonObject(columns.map((name, at) => [name, values[at]]))}`,
    end: (summary) => (rowCount > 0 ? `\n${summary ? ']\n' : ''}` : summary && columns.length > 0 ? '[]\n' : ''),
  };
};

export const formats = { verbose, plain, csv, json };
export type FormatName = keyof typeof formats;
