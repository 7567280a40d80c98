// Gathers the compiled modules into the few files of dist/bundle/, which is what users run: loading several hundred
// modules one by one takes Node longer than all else in a launch. What is imported lazily stays in files of its own.
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { makeBindingsConstant } from './constant-bindings.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const outdir = join(root, 'dist', 'bundle');

rmSync(outdir, { recursive: true, force: true });
buildSync({
  absWorkingDir: root,
  entryPoints: {
    magpie: 'dist/cli/main.js',
    index: 'dist/server/index.js',
    embedded: 'dist/server/embedded/database.js',
    'adjacency-worker': 'dist/core/store/adjacency-worker.js',
    'prefault-worker': 'dist/core/store/prefault-worker.js',
    worker: 'dist/core/workers/worker.js',
  },
  outdir,
  bundle: true,
  splitting: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20',
  logLevel: 'error',
});
makeBindingsConstant(readdirSync(outdir).map((file) => join(outdir, file)));
chmodSync(join(outdir, 'magpie.js'), 0o755);

// What `require('magpie')` gives, and its types. It loads the files above.
buildSync({
  absWorkingDir: root,
  entryPoints: ['dist/server/commonjs/index.js', 'dist/server/commonjs/load.js'],
  outdir,
  outExtension: { '.js': '.cjs' },
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  logLevel: 'error',
});
const library = "'../server/index.js' with { 'resolution-mode': 'import' }";
const functions = ['startServer', 'openDatabase'].map((name) => `export declare const ${name}: typeof magpie.${name};`);
const declarations = [`import type * as magpie from ${library};`, `export type * from ${library};`, ...functions];
writeFileSync(join(outdir, 'index.d.cts'), `${declarations.join('\n')}\n`);

// Code that finds a file from its own place has moved, so each such file must be found from here too.
for (const file of readdirSync(outdir)) {
  for (const [, path] of readFileSync(join(outdir, file), 'utf8').matchAll(
    /new URL\("([^"]+)", import\.meta\.url\)/g,
  )) {
    if (!existsSync(join(outdir, path))) throw new Error(`dist/bundle/${file} looks for ${path}, which is not there`);
  }
}
