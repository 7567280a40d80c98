// Generates the parser, compiles TypeScript into dist/, and bundles it and the console, unless no source has changed.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildConsole } from './build-console.js';
import { generateParser } from './generate-parser.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const stampFile = join(root, 'dist', 'sources.tsbuildinfo');
const consoleStampFile = join(root, 'dist', 'console.tsbuildinfo');

function hashSources() {
  const hash = createHash('sha256');
  const configuration = readFileSync(join(root, 'tsconfig.json'), 'utf8');
  hash.update(configuration);
  for (const folder of JSON.parse(configuration).include.filter((name) => existsSync(join(root, name)))) {
    for (const file of readdirSync(join(root, folder), { recursive: true }).sort()) {
      if (file.endsWith('.ts')) hash.update(file).update(readFileSync(join(root, folder, file)));
    }
  }
  return hash.digest('hex');
}

function hashConsole(sources) {
  const hash = createHash('sha256').update(sources);
  for (const file of readdirSync(join(root, 'console'), { recursive: true }).sort()) {
    if (file.includes('.')) hash.update(file).update(readFileSync(join(root, 'console', file)));
  }
  return hash.digest('hex');
}

generateParser(root);
const sources = hashSources();
const consoleSources = hashConsole(sources);
if (!existsSync(consoleStampFile) || readFileSync(consoleStampFile, 'utf8') !== consoleSources) {
  buildConsole(root);
  writeFileSync(consoleStampFile, consoleSources);
}
if (!existsSync(stampFile) || readFileSync(stampFile, 'utf8') !== sources) {
  const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [compiler], { cwd: root, stdio: ['ignore', 2, 2] });
  await import('./bundle.js');
  writeFileSync(stampFile, sources);
}
