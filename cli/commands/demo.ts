import { once } from 'node:events';
import { type Command, InvalidArgumentError } from 'commander';
import { type MagpieServer, type ServerOptions, startServer } from '../../server/index.js';
import { type Connection, withConnection } from '../client/connection.js';
import { createDemoGraph, demoPattern, demoQuery } from '../demo-graph.js';
import { formatCount } from '../progress.js';
import { Table } from '../shell/table.js';
import { display } from '../shell/values.js';
import { countGraph } from '../transfer/graph-reader.js';
import { parseEndpoint } from './serve-flags.js';

type Endpoint = Pick<ServerOptions, 'host' | 'port'>;

const timingMs = 500;
const indented = (text: string): string => `\n${text.replace(/^/gm, '    ')}\n`;

/** The rows, and the median time of the second half of the runs, when the code is warm. */
async function timeQuery(connection: Connection): Promise<{ rows: string[][]; milliseconds: number }> {
  const times: number[] = [];
  let rows: unknown[][] = [];
  for (const end = performance.now() + timingMs; times.length < 6 || performance.now() < end;) {
    const started = performance.now();
    rows = await connection.rows(demoQuery);
    times.push(performance.now() - started);
  }
  const warm = times.slice(times.length >> 1).sort((a, b) => a - b);
  return { rows: rows.map((row) => row.map(display)), milliseconds: warm[warm.length >> 1] };
}

async function demonstrate(connection: Connection): Promise<void> {
  console.log('Generating a register of companies, their directors, payments and donations...');
  await createDemoGraph(connection);
  const { nodes, relationships } = await countGraph(connection);
  console.log(`It has ${formatCount(nodes, 'node')} and ${formatCount(relationships, 'relationship')}.`);
  console.log(`\nWhose money reaches a campaign by way of another company?\n${indented(demoQuery)}`);

  const before = await timeQuery(connection);
  const table = new Table(['campaign', 'directors'], before.rows, { width: Infinity, wraps: true });
  console.log(table.head() + before.rows.map((row) => table.row(row)).join('') + table.border());
  console.log(`Without a path index: ${before.milliseconds.toFixed(2)} ms`);

  const creation = `CREATE PATH INDEX influence\nFOR ${demoPattern}`;
  console.log(indented(creation));
  await connection.rows(creation);
  await connection.rows('CALL db.awaitIndexes()');
  const after = await timeQuery(connection);
  if (after.rows.join('\n') !== before.rows.join('\n'))
    throw new Error('the path index changed the answer, which is a bug');
  const speedUp = (before.milliseconds / after.milliseconds).toFixed(1);
  console.log(
    `With the path index:  ${after.milliseconds.toFixed(2)} ms, ${speedUp} times as fast, with the same rows`,
  );
}

function endpoint(text: string): Endpoint {
  const parsed = parseEndpoint(text);
  if (parsed === null) throw new InvalidArgumentError('Give HOST:PORT.');
  return parsed;
}

/** Unless told where to listen, it takes another port if the usual one is in use. */
function start(listen: Endpoint | undefined): Promise<MagpieServer> {
  return startServer({ memory: true, ...listen }).catch((error: NodeJS.ErrnoException) => {
    if (listen !== undefined || error.code !== 'EADDRINUSE') throw error;
    return startServer({ memory: true, port: 0 });
  });
}

export function define(command: Command): void {
  command
    .option('--listen <host:port>', 'where to serve Bolt (default: 127.0.0.1:7687, or a free port)', endpoint)
    .option('--exit', 'stop afterwards, instead of serving the graph until Ctrl-C')
    .action(async (options: { listen?: Endpoint; exit?: boolean }) => {
      const server = await start(options.listen);
      try {
        await withConnection({ address: server.uri }, demonstrate);
        if (options.exit) return;
        console.log(`\nMagpie is ready at ${server.uri}`);
        console.log(`Try: magpie shell -a ${server.uri}\nThe graph is in memory only. Ctrl-C stops the server.`);
        await Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
      } finally {
        await server.close();
      }
    });
}
