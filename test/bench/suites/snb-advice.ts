import { snbUpdates } from '../../support/index.js';
import { snb, type Suite } from '../bench.js';
import { measureAdvice } from '../path-index/advised.js';
import { snbReports } from '../path-index/snb-reports.js';
import { snbQueries } from '../snb.js';

function updateStream() {
  const updates = snbUpdates('sf0.3').values();
  return () => updates.next().value;
}

export default {
  description: 'The complex reads of sf0.3, and twelve reports, beside the update stream, after logs advise --apply',
  async run(bench) {
    const complex = snbQueries('sf0.3', 'ic').map((query) => ({ ...query, hasTies: query.name === 'ic14' }));
    for (const [title, reads] of [
      ['Advice for complex reads, sf0.3', complex],
      ['Advice for reports, sf0.3', snbReports],
    ] as const) {
      if (reads.some(({ name }) => bench.wants(name)))
        await measureAdvice(bench, { title, dataset: snb('sf0.3'), reads, writes: updateStream, goal: 3 });
    }
  },
} satisfies Suite;
