import { createHash } from 'node:crypto';
import { type Client, startMagpie } from '../../support/index.js';
import type { StoredAnswers } from '../answers.js';
import type { Case } from '../draft.js';
import { type Outcome, outcomeOfCall } from '../outcome.js';
import { type Ids, type SmallGraph, storeInNeo4j, storeInNewMagpie } from './graphs.js';

/** Runs each call on both servers, on one graph with the same ids. It builds a graph only when the last will not do. */
export class ApocJudge {
  #inNeo4j: { graph: SmallGraph; ids: Ids; indexes: string; isChanged: boolean } | undefined;
  #inMagpie: { key: string; magpie: Client } | undefined;

  constructor(
    readonly neo4j: Client,
    readonly answers: StoredAnswers,
  ) {}

  async outcomes(graph: SmallGraph, call: Case, commits: boolean): Promise<[expected: Outcome, actual: Outcome]> {
    const key = createHash('sha1')
      .update(JSON.stringify([graph, call]))
      .digest('base64');
    if (!this.answers.has(key)) {
      const stored = await this.#storeInNeo4j(graph);
      this.answers.set(key, [stored.ids, await outcomeOfCall(this.neo4j, call, commits)]);
      stored.isChanged = commits;
    }
    const [ids, expected] = this.answers.get(key) as [Ids, Outcome];
    if (this.#inMagpie?.key !== JSON.stringify([graph, ids])) {
      await this.#inMagpie?.magpie.close();
      this.#inMagpie = { key: JSON.stringify([graph, ids]), magpie: await startMagpie() };
      await storeInNewMagpie(this.#inMagpie.magpie, graph, ids);
    }
    const actual = await outcomeOfCall(this.#inMagpie.magpie, call, commits);
    if (commits) this.#inMagpie.key = '';
    return [expected, actual];
  }

  /** Neo4j is slow to make indexes, so they stay if the last call left them alone. Each constraint has one. */
  async #storeInNeo4j(graph: SmallGraph) {
    const last = this.#inNeo4j;
    if (last?.graph === graph && !last.isChanged) return last;
    const indexes = async () => (await this.neo4j.rows('SHOW INDEXES YIELD id, name ORDER BY id')).join();
    const ids = await storeInNeo4j(this.neo4j, graph, last?.graph === graph && last.indexes === (await indexes()));
    return (this.#inNeo4j = { graph, ids, indexes: await indexes(), isChanged: false });
  }

  async close() {
    await Promise.all([this.#inMagpie?.magpie.close(), this.neo4j.clear()]);
  }
}
