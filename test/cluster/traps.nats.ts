// Ways in which JetStream loses or misorders writes when it is used in the obvious way, and settings that Magpie refuses.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect, type NatsConnection } from '@nats-io/transport-node';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Leadership } from '#dist/server/cluster/leadership.js';
import { EntryKind, originOf } from '#dist/server/cluster/messages.js';
import { SharedLog } from '#dist/server/cluster/shared-log.js';
import { NatsStream } from '#dist/server/cluster/stream.js';
import { Rig, until } from './rig.js';

let rig: Rig;
let nats: NatsConnection;

beforeAll(async () => {
  rig = await Rig.start();
  const servers = rig.servers.map(({ ports }) => `127.0.0.1:${ports.client}`);
  nats = await connect({ servers, ignoreClusterUpdates: true, maxReconnectAttempts: -1, reconnectTimeWait: 100 });
});
afterAll(async () => {
  await nats?.close();
  await rig?.close();
});

const patienceMs = 120_000;
const logOn = (stream: NatsStream) => new SharedLog(stream, originOf('traps'), () => {});
const write = (log: SharedLog, text: string, kind: any = EntryKind.Shared) =>
  log.write(kind, Buffer.from(text), patienceMs);
const ask = async (subject: string, body = {}) =>
  (await nats.request(`$JS.API.${subject}`, JSON.stringify(body))).json<any>();

async function newStream(name: string) {
  const stream = await NatsStream.open(nats, name);
  await until('the stream is made', () => stream.create().then(() => stream.state()));
  return stream;
}

test('trap 1: a deposed leader stores nothing, though JetStream would take its second message in flight', async () => {
  const stream = await newStream('pipelining');
  const [old, next] = [logOn(stream), logOn(stream)];
  await write(old, 'old', EntryKind.Epoch);
  await until('the epoch is read', () => next.next(1));
  await write(next, 'new', EntryKind.Epoch);
  const link = { settings: { commitTimeoutMs: patienceMs }, stream };
  const leadership = new Leadership(link as any, old, {} as any);
  const commits = [1, 2, 3].map(() =>
    leadership.replicate({ databaseId: 'any', records: [] }, () => {}).catch(({ code }) => code),
  );
  expect(await Promise.all(commits)).toEqual(Array(3).fill('Neo.ClientError.Cluster.NotALeader'));
  expect((await until('it answers', () => stream.state())).last).toBe(2);
  // This is what it would have sent next, without waiting for the refusal.
  await stream.append(3, Buffer.from('pipelined'));
  await until('JetStream has taken it', async () => (await stream.state()).last === 3);
});

test('trap 2: no message expects a message id, so the stream goes on after any number of refusals', async () => {
  const stream = await newStream('headers');
  const headers = new Set<string>();
  nats.subscribe('headers.log', {
    callback: (_, message) => message.headers?.keys().forEach((key) => headers.add(key)),
  });
  const leader = logOn(stream);
  for (let round = 0; round < 5; round++) {
    expect(await write(leader, `entry ${round}`)).toBe('stored');
    expect(await write(logOn(stream), 'stale')).toBe('deposed');
  }
  expect([...headers]).toEqual(['Nats-Expected-Last-Sequence']);
});

test("trap 3: a flipped bit in the leading replica's file hides no entry, and none is written over", async () => {
  const stream = await newStream('damage');
  const texts = Array.from({ length: 60 }, (_, at) => `entry ${at} `.padEnd(200, '.'));
  const writer = logOn(stream);
  for (const text of texts) await write(writer, text);
  const [victim] = rig.servers;
  const folder = join(victim.folder, 'jetstream', '$G', 'streams', 'damage', 'msgs');
  const block = () =>
    join(
      folder,
      readdirSync(folder).find((name) => name.endsWith('.blk'))!,
    );
  await until('the replica has it all', () => readFileSync(block()).includes(texts.at(-1)!));
  await victim.stop();
  const bytes = readFileSync(block());
  bytes[bytes.indexOf(texts[40])] ^= 1;
  writeFileSync(block(), bytes);
  await victim.start();
  await until('the damaged replica leads', async () => {
    if ((await ask('STREAM.INFO.damage')).cluster.leader === victim.name) return true;
    await ask('STREAM.LEADER.STEPDOWN.damage', { placement: { preferred: victim.name } });
  });
  const shown = await until('it answers', () =>
    stream.get(41).then(
      (data) => `${Buffer.from(data ?? [])}` + '.',
      (error) => error.code && 'error',
    ),
  );
  expect(shown).not.toContain(texts[40]);
  expect(await write(writer, 'afterwards')).toBe('stored');
  // Without `read`, which may reach a sound replica, every message has to come from the stream's leader.
  const reader = logOn(Object.assign(await NatsStream.open(nats, 'damage'), { read: async () => [] }));
  const read: string[] = [];
  while (read.length <= texts.length)
    read.push(`${Buffer.from((await until('an entry is read', () => reader.next(61))).body)}`);
  expect(read).toEqual([...texts, 'afterwards']);
});

test('a stream or a server that can lose writes is refused at launch, with what to change', async () => {
  const config = { name: 'weak', subjects: ['weak.log'], num_replicas: 1 };
  await until('the stream is made', async () => (await ask('STREAM.CREATE.weak', config)).config);
  const member = await rig.addMember(['--cluster-name', 'weak']);
  await expect(member.start()).rejects.toThrow(/exited with 1[^]*num_replicas: 3/);
  const server = rig.servers[2];
  await server.kill();
  server.configuration = server.configuration.replace(', sync_interval: always', '');
  await server.start();
  await expect(member.start()).rejects.toThrow(/exited with 1[^]*'nats-3'.*set: sync_interval: always/);
});
