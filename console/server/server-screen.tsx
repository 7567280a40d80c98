import type { VNode } from 'preact';
import { records } from '../api/query.js';
import { changes, chooseDatabase, database, hasRole, listDatabases } from '../api/session.js';
import { stringValue } from '../api/values.js';
import { Code } from '../cypher/code.js';
import { useCell } from '../ui/cell.js';
import { Card, Empty, Failure, Table } from '../ui/controls.js';
import { formatBytes, formatMillis } from '../ui/format.js';
import { useAction, useLoaded, WhenLoaded } from '../ui/loading.js';
import { Gauges } from './gauges.js';

interface Transaction {
  readonly id: string;
  readonly username: string;
  readonly clientAddress: string;
  readonly currentQuery: string;
  readonly status: string;
  readonly statusDetails: string;
  readonly elapsedMs: number;
  readonly bytes: number;
}

const listedMax = 200;

// The statement that lists them is among them, and is left out.
const listing = `SHOW TRANSACTIONS
  YIELD transactionId, username, clientAddress, currentQuery, status, statusDetails, elapsedTime, estimatedUsedHeapMemory
  WHERE NOT currentQuery STARTS WITH 'SHOW TRANSACTIONS'
  RETURN transactionId AS id, username, clientAddress, left(currentQuery, 1000) AS currentQuery, status, statusDetails,
    elapsedTime.milliseconds AS elapsedMs, estimatedUsedHeapMemory AS bytes
  ORDER BY elapsedMs DESC LIMIT ${listedMax + 1}`;

async function terminate(id: string): Promise<void> {
  const [{ message }] = await records<{ message: string }>('TERMINATE TRANSACTIONS $id', {
    database: 'system',
    parameters: { id: stringValue(id) },
  });
  if (message !== 'Transaction terminated.') throw new Error(message);
}

function Transactions(): VNode {
  const ending = useAction();
  const transactions = useLoaded(
    (signal) => records<Transaction>(listing, { database: 'system', signal }),
    [ending.isBusy],
    1000,
  );
  const row = ({
    id,
    username,
    clientAddress,
    currentQuery,
    status,
    statusDetails,
    elapsedMs,
    bytes,
  }: Transaction): VNode => (
    <tr key={id}>
      <td class="wide">
        <div class="clamped" title={currentQuery}>
          {currentQuery === '' ? 'Between statements' : <Code text={currentQuery} />}
        </div>
        <span class="muted">{[id, username, clientAddress].filter(Boolean).join(' · ')}</span>
      </td>
      <td>
        <span class={status === 'Running' ? 'badge good' : 'badge warning'}>{status}</span>
        <div class="muted">{statusDetails}</div>
      </td>
      <td class="number">{formatMillis(elapsedMs)}</td>
      <td class="number">{formatBytes(bytes)}</td>
      <td>
        <button class="danger" aria-label={`End ${id}`} onClick={() => ending.run(() => terminate(id))}>
          End
        </button>
      </td>
    </tr>
  );
  return (
    <Card
      title="Transactions"
      hint={`${hasRole('admin') ? "Everybody's" : 'Your own'}, on all databases. Ending one rolls it back.`}
    >
      {ending.error && <Failure error={ending.error} />}
      <WhenLoaded from={transactions}>
        {(all) =>
          all.length === 0 ? (
            <Empty title="Nothing is running" />
          ) : (
            <>
              <Table headings={['Statement', 'Status', '#Time', '#Memory', '']}>
                {all.slice(0, listedMax).map(row)}
              </Table>
              {all.length > listedMax && <p class="notice">These are the {listedMax} oldest.</p>}
            </>
          )
        }
      </WhenLoaded>
    </Card>
  );
}

function Databases(): VNode {
  const current = useCell(database);
  const databases = useLoaded(listDatabases, [useCell(changes)]);
  return (
    <Card title="Databases">
      <WhenLoaded from={databases}>
        {(all) => (
          <Table headings={['Name', 'Status', '']}>
            {all.map(({ name, currentStatus, home }) => (
              <tr key={name}>
                <td>
                  <strong>{name}</strong> {home && <span class="muted">home</span>}
                </td>
                <td>
                  <span class={currentStatus === 'online' ? 'badge good' : 'badge'}>
                    {currentStatus === 'online' ? 'Online' : 'Stopped'}
                  </span>
                </td>
                <td class="number">
                  {name === current && <span class="muted">In use</span>}
                  {name !== current && currentStatus === 'online' && (
                    <button aria-label={`Use ${name}`} onClick={() => chooseDatabase(name)}>
                      Use
                    </button>
                  )}
                </td>
              </tr>
            ))}
          </Table>
        )}
      </WhenLoaded>
    </Card>
  );
}

export function ServerScreen(): VNode {
  const { data } = useLoaded(
    (signal) => records<{ version: string }>('CALL magpie.version()', { database: 'system', signal }),
    [],
  );
  return (
    <>
      <Gauges />
      <Transactions />
      <Databases />
      <p class="muted">
        Magpie {data?.[0].version} ·{' '}
        <a href="console/licences.txt" target="_blank">
          Licences of the console's libraries
        </a>
      </p>
    </>
  );
}
