// Installs clients at pinned versions, each by its own package manager, into a cache outside the checkout.
import { createHash } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { mustRun, peerCache } from '../support/index.js';

const programs = fileURLToPath(new URL('programs', import.meta.url));

/** A folder that `fill` has filled, now or in an earlier run with the same packages. */
async function cached(kind: string, packages: string[], fill: (folder: string) => Promise<unknown>) {
  const digest = createHash('sha256').update(packages.join(' ')).digest('hex').slice(0, 12);
  const folder = peerCache('clients', `${kind}-${digest}`);
  if (existsSync(join(folder, 'installed'))) return folder;
  console.error(`Installing ${packages.join(' ')}`);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  await fill(folder);
  writeFileSync(join(folder, 'installed'), packages.join('\n'));
  return folder;
}

/** Node and Go look for packages beside the program. */
function copyInto(folder: string, program: string) {
  const copy = join(folder, basename(program));
  copyFileSync(join(programs, program), copy);
  return copy;
}

/** The interpreter of an environment with these packages. */
export async function pythonWith(packages: string[]) {
  const folder = await cached('pip', packages, async (cwd) => {
    await mustRun('python3', ['-m', 'venv', '--without-pip', '.'], { cwd });
    await mustRun('python3', ['-m', 'pip', '--python', 'bin/python', 'install', '--no-compile', ...packages], { cwd });
  });
  return join(folder, 'bin', 'python');
}

// Each of these gives the command that runs the program.

export async function nodeProgram(program: string, packages: string[]) {
  const folder = await cached('npm', packages, (cwd) => {
    writeFileSync(join(cwd, 'package.json'), '{ "type": "module", "private": true }');
    const flags = ['--save-exact', '--ignore-scripts', '--no-audit', '--no-fund', '--legacy-peer-deps'];
    return mustRun('npm', ['install', ...flags, ...packages], { cwd });
  });
  return [process.execPath, copyInto(folder, program)];
}

export async function pythonProgram(program: string, packages: string[]) {
  const python = await pythonWith(packages);
  return [python, copyInto(join(python, '..', '..'), program)];
}

export async function goProgram(program: string, module: string) {
  const folder = await cached('go', [module], async (cwd) => {
    await mustRun('go', ['mod', 'init', 'client'], { cwd });
    await mustRun('go', ['get', module], { cwd });
  });
  await mustRun('go', ['build', '-o', 'client', copyInto(folder, program)], { cwd: folder });
  return [join(folder, 'client')];
}

/** `artifacts` are `group:id:version`, and come with their dependencies. `jars` come alone. */
export async function javaProgram(program: string, artifacts: string[], jars: string[] = []) {
  const folder = await cached('maven', [...artifacts, ...jars], async (cwd) => {
    const name = (artifact: string) => {
      const [group, id, version] = artifact.split(':');
      return `<groupId>${group}</groupId><artifactId>${id}</artifactId><version>${version}</version>`;
    };
    const dependencies = artifacts.map((artifact) => `<dependency>${name(artifact)}</dependency>`).join('');
    const project = `<modelVersion>4.0.0</modelVersion>${name('client:client:1')}<dependencies>${dependencies}</dependencies>`;
    writeFileSync(join(cwd, 'pom.xml'), `<project>${project}</project>`);
    const mvn = (...args: string[]) => mustRun('mvn', ['-q', '-B', '-DoutputDirectory=lib', ...args], { cwd });
    await mvn('dependency:copy-dependencies');
    for (const jar of jars) await mvn('dependency:copy', `-Dartifact=${jar}`);
  });
  return ['java', '-XX:TieredStopAtLevel=1', '-cp', join(folder, 'lib', '*'), join(programs, program)];
}
