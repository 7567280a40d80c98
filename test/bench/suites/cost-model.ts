import { dataPath } from '../../support/index.js';
import { geometricMean, median, snb, type Suite } from '../bench.js';
import { applications, queriesIn } from '../path-index/applications.js';
import { snbReports } from '../path-index/snb-reports.js';
import { snbQueries } from '../snb.js';

export default {
  description: "The planner's estimates of time beside the clock, which calibrates core/planner/cost/units.ts",
  async run(bench) {
    const ratios: number[] = [];
    for (const [dataset, reads] of [
      [await applications(), queriesIn(dataPath('applications', 'queries.jsonl'))],
      [snb('sf0.3'), [...snbQueries('sf0.3', 'ic'), ...snbReports]],
    ] as const) {
      const server = await bench.magpie(dataset);
      for (const { calls } of reads.filter(({ name }) => bench.wants(name))) {
        const millisOf = async (prefix: string) => {
          const runs = calls.map(({ text, parameters }) => ({ query: prefix + text, parameters }));
          return median((await server.rows('CALL magpie.index.measure($runs)', { runs })).flat() as number[]);
        };
        await millisOf('');
        ratios.push((await millisOf('')) / (await millisOf('EXPLAIN ')));
      }
      await server.close();
    }
    ratios.sort((a, b) => a - b);
    bench.table(`Measured over estimated time, for ${ratios.length} queries`);
    bench.record('geometric mean', '×', { Magpie: geometricMean(ratios) }, { atLeast: 0.5, atMost: 2 });
    for (const share of [0, 0.25, 0.5, 0.75, 1])
      bench.record(`percentile ${100 * share}`, '×', { Magpie: ratios[Math.round(share * (ratios.length - 1))] });
  },
} satisfies Suite;
