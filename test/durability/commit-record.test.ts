import { expect, onTestFinished, test, vi } from 'vitest';
import { asUser } from '../support/users.js';
import { DataDirectory, decodeCommit, encodeCommit, metadataOf } from '#dist/core/durability/index.js';
import { Database } from '#dist/core/index.js';
import { createGraph } from '#dist/core/store/index.js';
import { recoverCommit } from '#dist/core/transaction/index.js';
import { seeded } from '../store/model.js';
import { pull, run, value } from '../transactions/support.js';
import { SimulatedDisk } from './simulated-disk.js';

/** Runs the work on the database, and gives the records that a crash then would leave in the log. */
async function session(disk: SimulatedDisk, work: (database: any) => Promise<unknown>) {
  const directory = await DataDirectory.open(disk);
  const database = await Database.open({ directory });
  await work(database);
  const crashed = await DataDirectory.open(disk.reboot());
  await database.close();
  await directory.close();

  const records: any[] = [];
  const { graph } = await crashed.openDatabase('neo4j', {
    replay: (_draft: unknown, _changes: unknown, record: any) => records.push(record),
  });
  graph.release();
  await crashed.close();
  return records;
}

test('a record has the user and the metadata of its transaction, in each batch too', async () => {
  const options = { ...asUser('Åse', 'architect'), metadata: new Map([['app', 'shop']]) };
  const records = await session(new SimulatedDisk(seeded(0)), async (database) => {
    await run(database, 'CREATE ()');
    await pull(
      await database.run('UNWIND [1, 2] AS i CALL { CREATE () } IN TRANSACTIONS OF 1 ROW', undefined, options),
    );
    const transaction = database.begin(options);
    await run(transaction, 'CREATE ()');
    await run(transaction, 'CALL tx.setMetaData({order: 7})');
    await transaction.commit();
  });
  expect(records.map((record) => [record.number, record.user, Object.fromEntries(metadataOf(record))])).toEqual([
    [1, null, {}],
    [2, 'Åse', { app: 'shop' }],
    [3, 'Åse', { app: 'shop' }],
    [4, 'Åse', { order: 7 }],
  ]);
});

test('commit times do not go back with the clock, even across a restart', async () => {
  const clock = vi.spyOn(Date, 'now');
  onTestFinished(() => clock.mockRestore());
  const disk = new SimulatedDisk(seeded(0));
  const commitAt = async (times: number[]) => {
    const records = await session(disk, async (database) => {
      for (const time of times) {
        clock.mockReturnValue(time);
        await run(database, 'CREATE ()');
      }
    });
    return records.map(({ timeMillis, startMillis }) => [startMillis, timeMillis].join(' to '));
  };
  expect(await commitAt([5000, 4000, 6000])).toEqual(['5000 to 5000', '4000 to 5000', '6000 to 6000']);
  expect(await commitAt([1000, 7000])).toEqual(['1000 to 6000', '7000 to 7000']);
});

test('the records alone rebuild the graph, though a checkpoint stored a name before any commit used it', async () => {
  const disk = new SimulatedDisk(seeded(0));
  const first = await session(disk, async (database) => {
    await run(database, 'CREATE (:First)');
    const transaction = database.begin();
    await run(transaction, 'CREATE (:Second)');
    transaction.rollback();
  });
  const second = await session(disk, (database) => run(database, 'CREATE (:Second)'));

  const draft = createGraph();
  for (const { names, changes } of [...first, ...second]) {
    for (const label of names[0][1]) draft.tokens.labels.intern(label);
    recoverCommit(draft, changes);
  }
  const database = await Database.open({ graph: draft.seal() });
  onTestFinished(() => database.close().then(() => draft.release()));
  expect((await run(database, 'MATCH (n) RETURN labels(n)')).rows).toEqual([[['First']], [['Second']]]);
});

const record = {
  number: 2 ** 40,
  timeMillis: 1_800_000_000_000,
  startMillis: null,
  user: '',
  metadata: null,
  names: null,
  changes: Buffer.from([7, 1]),
  otherSections: [[201, Buffer.from('old values')]],
};
const bytesOf = (commit: object) => Buffer.concat(encodeCommit(commit));

test('an optional section that is unknown is kept, and a needed one is refused', () => {
  expect(decodeCommit(bytesOf(record))).toEqual(record);
  expect(() => decodeCommit(bytesOf({ ...record, otherSections: [[200, Buffer.of(1)]] }))).toThrow('a newer Magpie');
});

test('a record that is cut anywhere is refused', () => {
  const bytes = bytesOf(record);
  for (let length = 0; length < bytes.length; length++) {
    expect(() => decodeCommit(bytes.subarray(0, length))).toThrow('damaged');
  }
});

test('a record in parts is there whole or not at all, wherever the power fails', async () => {
  const text = Array.from({ length: 1 << 20 }, (_, at) => at.toString(36).padStart(9)).join('');
  const storedOn = async (disk: SimulatedDisk, work: (database: any) => Promise<unknown>) => {
    const directory = await DataDirectory.open(disk);
    const database = await Database.open({ directory });
    const stored = await value(database, 'RETURN COLLECT { MATCH (n) RETURN n.text = $text }', { text });
    await work(database);
    await database.close().catch(() => {});
    await directory.close().catch(() => {});
    return stored;
  };
  let isAcknowledged = false;
  for (let steps = 0; !isAcknowledged; steps++) {
    const disk = new SimulatedDisk(seeded(steps));
    await storedOn(disk, async (database) => {
      disk.failAt = disk.steps + steps;
      isAcknowledged = await run(database, 'CREATE ({text: $text})', { text }).then(Boolean, () => false);
    });
    const rebooted = disk.reboot();
    const stored = await storedOn(rebooted, (database) => run(database, 'CREATE ()'));
    expect(isAcknowledged ? [[true]] : [[], [true]]).toContainEqual(stored);
    // Three parts, and then the entry.
    expect(isAcknowledged).toBe(steps === 4);
    expect(rebooted.keys('1/log')).toEqual(['trimmed']);
  }
});
