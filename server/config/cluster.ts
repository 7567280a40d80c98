import type { ClusterOptions } from './options.js';

export type ClusterSettings = ClusterOptions &
  Required<Pick<ClusterOptions, 'name' | 'monitors' | 'leaderTimeoutMs' | 'commitTimeoutMs' | 'streamBytes'>>;

/**
 * With Bolt's usual minute, a driver would wait for a frozen leader long after the cluster has replaced it. With this it
 * gives up after 3 s, and its first retry, a second later, finds the new leader.
 */
export const clusterKeepAliveMs = 1500;
const monitorPort = 8222;

const isUrls = (value: unknown, schemes: RegExp): boolean =>
  Array.isArray(value) &&
  value.length > 0 &&
  value.every(
    (url) => typeof url === 'string' && schemes.test(url) && URL.canParse(url) && new URL(url).hostname !== '',
  );
const isText = (value: unknown): boolean => typeof value === 'string' && value !== '';
const isWithin = (value: unknown, min: number, max: number): boolean =>
  Number.isInteger(value) && Number(value) >= min && Number(value) <= max;

const rules: Readonly<Record<keyof ClusterOptions, readonly [string, (value: unknown) => boolean]>> = {
  servers: ['a list of URLs such as nats://host:4222 or tls://host:4222', (value) => isUrls(value, /^(nats|tls):\/\//)],
  monitors: [
    "a list of URLs such as http://host:8222, or 'unchecked'",
    (value) => value === 'unchecked' || isUrls(value, /^https?:\/\//),
  ],
  name: [
    'up to 64 letters, digits, dashes and underscores',
    (value) => isText(value) && /^[\w-]{1,64}$/.test(`${value}`),
  ],
  advertise: ['HOST:PORT', (value) => /^(\[[\da-f:.]+\]|[\w.-]+):\d{1,5}$/i.test(`${value}`)],
  creds: ["the text of NATS's credentials file", isText],
  ca: ['PEM text', isText],
  cert: ['PEM text', isText],
  key: ['PEM text', isText],
  leaderTimeoutMs: ['from 500 ms to an hour', (value) => isWithin(value, 500, 3_600_000)],
  commitTimeoutMs: ['from 1 s to an hour', (value) => isWithin(value, 1000, 3_600_000)],
  streamBytes: ['at least 16 KiB', (value) => isWithin(value, 16_384, Number.MAX_SAFE_INTEGER)],
};

/** No message repeats a value, since a URL may hold a password. */
export function resolveCluster(options: ClusterOptions): ClusterSettings {
  for (const [name, value] of Object.entries({ ...options, servers: options.servers ?? null })) {
    if (!Object.hasOwn(rules, name)) throw new TypeError(`The cluster's option '${name}' is unknown`);
    const [expected, accepts] = rules[name as keyof ClusterOptions];
    if (value !== undefined && !accepts(value)) throw new TypeError(`The cluster's '${name}' must be ${expected}`);
  }
  if ((options.cert === undefined) !== (options.key === undefined)) {
    throw new TypeError("The cluster's 'cert' and 'key' go together");
  }
  return {
    ...options,
    name: options.name ?? 'magpie',
    monitors: options.monitors ?? options.servers.map((url) => `http://${new URL(url).hostname}:${monitorPort}`),
    leaderTimeoutMs: options.leaderTimeoutMs ?? 2000,
    commitTimeoutMs: options.commitTimeoutMs ?? 15_000,
    streamBytes: options.streamBytes ?? 256 << 20,
  };
}
