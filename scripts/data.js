// `npm run data`: gets the outside data sets of data-sets.json, each at its pinned commit. It needs git and tar.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const root = resolve(process.env.MAGPIE_TEST_DATA ?? here('../../shared/data'));

const usage = `Usage: npm run data -- [SET...] [OPTION...]
Gets the named data sets, or all, into ${root} (MAGPIE_TEST_DATA names another folder).
  --from URL    Where the repositories are, each as URL/OWNER/NAME (https://github.com)
  --sets FILE   Another list of sets than scripts/data-sets.json`;

function run(command, args, cwd) {
  try {
    execFileSync(command, args, { cwd, stdio: 'pipe', env: { ...process.env, GIT_TERMINAL_PROMPT: '0' } });
  } catch (error) {
    const reason = error.code === 'ENOENT' ? 'it is not installed' : `${error.stderr}`.trim().split('\n')[0];
    throw new Error(`${command} failed: ${reason}`, { cause: error });
  }
}

/** Fetches only the wanted files of one commit, where the server can leave out the rest. */
function checkOut(url, { commit, paths }, folder) {
  // Line ends stay as they were committed, since tests depend on the exact bytes.
  const git = (...args) => run('git', ['-c', 'core.autocrlf=false', '-c', 'core.eol=lf', ...args], folder);
  git('init');
  git('remote', 'add', 'origin', url);
  git('sparse-checkout', 'set', '--no-cone', ...paths.map((path) => `/${path}`));
  git('fetch', '--depth=1', '--filter=blob:none', 'origin', commit);
  git('checkout', '--detach', commit);
}

/** The set's folder appears whole or not at all, since tests take a folder that exists for complete. */
function fetchSet(name, set, from) {
  const { repository, commit, paths, moved = {}, unpacked = [] } = set;
  const scratch = mkdtempSync(join(root, `.${name}-`));
  try {
    const [clone, contents] = [join(scratch, 'clone'), join(scratch, 'contents')];
    for (const folder of [clone, contents]) mkdirSync(folder);
    checkOut(`${from}/${repository}`, set, clone);
    for (const path of paths) {
      if (!existsSync(join(clone, path))) throw new Error(`${repository} has no ${path} at ${commit}`);
      if (unpacked.includes(path)) run('tar', ['-xf', `../clone/${path}`], contents);
      else cpSync(join(clone, path), join(contents, moved[path] ?? path), { recursive: true });
    }
    writeFileSync(join(contents, 'SOURCE.txt'), `repo=${repository}\ncommit=${commit}\npaths=${paths.join(' ')}\n`);
    renameSync(contents, join(root, name));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function provide(name, set, from) {
  if (!existsSync(join(root, name))) {
    fetchSet(name, set, from);
    return 'fetched';
  }
  const source = join(root, name, 'SOURCE.txt');
  if (existsSync(source) && readFileSync(source, 'utf8').includes(set.commit)) return 'already there';
  throw new Error(`${join(root, name)} is not known to be of commit ${set.commit}; remove it to fetch it again`);
}

function main() {
  const { values: options, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      from: { type: 'string', default: 'https://github.com' },
      sets: { type: 'string', default: here('data-sets.json') },
      help: { type: 'boolean' },
    },
  });
  const sets = JSON.parse(readFileSync(options.sets, 'utf8'));
  const known = `The sets are ${Object.keys(sets).join(', ')}.`;
  if (options.help) return console.log(`${usage}\n${known}`);
  const unknown = positionals.find((name) => !Object.hasOwn(sets, name));
  if (unknown !== undefined)
    throw new Error(`${unknown} cannot be fetched; docs/testing.md says why some cannot. ${known}`);
  mkdirSync(root, { recursive: true });
  for (const name of positionals.length > 0 ? positionals : Object.keys(sets)) {
    try {
      console.log(`${name}: ${provide(name, sets[name], options.from.replace(/\/$/, ''))}`);
    } catch (error) {
      console.error(`${name}: ${error.message}`);
      process.exitCode = 1;
    }
  }
}

try {
  main();
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
