import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { records } from '../api/query.js';
import { database, hasRole } from '../api/session.js';
import { Code } from '../cypher/code.js';
import { useDesk } from '../query/desk.js';
import { Bar, Card, Empty, Failure, Table, Tabs } from '../ui/controls.js';
import { formatCount, formatMillis } from '../ui/format.js';
import { useAction, useLoaded, WhenLoaded } from '../ui/loading.js';
import { runsOf, scriptOf } from './workload.js';

interface StatementFigures {
  readonly statement: string;
  readonly count: number;
  readonly failed: number;
  readonly totalMillis: number;
  readonly meanMillis: number;
  readonly maxMillis: number;
  readonly hasRuns: boolean;
}

const orders = { Total: 'totalMillis', Mean: 'meanMillis', Longest: 'maxMillis' } as const;
const [listedFirst, listedMax] = [8, 100];

export function StatementsCard(): VNode {
  const desk = useDesk();
  const [order, setOrder] = useState<keyof typeof orders>('Total');
  const [limit, setLimit] = useState(listedFirst);
  const action = useAction();
  const column = orders[order];
  const statements = useLoaded(
    (signal) =>
      records<StatementFigures>(
        `CALL magpie.workload.statements() YIELD statement, count, failed, totalMillis, meanMillis, maxMillis, runs
         RETURN statement, count, failed, totalMillis, meanMillis, maxMillis, runs <> [] AS hasRuns
         ORDER BY ${column} DESC LIMIT ${limit + 1}`,
        { database: database.value, signal },
      ),
    [column, limit, action.isBusy],
    3000,
  );
  const explain = async (statement: string): Promise<void> => {
    const [run] = await runsOf(statement, database.value);
    if (run === undefined) throw new Error('The server has forgotten this statement.');
    desk.edit(scriptOf(run));
    desk.run('EXPLAIN');
  };
  const table = (rows: StatementFigures[]): VNode => (
    <>
      <Table headings={['Statement', '#Runs', '#Mean', '#Longest', '#Total', '']}>
        {rows.slice(0, limit).map((row) => (
          <tr key={row.statement}>
            <td class="wide">
              <div class="clamped" title={row.statement}>
                <Code text={row.statement} lengthMax={500} />
              </div>
              <Bar share={row[column] / rows[0][column]} />
            </td>
            <td class="number">
              {formatCount(row.count)}
              {row.failed > 0 && <div class="bad">{formatCount(row.failed)} failed</div>}
            </td>
            {[row.meanMillis, row.maxMillis, row.totalMillis].map((ms) => (
              <td class="number">{formatMillis(ms)}</td>
            ))}
            <td>{row.hasRuns && <button onClick={() => action.run(() => explain(row.statement))}>Plan</button>}</td>
          </tr>
        ))}
      </Table>
      {rows.length > limit && (
        <p class="notice">
          These are the first {limit}.
          {limit < listedMax && (
            <button class="link" onClick={() => setLimit(listedMax)}>
              Show more
            </button>
          )}
        </p>
      )}
    </>
  );
  return (
    <Card
      title="Slowest statements"
      hint={`What ${hasRole('admin') ? 'all clients have' : 'you have'} run on this database, since the launch or the last reset.`}
      actions={
        <>
          <Tabs label="Order" names={['Total', 'Mean', 'Longest']} chosen={order} onChoose={setOrder} />
          <button
            onClick={() => action.run(() => records('CALL magpie.workload.clear()', { database: database.value }))}
          >
            Reset
          </button>
        </>
      }
    >
      {action.error && <Failure error={action.error} />}
      <WhenLoaded from={statements}>
        {(rows) =>
          rows.length > 0 ? (
            table(rows)
          ) : (
            <Empty title="No statements yet">Run your application or a few queries, and they appear here.</Empty>
          )
        }
      </WhenLoaded>
    </Card>
  );
}
