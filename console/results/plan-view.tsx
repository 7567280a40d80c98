import type { VNode } from 'preact';
import type { Notification, PlanOperator } from '../api/query.js';
import { Bar, Table } from '../ui/controls.js';
import { formatCount, formatMillis } from '../ui/format.js';
import { Icon } from '../ui/icons.js';

interface Step {
  readonly operator: PlanOperator;
  /** How many operators it is nested in. */
  readonly depth: number;
  /** Whether it starts a branch, and so has no operator before it. */
  readonly isFirst: boolean;
}

/** In the order in which rows flow. An operator's first child gives it its rows, and the others are nested in it. */
function stepsOf(last: PlanOperator, depth: number): Step[] {
  const line: PlanOperator[] = [];
  for (let operator: PlanOperator | undefined = last; operator; operator = operator.children[0]) line.unshift(operator);
  return line.flatMap((operator, at) => [
    { operator, depth, isFirst: at === 0 },
    ...operator.children.slice(1).flatMap((nested) => stepsOf(nested, depth + 1)),
  ]);
}

/** The kind and name of the path index, view or reachability index that an operator reads. */
function indexReadBy({ operatorType, arguments: { Details = '' } }: PlanOperator): string | null {
  const [, kind, name] = /\b(PATH INDEX|VIEW|REACHABILITY INDEX) (`(?:[^`]|``)*`|[^\s,;]+)/.exec(Details) ?? [];
  const isRead = kind === 'REACHABILITY INDEX' || /^(View|PathIndex)/.test(operatorType);
  return isRead ? `${kind?.toLowerCase() ?? 'index'} ${name ?? ''}` : null;
}

export const isAboutIndexUse = ({ code }: Notification): boolean => code.endsWith('.PathIndexNotUsed');

function Verdict({ steps, notifications }: { steps: readonly Step[]; notifications: readonly Notification[] }): VNode {
  const read = [...new Set(steps.flatMap(({ operator }) => indexReadBy(operator) ?? []))];
  const reasons = notifications.filter(isAboutIndexUse);
  const walks = steps.some(({ operator }) => /Expand|Path|Intersect|Repeat|Relationship/.test(operator.operatorType));
  return (
    <>
      {read.length > 0 && (
        <p class="notice good">
          <Icon name="speed" />
          Served by the {read.join(' and the ')}.
        </p>
      )}
      {reasons.map(({ description }) => (
        <p class="notice warning">
          <Icon name="warning" />
          {description}
        </p>
      ))}
      {read.length + reasons.length === 0 && walks && (
        <p class="notice">
          <span>
            No path index or view serves this query, and the planner names none that nearly fits.{' '}
            <a href="#speed">Speed</a> says whether one would pay.
          </span>
        </p>
      )}
    </>
  );
}

interface PlanProps {
  plan: PlanOperator;
  notifications: readonly Notification[];
  elapsedMs: number;
}

export function PlanView({ plan, notifications, elapsedMs }: PlanProps): VNode {
  const steps = stepsOf(plan, 0);
  const isProfiled = plan.arguments.Rows !== undefined;
  const weightOf = ({ operator }: Step): number => operator.arguments[isProfiled ? 'DbHits' : 'EstimatedRows'] ?? 0;
  const total = steps.reduce((sum, step) => sum + weightOf(step), 0);
  const headings = [
    'Operator',
    '#Estimated rows',
    ...(isProfiled ? ['#Rows', '#Store hits', 'Share of hits'] : ['Share of rows']),
  ];
  return (
    <div class="plan-view">
      <Verdict steps={steps} notifications={notifications} />
      <Table headings={headings}>
        {steps.map((step) => {
          const { operator, depth, isFirst } = step;
          const { Details, EstimatedRows, Rows = 0, DbHits = 0 } = operator.arguments;
          const index = indexReadBy(operator);
          return (
            <tr class={index === null ? undefined : 'served'}>
              <td
                class={`step${isFirst ? ' first' : ''}${operator === plan ? ' last' : ''}`}
                style={{ '--depth': depth }}
              >
                <strong>{operator.operatorType}</strong> {index && <span class="badge good">{index}</span>}
                <code class="muted">{Details}</code>
              </td>
              {[EstimatedRows, ...(isProfiled ? [Rows, DbHits] : [])].map((figure) => (
                <td class="number">{formatCount(figure)}</td>
              ))}
              <td>
                <Bar share={weightOf(step) / total} />
              </td>
            </tr>
          );
        })}
      </Table>
      <p class="notice">
        {isProfiled
          ? `${formatMillis(elapsedMs)} and ${formatCount(total)} store hits in all. Operators are compiled into one loop, so none has a time of its own.`
          : 'Nothing was run. Profile counts the real rows, and takes the time.'}
      </p>
    </div>
  );
}
