import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import {
  checkSnbRows,
  type Client,
  createSnbSchema,
  hasData,
  importSnb,
  scratchFolder,
  snbReads,
  spawnMagpie,
} from '../support/index.js';

const present = hasData('snb');

// The benchmark `snb-large` checks the answers on sf0.3, which takes long to import.
describe.skipIf(!present).each(['mini', 'sf0.1'] as const)('The imported social network %s', (size) => {
  const reads = present ? snbReads(size) : [];
  let magpie: Client;
  beforeAll(async () => {
    const data = scratchFolder();
    await importSnb(size, data);
    magpie = await spawnMagpie(['--data', data]);
    await createSnbSchema(magpie);
  });
  afterAll(() => magpie?.close());

  test.each([...new Set(reads.map(({ name }) => name))])("%s gives Neo4j's rows", async (name) => {
    for (const read of reads.filter((candidate) => candidate.name === name)) {
      expect(checkSnbRows(read, await magpie.rows(read.text, read.parameters))).toBeNull();
    }
  });
});
