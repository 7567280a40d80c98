// Bundles the web console into dist/console/. Its types are checked by `npm run typecheck`.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';

/** The bundle holds other projects' code, whose licences ask for their notices to go with it. */
function licences(root, inputs) {
  const packages = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []));
  return [...packages].sort().map((folder) => {
    const file = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
    return `${folder.replace(/^.*node_modules\//, '')}\n\n${readFileSync(join(root, folder, file), 'utf8')}`;
  });
}

export function buildConsole(root) {
  const outdir = join(root, 'dist', 'console');
  rmSync(outdir, { recursive: true, force: true });
  const { metafile } = buildSync({
    absWorkingDir: root,
    entryPoints: {
      main: 'console/main.tsx',
      layout: 'console/graph/layout-worker.ts',
      style: 'console/styles/index.css',
      index: 'console/index.html',
      icon: 'console/icon.svg',
    },
    loader: { '.html': 'copy', '.svg': 'copy' },
    outdir,
    bundle: true,
    minify: true,
    format: 'esm',
    target: ['chrome123', 'firefox120', 'safari17.5'],
    metafile: true,
    logLevel: 'error',
  });
  writeFileSync(join(outdir, 'licences.txt'), licences(root, Object.keys(metafile.inputs)).join('\n\n'));
}
