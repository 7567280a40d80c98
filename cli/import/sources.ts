// Reads the value of `--nodes` and `--relationships`: `[Label:Label=]file,file`, where a name may be a pattern.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Source } from './settings.js';

const byNameAndNumber = new Intl.Collator('en', { numeric: true }).compare;

function matchingFiles(name: string): string[] {
  if (name === '') throw new Error('the name of a file is missing after "=" or ","; put no space there');
  if (name.startsWith('file:///')) return matchingFiles(fileURLToPath(name));
  if (/^[a-z\d]+:\/\//i.test(name)) throw new Error(`${name}: only local files are imported; download it first`);
  if (existsSync(name)) {
    if (statSync(name).isDirectory())
      throw new Error(`${name} is a folder; name its files, or a pattern such as ${name}/.*`);
    return [name];
  }
  // Only a slash ends the folder, since a pattern has backslashes of its own.
  const slash = name.lastIndexOf('/') + 1;
  const folder = name.slice(0, slash) || '.';
  try {
    const pattern = new RegExp(`^(?:${name.slice(slash)})$`);
    const matches = readdirSync(folder).filter(
      (file) => pattern.test(file) && !statSync(join(folder, file)).isDirectory(),
    );
    if (matches.length > 0) return matches.sort(byNameAndNumber).map((file) => join(folder, file));
  } catch {
    // The pattern is invalid or the folder unreadable. The error below covers both.
  }
  throw new Error(`${name}: there is no such file, and no file matches it as a regular expression`);
}

export function parseSource(kind: Source['kind'], argument: string): Source {
  const prefixEnd = kind === 'graph' || existsSync(argument.split(',')[0]) ? -1 : argument.indexOf('=');
  const prefix = argument.slice(0, Math.max(prefixEnd, 0));
  const list = argument.slice(prefixEnd + 1);
  return {
    kind,
    tokens: (kind === 'nodes' ? prefix.split(':') : [prefix]).map((token) => token.trim()).filter(Boolean),
    // A comma inside braces belongs to a pattern.
    files: (existsSync(list) ? [list] : list.split(/,(?![^{]*\})/)).flatMap(matchingFiles),
  };
}
