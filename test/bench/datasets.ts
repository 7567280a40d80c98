// Graphs for the benchmarks. Each is imported once for each engine, cached, and copied for each server.
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  type Client,
  dataPath,
  importIntoNeo4j,
  magpieCommand,
  mustRun,
  neo4jVersion,
  peerCache,
  scratchFolder,
  snbImportArguments,
  snbSchema,
  type SnbSize,
  spawnMagpie,
  startNeo4j,
} from '../support/index.js';

export interface Dataset {
  /** Names its caches, so change it when the data changes. */
  name: string;
  /** The folder of its CSV files. Use `cachedFolder` to generate them once. */
  folder(): string | Promise<string>;
  /** For `magpie import` and `neo4j-admin` alike. */
  importArguments: string[];
  /** Index and constraint statements that both engines take. */
  schema: string[];
}

export function snb(size: SnbSize): Dataset {
  const folder = () => dataPath('snb', size);
  return { name: `snb-${size}`, folder, importArguments: snbImportArguments(size), schema: snbSchema() };
}

/** A folder in the peers' cache, which `fill` makes unless an earlier run has. */
export async function cachedFolder(name: string, fill: (folder: string) => unknown) {
  const folder = peerCache('data', name);
  if (existsSync(folder)) return folder;
  console.error(`Preparing ${folder}`);
  const partial = `${folder}.partial-${process.pid}`;
  mkdirSync(partial, { recursive: true });
  try {
    await fill(partial);
    if (!existsSync(folder)) renameSync(partial, folder);
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
  return folder;
}

export function scratchCopy(folder: string) {
  const copy = scratchFolder();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

export async function createSchema(client: Client, { schema }: Dataset) {
  await client.runAll([...schema, 'CALL db.awaitIndexes(3600)']);
}

export async function importIntoMagpie(data: string, dataset: Dataset) {
  const args = [magpieCommand, 'import', '--data', data, ...dataset.importArguments];
  await mustRun(process.execPath, args, { cwd: await dataset.folder() });
}

/** Of the built code that decides what an import stores. */
function storageFingerprint() {
  const hash = createHash('sha256');
  for (const part of ['core/durability', 'cli/import', 'csv']) {
    const folder = fileURLToPath(new URL(`../../dist/${part}`, import.meta.url));
    for (const file of readdirSync(folder).filter((name) => name.endsWith('.js')))
      hash.update(readFileSync(join(folder, file)));
  }
  return hash.digest('hex').slice(0, 12);
}

/** A data folder of its own, with the graph and its indexes. */
export async function magpieData(dataset: Dataset) {
  const prefix = `magpie-${dataset.name}@`;
  const name = prefix + storageFingerprint();
  const cached = await cachedFolder(name, async (data) => {
    await importIntoMagpie(data, dataset);
    const server = await spawnMagpie(['--data', data]);
    await createSchema(server, dataset);
    await server.close();
  });
  const outdated = readdirSync(dirname(cached)).filter((other) => other.startsWith(prefix) && other !== name);
  for (const other of outdated.filter((other) => !other.includes('.partial-'))) {
    rmSync(join(dirname(cached), other), { recursive: true, force: true });
  }
  return scratchCopy(cached);
}

/** A Neo4j home folder of its own, with the graph and its indexes. */
export async function neo4jHome(dataset: Dataset) {
  const cached = await cachedFolder(`neo4j-${neo4jVersion}-${dataset.name}`, async (home) => {
    await importIntoNeo4j(home, dataset.importArguments, await dataset.folder());
    const server = await startNeo4j({ home });
    await createSchema(server, dataset);
    await server.close();
  });
  return scratchCopy(cached);
}
