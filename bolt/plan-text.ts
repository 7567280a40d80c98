import type { PlanDescription } from '../core/index.js';

/** Longer details are cut, since one long cell would widen every row. */
const detailsLengthMax = 100;

/** An operator's first input goes on straight below it, and any other branches off to the right. */
function operatorsOf(root: PlanDescription): { indent: string; plan: PlanDescription }[] {
  const listed = [];
  const pending = [{ indent: '', plan: root }];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const { indent, plan } = next;
    listed.push(next);
    plan.children.forEach((child, at) => pending.push({ indent: at === 0 ? indent : `${indent}| `, plan: child }));
  }
  return listed;
}

/** A plan as the text table that Neo4j sends as `string-representation`. */
export function planText(root: PlanDescription): string {
  const operators = operatorsOf(root);
  const isProfiled = root.rows !== null;
  const header = ['Operator', 'Id', 'Details', 'Estimated Rows', ...(isProfiled ? ['Rows', 'DB Hits'] : [])];
  const rows = operators.map(({ indent, plan }) => {
    const details = plan.details.replace(/\p{Cc}/gu, ' ');
    const shown = details.length > detailsLengthMax ? `${details.slice(0, detailsLengthMax - 3)}...` : details;
    const cells = [
      `${indent}+${plan.operatorType}`,
      plan.id,
      shown,
      Math.round(plan.estimatedRows),
      plan.rows ?? 0,
      plan.dbHits,
    ];
    return cells.slice(0, header.length);
  });
  const widths = header.map((title, at) =>
    rows.reduce((most, row) => Math.max(most, `${row[at]}`.length), title.length),
  );
  const line = (cells: readonly (string | number)[]): string => {
    const padded = cells.map((cell, at) =>
      typeof cell === 'number' ? `${cell}`.padStart(widths[at]) : cell.padEnd(widths[at]),
    );
    return `| ${padded.join(' | ')} |`;
  };
  const border = `+${widths.map((width) => '-'.repeat(width + 2)).join('+')}+`;
  const hits = isProfiled ? operators.reduce((sum, { plan }) => sum + plan.dbHits, 0) : '?';
  const table = [border, line(header), border, ...rows.map(line), border].join('\n');
  return `Planner COST\n\nRuntime COMPILED\n\n${table}\n\nTotal database accesses: ${hits}\n`;
}
