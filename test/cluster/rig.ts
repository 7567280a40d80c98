// Three NATS servers and some members, each a process on loopback that can be killed, frozen and cut off.
import { type ChildProcess, spawnSync } from 'node:child_process';
import { appendFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, type Login, magpieCommand, scratchFolder, spawnChild, stopChild } from '../support/index.js';
import { stablePort, Wire } from './network.js';

export const natsProgram = process.env.NATS_SERVER ?? 'nats-server';

/** Waits for something to come about. The limit is only there to end a test that has failed. */
export async function until<T>(what: string, look: () => T | Promise<T>, limitMs = 120_000): Promise<NonNullable<T>> {
  let fault = '';
  for (const deadline = Date.now() + limitMs; Date.now() < deadline; await sleep(50)) {
    const value = await (async () => look())().catch((error) => void (fault = `: ${error.message}`));
    if (value) return value;
  }
  throw new Error(`Gave up waiting until ${what}${fault}`);
}

abstract class Process {
  child: ChildProcess | null = null;
  /** Of all its starts. */
  output = '';
  readonly wires: Wire[] = [];

  constructor(
    readonly name: string,
    readonly folder: string,
  ) {}

  get isRunning() {
    return this.child?.exitCode === null && this.child.signalCode === null;
  }

  protected async launch(program: string, args: string[], ready: string, env = {}) {
    const child = (this.child = spawnChild(program, args, { env: { ...process.env, ...env } }));
    const from = this.output.length;
    for (const stream of [child.stdout!, child.stderr!]) {
      stream.setEncoding('utf8').on('data', (text) => {
        this.output += text;
        if (process.env.CLUSTER_LOGS) appendFileSync(join(process.env.CLUSTER_LOGS, `${this.name}.log`), text);
      });
    }
    let hasClosed = false;
    child.once('close', () => (hasClosed = true));
    await until(`${this.name} is ready`, () => this.output.includes(ready, from) || hasClosed).catch((error) => {
      throw new Error(`${error.message}\n${this.output.slice(from)}`);
    });
    if (hasClosed) throw new Error(`${this.name} exited with ${child.exitCode}:\n${this.output.slice(from)}`);
  }

  abstract start(): Promise<void>;

  async kill() {
    if (this.child) await stopChild(this.child, 'SIGKILL');
  }

  stop() {
    return stopChild(this.child!);
  }

  wipe() {
    rmSync(this.folder, { recursive: true, force: true });
  }

  freeze() {
    this.child!.kill('SIGSTOP');
  }

  cutOff() {
    for (const wire of this.wires) wire.cut();
  }

  /** Undoes any of the above. */
  async heal() {
    for (const wire of this.wires) wire.mend();
    if (this.isRunning) this.child!.kill('SIGCONT');
    else await this.start();
  }
}

export class NatsServer extends Process {
  ports = { client: 0, route: 0, monitor: 0 };
  configuration = '';

  start() {
    writeFileSync(`${this.folder}.conf`, this.configuration);
    return this.launch(natsProgram, ['-c', `${this.folder}.conf`], 'Server is ready');
  }

  async monitor(path: string): Promise<any> {
    return (await fetch(`http://127.0.0.1:${this.ports.monitor}${path}`, { signal: AbortSignal.timeout(2000) })).json();
  }
}

export class MemberProcess extends Process {
  ports = { bolt: 0, http: 0 };
  clusterFlags: string[] = [];
  /** What Node is given before `serve`. */
  command = [magpieCommand];
  login: Login | undefined;

  get address() {
    return `127.0.0.1:${this.ports.bolt}`;
  }

  start(flags = this.clusterFlags) {
    const places = ['--data', this.folder, '--listen', this.address, '--http', `127.0.0.1:${this.ports.http}`];
    const env = this.login && { NEO4J_AUTH: `${this.login.user}/${this.login.password}` };
    return this.launch(process.execPath, [...this.command, 'serve', ...places, ...flags], 'Magpie is ready', env);
  }

  get(path: string) {
    return fetch(`http://127.0.0.1:${this.ports.http}${path}`, { signal: AbortSignal.timeout(2000) });
  }

  async health(): Promise<any> {
    return (await this.get('/health')).json();
  }

  /** With a driver that talks to this member alone. */
  async direct<T>(work: (client: Client) => Promise<T>, login = this.login) {
    const client = new Client(`bolt://${this.address}`, login);
    try {
      return await work(client);
    } finally {
      await client.close();
    }
  }
}

export interface RigOptions {
  /** Puts a wire into every connection, so that `cutOff` works. */
  wired?: boolean;
  /** More lines for each NATS server. */
  natsLines?: string;
  /** What members put before a NATS server's port. */
  natsPrefix?: string;
}

export class Rig {
  readonly folder = scratchFolder();
  readonly servers: NatsServer[] = [];
  readonly members: MemberProcess[] = [];
  readonly #wires: Wire[] = [];

  private constructor(readonly options: RigOptions) {}

  static async start(options: RigOptions = {}) {
    if (spawnSync(natsProgram, ['--version']).status !== 0) {
      throw new Error(
        'These tests need nats-server, on the PATH or in NATS_SERVER: go install github.com/nats-io/nats-server/v2@v2.15.3',
      );
    }
    const rig = new Rig(options);
    for (const name of ['nats-1', 'nats-2', 'nats-3']) {
      const ports = { client: await stablePort(), route: await stablePort(), monitor: await stablePort() };
      rig.servers.push(Object.assign(new NatsServer(name, join(rig.folder, name)), { ports }));
    }
    for (const server of rig.servers) server.configuration = await rig.#configurationOf(server);
    await Promise.all(rig.servers.map((server) => server.start()));
    return rig;
  }

  /** It is not started yet. */
  async addMember(flags: string[] = [], login?: Login) {
    const name = `member-${this.members.length + 1}`;
    const member = new MemberProcess(name, join(this.folder, name));
    this.members.push(member);
    const urls = [];
    for (const server of this.servers) {
      urls.push(
        `${this.options.natsPrefix ?? 'nats://127.0.0.1'}:${await this.#reach(server.ports.client, member, server)}`,
      );
    }
    const monitors = this.servers.map(({ ports }) => `http://127.0.0.1:${ports.monitor}`);
    const clusterFlags = ['--cluster', urls.join(), '--cluster-monitor', monitors.join(), ...flags];
    return Object.assign(member, {
      clusterFlags,
      login,
      ports: { bolt: await stablePort(), http: await stablePort() },
    });
  }

  /** The member that takes writes, once there is one. */
  leader(among = this.members) {
    return until('a member leads', async () => {
      const healths = await Promise.all(among.map((member) => member.isRunning && member.health().catch(() => null)));
      return among.find((_, at) => healths[at]?.writable);
    });
  }

  streamLeader() {
    return until('the stream has a leader', async () => {
      for (const server of this.servers) {
        const report = await server.monitor('/jsz?streams=true').catch(() => null);
        if (report?.account_details?.[0]?.stream_detail?.[0]?.cluster?.leader === server.name) return server;
      }
    });
  }

  async close() {
    await Promise.all([...this.members, ...this.servers].map((one) => one.kill()));
    for (const wire of this.#wires) wire.close();
  }

  async #reach(port: number | null, ...ends: Process[]) {
    if (!this.options.wired) return port;
    const wire = await Wire.to(port);
    for (const wires of [this.#wires, ...ends.map((end) => end.wires)]) wires.push(wire);
    return wire.port;
  }

  async #configurationOf(server: NatsServer) {
    const routes = [];
    for (const other of this.servers) {
      if (other !== server) routes.push(`nats://127.0.0.1:${await this.#reach(other.ports.route, server, other)}`);
    }
    // Servers tell each other their addresses, and would use those to get around the wires.
    const advertise = this.options.wired ? `advertise: "127.0.0.1:${await this.#reach(null)}",` : '';
    return `server_name: ${server.name}
      listen: 127.0.0.1:${server.ports.client}
      http: 127.0.0.1:${server.ports.monitor}
      jetstream { store_dir: ${JSON.stringify(server.folder)}, sync_interval: always }
      cluster { name: test, listen: 127.0.0.1:${server.ports.route}, ${advertise} routes: [${routes}] }
      ${this.options.natsLines ?? ''}
    `;
  }
}
