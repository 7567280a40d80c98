import type { Suite } from '../bench.js';
import { measureAdvice, type Traffic } from '../path-index/advised.js';
import { airRouteReads, airRoutes, airRouteWrites } from '../path-index/air-routes.js';
import { applications, applicationWrites } from '../path-index/applications.js';
import { freshApplicationReads } from '../path-index/fresh-applications.js';

export default {
  description: 'Queries that the advisor was not tuned on, on two graphs, beside writes, after logs advise --apply',
  async run(bench) {
    const all: Omit<Traffic, 'goal'>[] = [
      {
        title: 'Fresh queries, applications',
        dataset: await applications(),
        reads: freshApplicationReads,
        writes: applicationWrites,
      },
      { title: 'Fresh queries, air routes', dataset: airRoutes, reads: airRouteReads, writes: airRouteWrites },
    ];
    for (const traffic of all.filter(({ reads }) => reads.some(({ name }) => bench.wants(name))))
      await measureAdvice(bench, { ...traffic, goal: 10 });
  },
} satisfies Suite;
