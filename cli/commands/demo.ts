import { once } from 'node:events';
import { type Command, InvalidArgumentError } from 'commander';
import { type MagpieServer, type ServerOptions, startServer } from '../../server/index.js';
import { type Connection, withConnection } from '../client/connection.js';
import { createDemoGraph, type DemoCase, demoCases, demoWrite } from '../demo-graph.js';
import { formatCount } from '../progress.js';
import { Table } from '../shell/table.js';
import { display } from '../shell/values.js';
import { countGraph } from '../transfer/graph-reader.js';
import { parseEndpoint } from './serve-flags.js';

type Endpoint = Pick<ServerOptions, 'host' | 'port'>;

const timingMs = 500;
const indented = (text: string): string => `\n${text.replace(/^/gm, '    ')}\n`;

/** The median time of the second half of the runs, when the code is warm. */
async function timeOf(connection: Connection, { query, parameters }: DemoCase): Promise<number> {
  const times: number[] = [];
  for (const end = performance.now() + timingMs; times.length < 6 || performance.now() < end;) {
    const started = performance.now();
    await connection.rows(query, parameters);
    times.push(performance.now() - started);
  }
  const warm = times.slice(times.length >> 1).sort((a, b) => a - b);
  return warm[warm.length >> 1];
}

/** Prints the answer, which must be the one that a search of the graph gives. */
async function showAnswer(connection: Connection, { query, parameters }: DemoCase): Promise<void> {
  const answerOf = async (text: string): Promise<string[][]> =>
    (await connection.rows(text, parameters)).map((row) => row.map(display));
  const rows = await answerOf(query);
  if (rows.join('\n') !== (await answerOf(`CYPHER pathIndexes=off ${query}`)).join('\n'))
    throw new Error('an index changed the answer, which is a bug');
  const columns = [...query.matchAll(/ AS (\w+)/g)].map(([, name]) => name);
  const table = new Table(columns, rows, { width: Infinity, wraps: true });
  console.log(table.head() + rows.map((row) => table.row(row)).join('') + table.border());
}

async function demonstrate(connection: Connection): Promise<void> {
  console.log('Generating a shop with its customers, orders and products...');
  await createDemoGraph(connection);
  const { nodes, relationships } = await countGraph(connection);
  console.log(`It has ${formatCount(nodes, 'node')} and ${formatCount(relationships, 'relationship')}.`);
  for (const demoCase of demoCases) {
    console.log(`\n${demoCase.question}\n${indented(demoCase.query)}`);
    await showAnswer(connection, demoCase);
    const before = await timeOf(connection, demoCase);
    console.log(`Without an index: ${before.toFixed(2)} ms\n${indented(demoCase.index)}`);
    await connection.rows(demoCase.index);
    await connection.rows('CALL db.awaitIndexes()');
    const after = await timeOf(connection, demoCase);
    console.log(`With it: ${after.toFixed(2)} ms, ${(before / after).toFixed(1)} times as fast`);
  }
  console.log(`\nEvery commit keeps both exact. After a large order:\n${indented(demoWrite)}`);
  await connection.rows(demoWrite);
  for (const demoCase of demoCases) await showAnswer(connection, demoCase);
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
