import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const dataRoot = process.env.MAGPIE_TEST_DATA ?? fileURLToPath(new URL('../../../shared/data', import.meta.url));

export function dataPath(...parts: string[]) {
  return join(dataRoot, ...parts);
}

/** Whether an outside data set is here. Use as `describe.skipIf(!hasData('movies'))`. CI requires every set. */
export function hasData(name: string) {
  if (existsSync(dataPath(name))) return true;
  const help = `Data set "${name}" is not in ${dataRoot}. \`npm run data\` gets most sets (see docs/testing.md); MAGPIE_TEST_DATA names its folder.`;
  if (process.env.CI) throw new Error(help);
  process.stderr.write(`Skipped: ${help}\n`);
  return false;
}
