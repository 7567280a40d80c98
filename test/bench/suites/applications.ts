import { dataPath } from '../../support/index.js';
import type { Suite } from '../bench.js';
import { measureAdvice } from '../path-index/advised.js';
import { applications, applicationWrites, queriesIn } from '../path-index/applications.js';

export default {
  description: 'The 16 queries of five applications, beside their writes, after logs advise --apply',
  async run(bench) {
    const reads = queriesIn(dataPath('applications', 'queries.jsonl'));
    await measureAdvice(bench, {
      title: 'Applications',
      dataset: await applications(),
      reads,
      writes: applicationWrites,
      goal: 20,
    });
  },
} satisfies Suite;
