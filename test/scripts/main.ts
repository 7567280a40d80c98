// `npm run test:scripts -- [NAME...] [--update] [--neo4j | --neo4j-25]`: checks scripts, or rewrites their expectations.
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { startNeo4j } from '../support/index.js';
import { type Output, runCase } from './runner.js';
import { readScript, scriptFolder, scriptNames } from './script.js';

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { update: { type: 'boolean' }, neo4j: { type: 'boolean' }, 'neo4j-25': { type: 'boolean' } },
});
const names = positionals.length > 0 ? positionals.map((name) => `${basename(name, '.txt')}.txt`) : scriptNames();
const version = options['neo4j-25'] ? '2026.08.1' : undefined;
const neo4j = options.neo4j || version ? await startNeo4j(version ? { version } : { plugin: 'apoc' }) : undefined;

const tally = { passed: 0, failed: 0 };
for (const name of names) {
  const { lines, cases } = readScript(join(scriptFolder, name));
  const changed: Output[] = [];
  for (const scriptCase of cases) {
    try {
      const outputs = await runCase(scriptCase, neo4j);
      const wrong = outputs.filter((output) => output.lines.join('\n') !== output.command.expected!.lines.join('\n'));
      changed.push(...wrong);
      tally[wrong.length === 0 || options.update ? 'passed' : 'failed']++;
    } catch (error) {
      console.log(`${name}: ${scriptCase.title}: ${(error as Error).message}`);
      tally.failed++;
    }
  }
  if (options.update) {
    for (const { command, lines: output } of changed.toReversed()) {
      lines.splice(command.expected!.start, command.expected!.lines.length, ...output);
    }
    writeFileSync(join(scriptFolder, name), `${lines.join('\n').trimEnd()}\n`);
    console.log(`${name}: ${changed.length} expectations rewritten`);
    continue;
  }
  for (const { command, lines: output } of changed) {
    console.log(`${name}:${command.line}: ${command.argument}`);
    console.log(`    got      ${output.join(' ; ')}\n    expected ${command.expected!.lines.join(' ; ')}`);
  }
}
await neo4j?.kill();
console.log(`${tally.passed} passed, ${tally.failed} failed`);
process.exit(tally.failed > 0 ? 1 : 0);
