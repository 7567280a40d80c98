// One cluster through its life, with NATS behind a password and mutual TLS. Each test goes on from the one before.
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { selfSignedCertificate } from '../server/certificate.js';
import {
  Client,
  folderWith,
  magpieCommand,
  runIn,
  runMagpie,
  spawnChild,
  startMagpie,
  stopChild,
} from '../support/index.js';
import { type MemberProcess, Rig, until } from './rig.js';

const admin = { user: 'neo4j', password: 'admin-secret' };
const ann = { user: 'ann', password: 'ann-secret' };
let rig: Rig;
let members: MemberProcess[];
let routed: Client;
let feedStart: string;
const cwd = folderWith({});
const magpie = (...args: string[]) => runMagpie(args, { cwd });
const adminFlags = ['-u', admin.user, '-p', admin.password];

/** Statements that may be repeated, through the routing driver, as an application would retry them. */
const run = (text: string) => until(text, () => routed.run(text));
const everywhere = (text: string, expected: unknown, among = members) =>
  Promise.all(
    among.map((member) =>
      expect
        .poll(() => member.direct((client) => client.value(text)), { timeout: 120_000, interval: 200 })
        .toEqual(expected),
    ),
  );
const followerOf = (leader: MemberProcess) => members.find((member) => member !== leader)!;

beforeAll(async () => {
  const { cert, key } = selfSignedCertificate();
  const files = folderWith({ cert, key });
  const [certFile, keyFile] = ['cert', 'key'].map((name) => JSON.stringify(join(files, name)));
  rig = await Rig.start({
    natsLines: `authorization { user: magpie, password: "p@ss" }\ntls { cert_file: ${certFile}, key_file: ${keyFile}, ca_file: ${certFile}, verify: true }`,
    natsPrefix: 'tls://magpie:p%40ss@localhost',
  });
  const flags = [
    ...[
      '--cluster-ca',
      join(files, 'cert'),
      '--cluster-cert',
      join(files, 'cert'),
      '--cluster-key',
      join(files, 'key'),
    ],
    ...['--cluster-stream-size', '1MiB', '--cluster-commit-timeout', '5s'],
  ];
  members = [];
  for (const number of [1, 2, 3])
    members.push(await rig.addMember([...flags, '--archive', join(cwd, `archive-${number}`)], admin));
  routed = new Client(`neo4j://${members[0].address}`, admin, {
    resolver: () => members.map(({ address }) => address),
  });
});
afterAll(async () => {
  await rig?.close();
  await routed?.close();
});

test('an existing folder founds a cluster, which takes writes once a second member has its data', async () => {
  const alone = await startMagpie({ data: members[0].folder, auth: admin }, admin);
  await alone.runAll([
    "ALTER DATABASE neo4j SET OPTION txLogEnrichment 'FULL'",
    'CREATE CONSTRAINT FOR (p:Person) REQUIRE p.id IS UNIQUE',
    'CREATE DATABASE resting',
    'USE resting CREATE (:Asleep)',
    'STOP DATABASE resting',
  ]);
  feedStart = await alone.value('CALL db.cdc.current()');
  await alone.run('UNWIND range(1, 100) AS id CREATE (:Person {id: id})');
  await alone.close();
  await members[0].start();
  const refusal = () => members[0].direct((client) => client.failure('CREATE ()'));
  await until('it leads', async () => (await refusal()).message.includes('waiting for a second member'));
  await Promise.all([members[1].start(), members[2].start()]);
  await run('MERGE (:Person {id: 101})');
  await everywhere('MATCH (p:Person) RETURN count(p)', 101n);
  await everywhere(`CALL db.cdc.query('${feedStart}') YIELD id RETURN count(id)`, 101n);
});

test('a follower refuses writes, and every member tells who leads', async () => {
  await until('the roles are known', async () => {
    const leader = await rig.leader();
    const follower = followerOf(leader);
    await follower.direct(async (client) => {
      for (const text of ['MERGE (:Person {id: 1})', 'DROP INDEX none IF EXISTS', 'DROP USER nobody IF EXISTS'])
        expect(await client.failure(text)).toMatchObject({
          code: 'Neo.ClientError.Cluster.NotALeader',
          message: expect.stringContaining(leader.address),
        });
      expect(await client.rows('SHOW DATABASE neo4j YIELD address, role, writer, replicationLag')).toEqual(
        members.map((member) => [member.address, 'primary', member === leader, 0n]),
      );
      expect(await client.rows('SHOW SERVERS YIELD health')).toEqual(Array(3).fill(['Available']));
    });
    expect(await follower.health()).toEqual({
      status: 'ok',
      role: 'follower',
      writable: false,
      hasLeader: true,
      lag: 0,
    });
    expect(await (await leader.get('/metrics')).text()).toMatch(
      /magpie_cluster_leader 1[^]*magpie_cluster_lag_commits 0/,
    );
    return true;
  });
});

test('users, databases and triggers reach every member, and outlive their leader', async () => {
  await run(`CREATE USER ann IF NOT EXISTS SET PASSWORD '${ann.password}' CHANGE NOT REQUIRED`);
  await run('GRANT ROLE reader TO ann');
  await run('START DATABASE resting');
  await run('CREATE DATABASE shop IF NOT EXISTS');
  await run('USE shop MERGE (:Old)');
  await run('CREATE OR REPLACE DATABASE shop');
  await run('USE shop MERGE (:New)');
  await run(
    "USE system CALL apoc.trigger.install('neo4j', 'stamp', 'UNWIND $createdNodes AS n SET n.stamped = true', {})",
  );
  await everywhere('USE shop MATCH (n) RETURN collect(labels(n)[0])', ['New']);
  await everywhere('USE resting MATCH (n:Asleep) RETURN count(n)', 1n);
  const leader = await rig.leader();
  const session = routed.driver.session();
  const open = await session.beginTransaction();
  await open.run('CREATE (:NeverCommitted)');
  expect(await leader.stop()).toBe(0);
  await session.close().catch(() => {});
  const next = await rig.leader();
  await until('it is made', () =>
    next.direct((client) => client.runAll(['MERGE (:Stamped)', 'DROP DATABASE shop IF EXISTS']).then(() => true)),
  );
  await leader.start();
  await everywhere('MATCH (n:Stamped|NeverCommitted) RETURN collect(n.stamped)', [true]);
  await everywhere('SHOW DATABASES YIELD name RETURN collect(DISTINCT name)', ['neo4j', 'resting', 'system']);
  for (const member of members)
    expect(await member.direct((client) => client.value('MATCH (p:Person) RETURN count(p)'), ann)).toBe(101n);
});

test("privileges, views and the change feed's identifiers outlive a leader that is killed", async () => {
  await run('CREATE ROLE discreet IF NOT EXISTS');
  await run('DENY READ {salary} ON GRAPH neo4j NODES Person TO discreet');
  await run('GRANT ROLE discreet TO ann');
  await run('CREATE MATERIALIZED VIEW pay IF NOT EXISTS AS MATCH (p:Person) RETURN sum(p.salary) AS total');
  const leader = await rig.leader();
  const place = await leader.direct(async (client) => {
    const start = await client.value('CALL db.cdc.current()');
    await client.run('MATCH (p:Person) WHERE p.id <= 3 SET p.salary = 10');
    return client.value('CALL db.cdc.query($start) YIELD id RETURN id LIMIT 1', { start });
  });
  await leader.kill();
  await run('MATCH (p:Person {id: 4}) SET p.salary = 5');
  await leader.start();
  const salaries = `CALL db.cdc.query('${place}') YIELD event RETURN collect(event.state.after.properties.salary)`;
  await everywhere(salaries, [10n, 10n, 5n]);
  const total = 'MATCH (p:Person) RETURN sum(p.salary)';
  await everywhere(total, 35n);
  await everywhere("CALL magpie.index.verify('pay') YIELD entries, missing, extra RETURN [entries, missing, extra]", [
    1n,
    0n,
    0n,
  ]);
  for (const member of members) expect(await member.direct((client) => client.value(total), ann)).toBe(0n);
});

test("a follower's backup and archive restore the moment before a mistake", async () => {
  const follower = followerOf(await rig.leader());
  const { stdout } = await magpie('backup', '-a', `bolt://${follower.address}`, ...adminFlags, 'base.backup');
  expect(stdout).toContain('Backed up neo4j, resting to');
  await run('MERGE (:Precious)');
  const graph = await routed.graph();
  const moment = new Date().toISOString();
  await run('MATCH (n:Precious) DETACH DELETE n');
  const archive = `archive-${members.indexOf(follower) + 1}`;
  const restore = ['restore', 'base.backup', '--archive', archive, '-d', 'neo4j'];
  const deleted = await routed.value('SHOW DATABASE neo4j YIELD lastCommittedTxn AS number RETURN max(number)');
  await until('the mistake is archived', async () =>
    (await magpie(...restore, '--list')).stdout.includes(`\t${deleted}\t`),
  );
  expect(await magpie(...restore, '--until', moment, '--data', 'restored')).toMatchObject({ code: 0 });
  const restored = await startMagpie({ data: join(cwd, 'restored') });
  expect(await restored.graph()).toEqual(graph);
  await restored.close();
});

test('the shell goes on when the member that it was given dies', async () => {
  const leader = await rig.leader();
  const args = [magpieCommand, 'shell', '-a', `neo4j://${leader.address}`, ...adminFlags, '--fail-at-end'];
  const shell = spawnChild(process.execPath, args);
  let printed = '';
  for (const stream of [shell.stdout!, shell.stderr!]) stream.on('data', (text) => (printed += text));
  const succeeds = (word: string) => {
    shell.stdin!.write(`MERGE (:Shell) RETURN toUpper('${word}') AS word;\n`);
    return printed.includes(word.toUpperCase());
  };
  await until('the shell writes', () => succeeds('before'));
  await leader.kill();
  await until('the shell writes again', () => succeeds('afterwards'), 60_000);
  await stopChild(shell, 'SIGKILL');
  await leader.start();
});

test('a transaction of several messages works, and a member that the stream was trimmed past gets a copy', async () => {
  const away = followerOf(await rig.leader());
  await away.kill();
  const large =
    'UNWIND range(1, 30) AS i MERGE (b:Blob {i: i}) SET b.text = reduce(s = randomUUID(), _ IN range(1, 11) | s + s)';
  await run(large);
  await until('the stream is trimmed', async () => {
    const { account_details } = await rig.servers[0].monitor('/jsz?streams=true');
    return (
      account_details[0].stream_detail[0].state.bytes < 1.5 * 2 ** 20 &&
      account_details[0].stream_detail[0].state.first_seq > 1
    );
  });
  await away.start();
  await everywhere('MATCH (b:Blob) RETURN sum(size(b.text))', 30n * 36n * 2048n);
  expect(away.output).toContain('Copying the databases again');
});

test('without a majority of NATS, writes get a transient error and reads go on', async () => {
  await Promise.all(rig.servers.slice(1).map((server) => server.kill()));
  for (const member of members) {
    await member.direct(async (client) => {
      const code = 'Neo.TransientError.Cluster.NoLeaderAvailable';
      await until('it knows', async () => (await client.failure('MERGE (:During)')).code === code);
      expect(await client.value('MATCH (p:Person) RETURN count(p)')).toBe(101n);
    });
  }
  const session = routed.driver.session({ defaultAccessMode: 'READ' });
  expect((await runIn(session, 'MATCH (p:Person) RETURN count(p)')).rows).toEqual([[101n]]);
  await session.close();
  await Promise.all(rig.servers.map((server) => server.heal()));
  await run('MERGE (:During)');
  await everywhere('MATCH (n:During) RETURN count(n)', 1n);
});

test("a member's folder can be served alone, and then cannot rejoin; nor can a wrong password", async () => {
  const member = followerOf(await rig.leader());
  await member.stop();
  const alone = await startMagpie({ data: member.folder }, admin);
  expect(await alone.value('CREATE (:Person {id: 0}) WITH 1 AS one MATCH (p:Person) RETURN count(p)')).toBe(102n);
  await alone.close();
  await expect(member.start()).rejects.toThrow('has been used without its cluster');
  const wrong = member.clusterFlags.map((flag) => flag.replaceAll('p%40ss', 'guessed'));
  await expect(member.start(wrong)).rejects.toThrow(/Cannot connect to NATS.*Authorization/);
  expect(member.output).not.toContain('guessed');
});
