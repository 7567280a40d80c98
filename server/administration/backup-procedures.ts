// The server's side of `magpie backup`.
import {
  defineProcedure,
  encodeGraph,
  type Graph,
  type ProcedureDefinition,
  type ProcedureStream,
} from '../../core/index.js';
import type { ServerContext } from '../context.js';

function* graphParts(graph: Graph): ProcedureStream {
  for (const [key, bytes] of encodeGraph(graph)) {
    yield [key, bytes];
    yield;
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
      ({ environment }) => graphParts(environment.graph),
    ),
    defineProcedure(
      'magpie.backup.users() :: (json :: STRING)',
      {
        mode: 'DBMS',
        admin: true,
        worksOnSystem: true,
        description: 'Gives the users and their password hashes, for `magpie backup`.',
      },
      () => [[JSON.stringify({ users: catalog.state.users, configuredLogin: catalog.state.configuredLogin })]],
    ),
  ];
}
