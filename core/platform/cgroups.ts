/** Reads the limits that Linux's control groups, version 1 or 2, put on this process: those of a container or a service. */
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';

/** Infinity is no limit. */
export interface GroupLimits {
  readonly memoryBytes: number;
  /** The share of processor time, in processors. It need not be whole. */
  readonly processors: number;
}

/** A file that is missing or cannot be read sets no limit. */
function read(path: string): string {
  try {
    return readFileSync(path, 'utf8').trim();
  } catch {
    return '';
  }
}

/** No limit is written as `max` or `-1`. */
function limitOf(text: string): number {
  return Number(text) > 0 ? Number(text) : Infinity;
}

/** mountinfo writes a space as `\040`. */
const unescape = (path: string): string =>
  path.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));

/**
 * The folders of the process's group and of all groups above it, since each one's limit holds. `controller` is empty for
 * version 2, which has one hierarchy for all.
 */
function foldersOf(controller: string, groups: string, mounts: string): string[] {
  // A line is "id:controllers:path".
  const entries = groups.split('\n').map((line) => /^\d+:([^:]*):(.*)$/.exec(line));
  const group = entries.find((entry) => entry?.[1].split(',').includes(controller))?.[2];
  if (group === undefined) return [];
  return mounts.split('\n').flatMap((line) => {
    const [mount, fileSystem = ''] = line.split(' - ');
    const [type, , options = ''] = fileSystem.split(' ');
    const matches =
      controller === '' ? type === 'cgroup2' : type === 'cgroup' && options.split(',').includes(controller);
    if (!matches) return [];
    const [root, point] = mount.split(' ').slice(3, 5).map(unescape);
    // A container often sees only its own group, mounted as if it were the root.
    const inside = posix.relative(root, group).split('/');
    const steps = inside[0] === '..' ? [] : inside.filter((step) => step !== '');
    return [point, ...steps.map((_, at) => posix.join(point, ...steps.slice(0, at + 1)))];
  });
}

function share(quota: string, period: string): number {
  return Number(period) > 0 ? limitOf(quota) / Number(period) : Infinity;
}

/** `processFolder` has the files `cgroup` and `mountinfo`. */
export function readGroupLimits(processFolder: string = '/proc/self'): GroupLimits {
  const [groups, mounts] = [read(`${processFolder}/cgroup`), read(`${processFolder}/mountinfo`)];
  const least = (controller: string, limitIn: (folder: string) => number): number =>
    Math.min(...foldersOf(controller, groups, mounts).map(limitIn));
  return {
    memoryBytes: Math.min(
      least('', (folder) => Math.min(limitOf(read(`${folder}/memory.max`)), limitOf(read(`${folder}/memory.high`)))),
      least('memory', (folder) => limitOf(read(`${folder}/memory.limit_in_bytes`))),
    ),
    processors: Math.min(
      least('', (folder) => share(...(read(`${folder}/cpu.max`).split(' ') as [string, string]))),
      least('cpu', (folder) => share(read(`${folder}/cpu.cfs_quota_us`), read(`${folder}/cpu.cfs_period_us`))),
    ),
  };
}
