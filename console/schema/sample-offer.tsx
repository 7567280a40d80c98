import type { VNode } from 'preact';
import { records } from '../api/query.js';
import { changes, database, hasRole } from '../api/session.js';
import { useDesk } from '../query/desk.js';
import { Empty, Failure } from '../ui/controls.js';
import { useAction } from '../ui/loading.js';
import { sampleQuery, sampleStatement } from './sample.js';

export function SampleOffer(): VNode {
  const desk = useDesk();
  const loading = useAction();
  const load = async (): Promise<void> => {
    await records(sampleStatement, { database: database.value });
    changes.value++;
    desk.explore(sampleQuery);
  };
  return (
    <Empty title="This database is empty">
      {hasRole('publisher') && (
        <>
          <p>Write your own data, or start with a graph of twelve birds, their food, and 20,000 made-up sightings.</p>
          <button class="primary" disabled={loading.isBusy} onClick={() => loading.run(load)}>
            Load the sample graph
          </button>
        </>
      )}
      {loading.error && <Failure error={loading.error} />}
    </Empty>
  );
}
