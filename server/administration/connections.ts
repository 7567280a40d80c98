import type { ConnectionHandle } from '../../bolt/index.js';
import { type ProcedureContext, typeError, type Value } from '../../core/index.js';
import type { ServerContext } from '../context.js';

/** An administrator sees all connections, and other users their own. */
function visibleTo({ user }: ProcedureContext, server: ServerContext): ConnectionHandle[] {
  return server
    .boltConnections()
    .filter(({ userName }) => user === null || user.roles.includes('admin') || userName === user.name);
}

export function connectionRows(context: ProcedureContext, server: ServerContext): Value[][] {
  return visibleTo(context, server).map(({ client, connectMillis, userName, localAddress }) => [
    client.connectionId,
    new Date(connectMillis).toISOString(),
    client.protocol,
    userName ?? '',
    client.agent,
    localAddress,
    client.address,
  ]);
}

export function killConnections(context: ProcedureContext, server: ServerContext, ids: readonly Value[]): Value[][] {
  if (ids.includes(null)) throw typeError('The id of a connection cannot be null.');
  const byId = new Map<Value, ConnectionHandle>(
    visibleTo(context, server).map((each) => [each.client.connectionId, each]),
  );
  return ids.map((id) => {
    const connection = byId.get(id);
    if (connection === undefined) return [id, 'n/a', 'No connection found with this id'];
    server.log.info('Connection killed', { connectionId: id, by: context.user?.name });
    // Not at once, since it may be the connection that is running this call.
    setImmediate(() => connection.close());
    return [id, connection.userName ?? '', 'Connection found'];
  });
}
