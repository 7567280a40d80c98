// The configuration file of `magpie serve`: a line `name = value` for each flag, and comments after `#`.
import { readFileSync } from 'node:fs';

export interface ConfigEntry {
  readonly value: string;
  /** Such as `listen in magpie.conf, line 3`. */
  readonly place: string;
}

/** Windows may save a file as UTF-16, with a byte-order mark or with its own line ends. */
export function readTextFile(path: string): string {
  const bytes = readFileSync(path);
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
}

/** A value in quotes keeps its spaces and `#`. A name alone switches its flag on. */
const setting = /^(?:--)?([\w.-]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"'#].*?)))?(?:\s+#.*)?$/;

/** `switches` are those of the `names` that need no value. */
export function readConfigFile(
  path: string,
  names: readonly string[],
  switches: readonly string[],
): Map<string, ConfigEntry> {
  let text: string;
  try {
    text = readTextFile(path);
  } catch (error) {
    throw new Error(`Cannot read the configuration file ${path}: ${(error as Error).message}`, { cause: error });
  }
  const entries = new Map<string, ConfigEntry>();
  text.split('\n').forEach((written, at) => {
    const line = written.trim();
    if (line === '' || line.startsWith('#')) return;
    const place = `${path}, line ${at + 1}`;
    // The line itself is not quoted, since it may hold a password.
    const [, name, ...values] = setting.exec(line) ?? [];
    if (name === undefined) throw new Error(`${place}: expected name = value`);
    if (!names.includes(name)) throw new Error(`${place}: '${name}' is no flag of magpie serve`);
    if (entries.has(name)) throw new Error(`${place}: '${name}' is set twice`);
    const value = values.find((each) => each !== undefined) ?? (switches.includes(name) ? 'true' : undefined);
    if (value === undefined) throw new Error(`${place}: '${name}' needs a value`);
    entries.set(name, { value, place: `${name} in ${place}` });
  });
  return entries;
}
