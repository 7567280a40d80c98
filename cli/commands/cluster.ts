import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { defaultBoltPort, defaultHost as host } from '../../server/config/index.js';

interface Options {
  readonly data: string;
  readonly port: string;
  readonly natsServer: string;
}

const numbers = [1, 2, 3];

/** They are held together, so that no two are the same. */
async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, host));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

function requireNats(program: string): void {
  const [, major, minor] =
    /v(\d+)\.(\d+)/.exec(spawnSync(program, ['--version'], { encoding: 'utf8' }).stdout ?? '') ?? [];
  if (Number(major) * 1000 + Number(minor) >= 2015) return;
  throw new Error(
    `${program} is ${major === undefined ? 'not installed' : `of version ${major}.${minor}`}, and a cluster needs 2.15 or later. ` +
      'Get it from https://github.com/nats-io/nats-server/releases or with ' +
      '`go install github.com/nats-io/nats-server/v2@v2.15.3`, and put it on the PATH or name it with --nats-server',
  );
}

/** The processes of the trial, each with its output in a file. */
class Children {
  readonly #folder: string;
  readonly #running: ChildProcess[][] = [];

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** Starts three, and resolves when each has printed `ready`, with what that matched. */
  start(
    kind: string,
    ready: RegExp,
    commandOf: (number: number) => string[],
  ): Promise<{ pid: number; match: string }[]> {
    const group: ChildProcess[] = [];
    this.#running.unshift(group);
    return Promise.all(
      numbers.map(async (number) => {
        const logFile = join(this.#folder, `${kind}-${number}.log`);
        const output = openSync(logFile, 'w');
        const [program, ...args] = commandOf(number);
        // In a process group of their own, so that Ctrl-C does not stop NATS before the members.
        const child = spawn(program, args, { stdio: ['ignore', output, output], detached: true, windowsHide: true });
        group.push(child);
        for (; ; await sleep(100)) {
          const printed = readFileSync(logFile, 'utf8');
          const match = ready.exec(printed);
          if (match !== null) return { pid: child.pid!, match: match[0] };
          if (hasEnded(child)) throw new Error(`${kind} ${number} did not start: ${printed.trim().split('\n').at(-1)}`);
        }
      }),
    );
  }

  async stop(): Promise<void> {
    for (const group of this.#running.splice(0)) {
      const live = group.filter((child) => !hasEnded(child));
      const impatience = setTimeout(() => live.forEach((child) => child.kill('SIGKILL')), 30_000);
      for (const child of live) child.kill();
      await Promise.all(live.map((child) => once(child, 'exit')));
      clearTimeout(impatience);
    }
  }
}

const hasEnded = (child: ChildProcess): boolean => child.exitCode !== null || child.signalCode !== null;

async function start(children: Children, folder: string, { port, natsServer }: Options): Promise<void> {
  const ports = await freePorts(3 * numbers.length);
  const [clients, routes, monitors] = [0, 1, 2].map((at) =>
    ports.slice(3 * at, 3 * at + 3).map((one) => `${host}:${one}`),
  );
  const urls = (scheme: string, addresses: string[]): string => addresses.map((one) => `${scheme}://${one}`).join(',');
  const servers = await children.start('nats', /Server is ready/, (number) => {
    const file = join(folder, `nats-${number}.conf`);
    const lines = [
      `server_name: nats-${number}`,
      `listen: ${clients[number - 1]}`,
      `http: ${monitors[number - 1]}`,
      `jetstream { store_dir: ${JSON.stringify(join(folder, `nats-${number}`))}, sync_interval: always }`,
      `cluster { name: magpie, listen: ${routes[number - 1]}, routes: [${urls('nats', routes)}] }`,
    ];
    writeFileSync(file, `${lines.join('\n')}\n`);
    return [natsServer, '-c', file];
  });
  const members = await children.start('member', /(?<=ready at bolt\S*:\/\/)\S+(?=\s)/, (number) => [
    ...[process.execPath, process.argv[1], 'serve', '--data', join(folder, `member-${number}`), '--http', 'off'],
    ...['--listen', `${host}:${Number(port) === 0 ? 0 : Number(port) + number - 1}`],
    ...['--cluster', urls('nats', clients), '--cluster-monitor', urls('http', monitors)],
  ]);
  for (const [at, { pid }] of servers.entries()) console.log(`NATS server ${at + 1}  ${clients[at]}  process ${pid}`);
  for (const [at, { pid, match }] of members.entries()) console.log(`Member ${at + 1}       ${match}  process ${pid}`);
  console.log(`The cluster is ready at neo4j://${members[0].match}, with its data and logs in ${folder}.`);
  console.log('SHOW DATABASES names the leader. Kill any one process to see a failover; Ctrl-C stops all.');
}

export function define(command: Command): void {
  command
    .option('--data <dir>', 'the folder for all six', './cluster')
    .option(
      '--port <port>',
      "the first member's Bolt port; the others take the next two, and 0 picks free ones",
      `${defaultBoltPort}`,
    )
    .option('--nats-server <program>', 'of version 2.15 or later', 'nats-server')
    .action(async (options: Options) => {
      if (!/^\d+$/.test(options.port) || Number(options.port) > 65_533)
        throw new Error('--port must be from 0 to 65533');
      requireNats(options.natsServer);
      const folder = resolve(options.data);
      mkdirSync(folder, { recursive: true });
      const children = new Children(folder);
      const stopped = new Promise((stop) =>
        ['SIGINT', 'SIGTERM', 'SIGHUP'].forEach((signal) => process.on(signal, stop)),
      );
      try {
        await Promise.race([stopped, start(children, folder, options).then(() => stopped)]);
      } finally {
        await children.stop();
      }
    });
}
