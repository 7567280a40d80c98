/** The few of Java's management beans that tools read for a server's state, filled with the figures of this process. */
import { arch, loadavg, release, type } from 'node:os';
import { allowance, argumentError, float, mapOf, matchesGlob, type Value } from '../../core/index.js';

const usage = (used: number, committed: number, max: number): Value =>
  mapOf({ description: 'java.lang.management.MemoryUsage', properties: mapOf({ init: -1, used, committed, max }) });

const domain = 'java.lang';

/** By their `type` key. */
const beans: Readonly<Record<string, () => Record<string, Value>>> = {
  Memory() {
    const { heapUsed, heapTotal, rss } = process.memoryUsage();
    const outside = Math.max(0, rss - heapTotal);
    return {
      HeapMemoryUsage: usage(heapUsed, heapTotal, allowance.heapBytes),
      NonHeapMemoryUsage: usage(outside, outside, -1),
    };
  },
  OperatingSystem() {
    const { user, system } = process.cpuUsage();
    return {
      Name: type(),
      Version: release(),
      Arch: arch(),
      AvailableProcessors: allowance.workers,
      SystemLoadAverage: float(loadavg()[0]),
      TotalMemorySize: allowance.memoryBytes,
      TotalPhysicalMemorySize: allowance.memoryBytes,
      ProcessCpuTime: Math.min((user + system) * 1000, Number.MAX_SAFE_INTEGER),
    };
  },
  Runtime: () => ({
    VmName: 'Node.js',
    VmVersion: process.versions.node,
    Pid: process.pid,
    StartTime: Math.floor(performance.timeOrigin),
    Uptime: Math.floor(performance.now()),
  }),
};

/** The rows of `dbms.queryJmx`, for a pattern such as `java.lang:type=Memory` or `*:*`. */
export function queryBeans(pattern: string): Value[][] {
  const [, domainGlob, list = ''] = /^([^:]*):(.+)$/s.exec(pattern || '*:*') ?? [];
  const keys = list.split(',').filter((key) => key !== '*');
  if (domainGlob === undefined || keys.some((key) => !key.includes('='))) {
    throw argumentError(`'${pattern}' is no pattern of JMX names. Write DOMAIN:KEY=VALUE, or *:* for all.`);
  }
  if (!matchesGlob(domainGlob, domain)) return [];
  return Object.entries(beans)
    .filter(([kind]) => keys.every((key) => key.startsWith('type=') && matchesGlob(key, `type=${kind}`)))
    .map(([kind, read]) => {
      const name = `${domain}:type=${kind}`;
      const attributes = Object.entries({ ...read(), ObjectName: name }).map(
        ([key, value]) => [key, mapOf({ description: key, value })] as const,
      );
      return [name, 'Figures of the Node.js process', new Map(attributes)];
    });
}
