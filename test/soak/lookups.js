// The lookups have a thread of their own, so that the other clients' work is not counted as their wait.
import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import neo4j from 'neo4j-driver';

const session = neo4j.driver(workerData.uri).session();
for (let id = 1; ; id = (id % 1000) + 1) {
  const began = performance.now();
  const { records } = await session.run('MATCH (p:Person {id: $id}) RETURN p.name', { id: neo4j.int(id) });
  if (records[0].get(0) !== `name ${id}`) throw new Error(`The lookup of ${id} gave ${records[0].get(0)}`);
  parentPort.postMessage(performance.now() - began);
  await sleep(10);
}
