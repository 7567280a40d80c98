import { collectDefaultMetrics, Counter, Gauge, type Metric, Registry } from 'prom-client';
import { storeUsage } from '../../core/index.js';
import { isServing, totalLag } from '../cluster-view.js';
import type { ServerContext } from '../context.js';
import { durationBoundsSeconds, type Metrics } from '../observability/metrics.js';

/** Node's own metrics belong to the process, whichever of its servers is asked. */
const processRegistry = new Registry();
collectDefaultMetrics({ register: processRegistry });

/** prom-client's own histogram can only be fed one observation at a time, and ours is counted already. */
function durationHistogram(metrics: Metrics): Metric {
  const name = 'magpie_statement_duration_seconds';
  const bucket = (le: number | string, value: number): object => ({
    metricName: `${name}_bucket`,
    labels: { le },
    value,
  });
  let soFar = 0;
  const values = [
    ...durationBoundsSeconds.map((bound, index) => bucket(bound, (soFar += metrics.durationCounts[index]))),
    bucket('+Inf', metrics.statements),
    { metricName: `${name}_sum`, labels: {}, value: metrics.statementSeconds },
    { metricName: `${name}_count`, labels: {}, value: metrics.statements },
  ];
  const help = 'Time from the start of a statement to its last row';
  return { name, get: async () => ({ name, help, type: 'histogram', values }) } as unknown as Metric;
}

/** Totals over all databases: `/metrics` needs no login, so it names none. */
export async function renderMetrics({
  metrics,
  databases,
  cluster,
}: ServerContext): Promise<{ type: string; text: string }> {
  const registry = new Registry();
  const count = (name: string, help: string, value: number): void =>
    new Counter({ name: `magpie_${name}_total`, help, registers: [registry] }).inc(value);
  const gauge = (name: string, help: string, value: number): void =>
    new Gauge({ name: `magpie_${name}`, help, registers: [registry] }).set(value);
  const statistics = databases.online().map((database) => database.statistics());
  const total = (key: keyof (typeof statistics)[number]): number => statistics.reduce((sum, one) => sum + one[key], 0);

  count('statements', 'Statements that have ended', metrics.statements);
  count('failed_statements', 'Statements that ended with an error', metrics.failedStatements);
  count('rows', 'Rows that statements have produced', metrics.rows);
  count('failed_logins', 'Logins that were refused', metrics.failedLogins);
  count('refused_connections', 'Connections closed for breaking the protocol or a limit', metrics.refusedConnections);
  count('internal_errors', "Errors that are Magpie's own fault", metrics.internalErrors);
  registry.registerMetric(durationHistogram(metrics));
  gauge('bolt_connections', 'Open connections to the Bolt port', metrics.boltConnections());
  gauge('open_transactions', 'Open transactions', total('openTransactions'));
  gauge('databases', 'Databases that are online, system included', statistics.length);
  gauge('nodes', 'Nodes', total('nodes'));
  gauge('relationships', 'Relationships', total('relationships'));
  gauge('store_used_bytes', 'Memory that graphs and indexes take', storeUsage().usedBytes);
  gauge('store_limit_bytes', 'Memory that graphs and indexes may take', storeUsage().limitBytes);
  if (cluster !== null) {
    const { self } = cluster;
    gauge('cluster_leader', 'Whether this member leads', Number(self.role === 'leader'));
    gauge('cluster_serving', 'Whether this member serves its databases', Number(isServing(self)));
    gauge('cluster_lag_commits', 'Commits that another member is known to have and this one lacks', totalLag(self));
    gauge(
      'cluster_members',
      'Members that are serving, as far as this one hears',
      cluster.members().filter(isServing).length,
    );
  }
  return { type: registry.contentType, text: await Registry.merge([registry, processRegistry]).metrics() };
}
