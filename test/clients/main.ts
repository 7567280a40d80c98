// npm run test:clients [-- NAME...] [--only magpie|neo4j]
// Runs each client's program on Magpie, and on a real Neo4j to show that the program is fair.
import { parseArgs } from 'node:util';
import { Client, runProgram, scratchFolder, spawnMagpie, startNeo4j } from '../support/index.js';
import { clients } from './clients.js';

const { values, positionals } = parseArgs({ options: { only: { type: 'string' } }, allowPositionals: true });
const chosen = clients.filter(
  ({ name }) => positionals.length === 0 || positionals.some((part) => name.toLowerCase().includes(part.toLowerCase())),
);
if (chosen.length === 0 || ![undefined, 'magpie', 'neo4j'].includes(values.only)) {
  console.error(
    `Usage: [NAME...] [--only magpie|neo4j], where a name is part of:\n${clients.map(({ name }) => name).join('\n')}`,
  );
  process.exit(2);
}

const login = { user: 'neo4j', password: 'a-password-for-tests' };
let passed = 0;
let failed = 0;

function report(name: string, problem: string | null) {
  console.log(`${problem === null ? 'ok    ' : 'FAILED'} ${name}`);
  if (problem === null) return void passed++;
  failed++;
  console.log(
    problem
      .replace(/^\s+at .*\n/gm, '')
      .slice(-3000)
      .replace(/^/gm, '       '),
  );
}

async function attempt(name: string, [command, ...args]: string[], server: Client) {
  const env = {
    NEO4J_URI: server.uri,
    NEO4J_USERNAME: login.user,
    NEO4J_PASSWORD: login.password,
  };
  const { code, stdout, stderr } = await runProgram(command, args, { env, cwd: scratchFolder(), timeout: 600_000 });
  report(name, code === 0 ? null : stdout + stderr);
}

const settings = { 'server.memory.pagecache.size': '256m' };
const peers = new Map<string, Client>();
for (const { name, prepare, plugin = 'apoc' } of chosen) {
  const command = await prepare().catch((error) => report(`${name} could not be installed`, error.message));
  if (command === undefined) continue;
  if (values.only !== 'neo4j') {
    const magpie = await spawnMagpie(['--data', scratchFolder()], { login });
    await attempt(`${name} on Magpie`, command, magpie);
    await magpie.close();
    if (magpie.output().includes('Internal error')) report(`${name}: Magpie's log`, magpie.output());
  }
  if (values.only !== 'magpie') {
    const neo4j = peers.get(plugin) ?? (await startNeo4j({ plugin, settings }));
    peers.set(plugin, neo4j);
    await neo4j.clear();
    await attempt(`${name} on Neo4j`, command, neo4j);
  }
}
for (const neo4j of peers.values()) await neo4j.close();
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;
