// networkit, a library of graph algorithms in C++ with OpenMP, in a Python process of its own.
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { pythonWith } from '../../clients/installers.js';
import { spawnChild, stopChild } from '../../support/index.js';
import type { Contender } from '../contenders.js';

/** It reads the graph as undirected, and answers a query by the name of the algorithm that it calls. */
export async function startNetworkit(linksFile: string): Promise<Contender & { close(): unknown }> {
  const program = fileURLToPath(new URL('networkit_answers.py', import.meta.url));
  const child = spawnChild(await pythonWith(['networkit==11.3']), [program, linksFile], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const lines = createInterface(child.stdout!)[Symbol.asyncIterator]();
  return {
    async rows(text) {
      child.stdin!.write(`${/gds\.(\w+)/.exec(text)![1]}\n`);
      const { value, done } = await lines.next();
      if (done) throw new Error('networkit has ended.');
      return [[Number(value)]];
    },
    close: () => stopChild(child),
  };
}
