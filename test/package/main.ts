// npm run test:package
// Tries the last commit as users get it: `npm start` in a fresh clone, and installs from a tarball and from a git URL.
// Arguments are the paths of further Node programs to run the installed package with.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { captureOutput, Client, mustRun, scratchFolder, spawnChild } from '../support/index.js';

const repository = fileURLToPath(new URL('../..', import.meta.url));
const serveFlags = ['--listen', '127.0.0.1:0', '--http', 'off'];

/** The long statement is parsed on a worker thread, which must find its files too. */
async function expectToServe(command: string, args: string[], cwd: string) {
  // npm puts a shell between itself and the server, so the signal goes to the whole group, as Ctrl-C's does.
  const child = spawnChild(command, [...args, ...serveFlags], { cwd, detached: true });
  const output = captureOutput(child);
  const closed = once(child, 'close');
  const uri = await new Promise<string>((resolve, reject) => {
    child.stdout!.on('data', () =>
      output().replace(/Magpie is ready at (\S+)\s/, (_, found) => String(resolve(found))),
    );
    void closed.then(() => reject(new Error(`${command} ended early:\n${output()}`)));
  });
  const client = new Client(uri);
  try {
    await client.run(Array.from({ length: 3000 }, (_, id) => `CREATE (n${id}:Item {id: ${id}})`).join('\n'));
    assert.equal(await client.value('MATCH (n:Item) RETURN count(n)'), 3000n);
  } finally {
    await client.close();
    process.kill(-child.pid!, 'SIGTERM');
    await closed;
  }
  assert.match(output(), /"Stopping"/);
}

/** The small project's tests, in each way that it can load the package. */
const projectRuns = {
  CommonJS: ['--test', 'node/commonjs.cjs'],
  'ES modules': ['--test', 'node/module.mjs'],
  Jest: ['node_modules/jest/bin/jest.js', 'jest/'],
  Vitest: ['node_modules/vitest/vitest.mjs', 'run', 'vitest/'],
};

async function expectToInstall(source: string, how: string) {
  const cwd = scratchFolder();
  cpSync(fileURLToPath(new URL('project', import.meta.url)), cwd, { recursive: true });
  await mustRun('npm', ['install', '--no-audit', '--no-fund', source], { cwd });
  await expectToServe(join(cwd, 'node_modules', '.bin', 'magpie'), ['serve'], cwd);
  await mustRun(process.execPath, ['node_modules/typescript/bin/tsc'], { cwd });
  console.log(`ok  ${how}: the command, and the types`);
  for (const node of [process.execPath, ...process.argv.slice(2)]) {
    const version = (await mustRun(node, ['--version'])).stdout.trim();
    for (const [name, args] of Object.entries(projectRuns)) {
      const { stderr } = await mustRun(node, args, { cwd, timeout: 300_000 });
      assert.doesNotMatch(stderr, /did not exit|failed to exit|Warning/);
      console.log(`ok  ${how}: ${name} on Node ${version}`);
    }
  }
}

const clone = scratchFolder();
await mustRun('git', ['clone', '--quiet', repository, clone]);
await expectToServe('npm', ['start', '--'], clone);
console.log('ok  npm start in a fresh clone');

const tarballs = scratchFolder();
const { stdout } = await mustRun('npm', ['pack', '--silent', '--pack-destination', tarballs], { cwd: clone });
await expectToInstall(join(tarballs, stdout.trim().split('\n').at(-1)!), 'from npm pack');
await expectToInstall(`git+${pathToFileURL(clone)}`, 'from a git URL');
