import type { Plan, ProfiledPlan } from 'neo4j-driver';
import { escapeControls } from '../client/literals.js';
import { Table, type TableOptions } from './table.js';

const rounded = (value: unknown): string => (value === undefined ? '' : String(Math.round(Number(value))));

/**
 * Rows flow upwards. As in Neo4j's plans, an operator's first input goes on straight below it, and any other branches
 * off to the right.
 */
function* operators(plan: Plan, indent: string): Iterable<[tree: string, plan: Plan]> {
  yield [`${indent}+${plan.operatorType.split('@')[0]}`, plan];
  for (const branch of plan.children.slice(1).reverse()) yield* operators(branch, `${indent}| `);
  if (plan.children.length > 0) yield* operators(plan.children[0], indent);
}

export function planTable(root: Plan, isProfiled: boolean, options: TableOptions): string {
  const hasHits = [...operators(root, '')].some(([, plan]) => (plan as ProfiledPlan).dbHits > 0);
  const header = [
    'Operator',
    'Details',
    'Estimated Rows',
    ...(isProfiled ? ['Rows'] : []),
    ...(hasHits ? ['DB Hits'] : []),
  ];
  const rows = Array.from(operators(root, ''), ([tree, plan]) => {
    const { rows: rowCount, dbHits } = plan as ProfiledPlan;
    const details = escapeControls(String(plan.arguments.Details ?? plan.identifiers.join(', ')));
    return [tree, details, ...[plan.arguments.EstimatedRows, rowCount, dbHits].map(rounded)].slice(0, header.length);
  });
  const table = new Table(header, rows, { ...options, wraps: true, keepsFirstColumn: true });
  return table.head() + rows.map((row) => table.row(row)).join('') + table.border();
}
