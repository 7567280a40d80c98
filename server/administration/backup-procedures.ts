// The server's side of `magpie backup`.
import {
  defineProcedure,
  encodeGraph,
  type ProcedureContext,
  type ProcedureDefinition,
  type ProcedureStream,
} from '../../core/index.js';
import type { ServerContext } from '../context.js';

/** A stored database's snapshot says where it stands in the log, so that an archive can continue it. */
function* graphParts({ environment, history }: ProcedureContext): ProcedureStream {
  const { durable } = history;
  const graph = (durable?.graph ?? environment.graph).pin();
  const origin = durable === null ? undefined : { databaseId: environment.databaseId, position: durable.position };
  try {
    for (const [key, bytes] of encodeGraph(graph, origin)) {
      yield [key, bytes];
      yield;
    }
  } finally {
    graph.release();
  }
}

export function backupProcedures({ catalog }: ServerContext): ProcedureDefinition[] {
  return [
    defineProcedure(
      'magpie.backup.graph() :: (key :: STRING, bytes :: ANY)',
      {
        mode: 'READ',
        admin: true,
        description: 'Gives one snapshot of the database in its stored form, for `magpie backup`.',
      },
      graphParts,
    ),
    defineProcedure(
      'magpie.backup.users() :: (json :: STRING)',
      {
        mode: 'DBMS',
        admin: true,
        worksOnSystem: true,
        description: 'Gives the users, their password hashes and their roles, for `magpie backup`.',
      },
      () => {
        const { users, configuredLogin, roles = [], databaseLimits = [] } = catalog.state;
        return [[JSON.stringify({ users, configuredLogin, roles, databaseLimits })]];
      },
    ),
  ];
}
