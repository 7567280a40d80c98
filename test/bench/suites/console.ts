import { launchChromium } from '../../browser/chromium.js';
import { median, type Suite } from '../bench.js';

const loads = {
  'an empty page': { query: 'RETURN 1', shown: '[role=gridcell]' },
  '2,000 nodes': {
    query: 'MATCH p = ()-->() RETURN p',
    shown: 'canvas[aria-label="Graph of 2,000 nodes and 6,000 relationships"][aria-busy=false]',
  },
  '100,000 rows': {
    query:
      "UNWIND range(1, 100000) AS i RETURN i, 'Row ' + i AS name, i / 7.0 AS share, date() AS day, [i, -i] AS pair",
    shown: '.outcome:has([role=status][aria-busy=false]) [aria-rowcount="100001"]',
  },
};

/** Runs in the page. A delay lasts from the key to the end of the next frame. */
const recordDelays = `window.delays = [];
  addEventListener('keydown', ({ timeStamp }) =>
    requestAnimationFrame(() => setTimeout(() => delays.push(performance.now() - timeStamp))), true);`;

export default {
  description: "The console's first load, and how long a key takes to show beside a large result. It needs Chromium.",
  async run(bench) {
    const server = await bench.magpie(undefined, ['--http', '127.0.0.1:0']);
    await server.run(`UNWIND range(0, 1999) AS i CREATE (n:Item {name: 'Item ' + i}) WITH collect(n) AS items
      UNWIND range(0, 1999) AS i UNWIND [1, 7, 61] AS step WITH items[i] AS a, items[(i * step + 1) % 2000] AS b
      CREATE (a)-[:NEAR]->(b)`);
    const browser = bench.own(await launchChromium());
    bench.table('The console, in Chromium without a GPU');
    for (const [name, { query, shown }] of Object.entries(loads).filter(([one]) => bench.wants(one))) {
      const page = await browser.newPage({ viewport: { width: 1360, height: 860 } });
      await page.goto(/HTTP is at (\S+)/.exec(server.output())![1]);
      await page.getByRole('textbox', { name: 'Cypher' }).fill(query);
      if (name === 'an empty page') {
        const sizes =
          "performance.getEntries().filter(({ name }) => !name.includes('/db/')).map((one) => one.transferSize ?? 0)";
        const bytes = (await page.evaluate<number[]>(sizes)).reduce((sum, size) => sum + size);
        bench.record('first load', 'kB', { Magpie: bytes / 1000 }, { atMost: 500 });
      }
      await page.keyboard.press('Control+Enter');
      await page.evaluate(recordDelays);
      // The typing goes on while the result arrives and is laid out, and for a while after.
      do await page.keyboard.type(' AS x', { delay: 80 });
      while ((await page.evaluate(`document.querySelector(${JSON.stringify(shown)}) === null`)) === true);
      await page.keyboard.type(' ORDER BY x LIMIT 10', { delay: 80 });
      const delays = await page.evaluate<number[]>('delays');
      bench.record(`a key beside ${name}, median`, 'ms', { Magpie: median(delays) }, { atMost: 50 });
      bench.record(`a key beside ${name}, longest`, 'ms', { Magpie: Math.max(...delays) });
      await page.close();
    }
  },
} satisfies Suite;
