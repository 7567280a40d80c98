import type { ProcedureContext, ProcedureStream } from '../../../callables/index.js';
import { type CommitRecord, eventsOf, metadataOf, TrimmedError } from '../../../durability/index.js';
import { DatabaseError } from '../../../errors/index.js';
import { storedSchema } from '../../../index/index.js';
import { settle } from '../../../tasks/index.js';
import {
  type ChangeEvent,
  type EntityState,
  EventReader,
  type EventsHeader,
  type NodeSummary,
} from '../../../transaction/index.js';
import { dateTimeOfMillis, type ListValue, mapOf, type MapValue, type Value } from '../../../values/index.js';
import { ProcedureGroup } from '../../procedure-group.js';
import { type FeedPlace, identifierOf, invalidIdentifier, lastEvent, placeOf } from './identifiers.js';
import { compileSelectors, type Selector } from './selectors.js';

/** The feed has the commits after `earliest`, up to `current`. */
function extentOf({ history, environment }: ProcedureContext): { earliest: number; current: number } {
  const { capture } = storedSchema(history.head.graph);
  if (capture) return { earliest: Math.max(capture.since, history.records.trimmed), current: history.head.number };
  const { databaseName } = environment;
  throw new DatabaseError(
    'Neo.DatabaseError.ChangeDataCapture.Disabled',
    `The change feed of the database '${databaseName}' is off. ` +
      `Switch it on with ALTER DATABASE \`${databaseName}\` SET OPTION txLogEnrichment 'FULL'.`,
  );
}

function goneError(): DatabaseError {
  return new DatabaseError(
    'Neo.DatabaseError.ChangeDataCapture.ScanFailure',
    'The changes after this identifier are no longer kept, or the feed has been off since. db.cdc.earliest() gives ' +
      'the oldest that can be used, and --change-retention keeps more.',
  );
}

function metadataMap(record: CommitRecord, header: EventsHeader, { environment }: ProcedureContext): MapValue {
  const [captureMode, authenticatedUser, connectionType, connectionClient] = header;
  return mapOf({
    executingUser: record.user ?? '',
    authenticatedUser: authenticatedUser ?? '',
    captureMode,
    connectionType,
    connectionClient,
    connectionServer: null,
    serverId: '',
    databaseName: environment.databaseName,
    databaseId: environment.databaseId,
    txStartTime: dateTimeOfMillis(record.startMillis ?? record.timeMillis),
    txCommitTime: dateTimeOfMillis(record.timeMillis),
    txMetadata: metadataOf(record),
  });
}

function nodeFields([id, labels, keys]: NodeSummary, databaseId: string): Record<string, Value> {
  const byLabel = new Map<string, Value[]>();
  for (const [label, values] of keys) byLabel.set(label, [...(byLabel.get(label) ?? []), values]);
  return { elementId: `4:${databaseId}:${id}`, labels, keys: byLabel };
}

function eventMap([operation, entity, ends, before, after]: ChangeEvent, databaseId: string): MapValue {
  const stateMap = (state: EntityState | null): Value =>
    state && mapOf(ends === null ? { labels: state[0], properties: state[1] } : { properties: state[1] });
  const state = mapOf({ before: stateMap(before), after: stateMap(after) });
  if (ends === null) return mapOf({ eventType: 'n', operation, ...nodeFields(entity, databaseId), state });
  const [id, [type], keys] = entity;
  const [start, end] = ends.map((node) => mapOf(nodeFields(node, databaseId)));
  const elementId = `5:${databaseId}:${id}`;
  return mapOf({ eventType: 'r', operation, elementId, type, start, end, keys: keys.map(([, key]) => key), state });
}

function* rowsOf(context: ProcedureContext, record: CommitRecord, from: FeedPlace, selects: Selector): ProcedureStream {
  const bytes = eventsOf(record);
  if (bytes === null) return;
  const { databaseId } = context.environment;
  const reader = new EventReader(bytes);
  const metadata = metadataMap(record, reader.header, context);
  const commit = record.number;
  for (let at = 0; !reader.done; at++) {
    const event = reader.next();
    if ((commit > from.commit || at > from.event) && selects({ event, metadata })) {
      const id = identifierOf(databaseId, { commit, event: reader.done ? lastEvent : at });
      yield [id, commit, at, metadata, eventMap(event, databaseId)];
    } else if (at % 256 === 255) {
      yield;
    }
  }
}

function* query(context: ProcedureContext, identifier: string | null, selectors: ListValue | null): ProcedureStream {
  const { history, environment } = context;
  const { earliest, current } = extentOf(context);
  const selects = compileSelectors(selectors ?? [], environment.databaseId);
  if (!identifier) return;
  const from = placeOf(environment.databaseId, identifier);
  // A member of a cluster may be behind the one that gave the identifier.
  if (from.commit > current && history.refusal === null) throw invalidIdentifier('the database has no such commit');
  const first = from.event === lastEvent ? from.commit + 1 : from.commit;
  if (first <= earliest) throw goneError();
  const records = history.records.read(first, current)[Symbol.asyncIterator]();
  try {
    for (let step = yield* settle(records.next()); step.done !== true; step = yield* settle(records.next())) {
      yield* rowsOf(context, step.value, from, selects);
    }
  } catch (error) {
    throw error instanceof TrimmedError ? goneError() : error;
  } finally {
    void records.return?.().catch(() => {});
  }
}

export const cdcProcedures = new ProcedureGroup();

for (const [name, description] of [
  ['earliest', 'The identifier from which `db.cdc.query` gives all changes that are kept.'],
  ['current', 'The identifier from which `db.cdc.query` gives the changes after the newest commit.'],
] as const) {
  cdcProcedures.add(`db.cdc.${name}() :: (id :: STRING)`, { mode: 'READ', description }, (context) => [
    [identifierOf(context.environment.databaseId, { commit: extentOf(context)[name], event: lastEvent })],
  ]);
}

cdcProcedures.add(
  'db.cdc.query(from = "" :: STRING, selectors = [] :: LIST<MAP>) :: ' +
    '(id :: STRING, txId :: INTEGER, seq :: INTEGER, metadata :: MAP, event :: MAP)',
  { mode: 'READ', admin: true, description: 'The changes after an identifier that any of the selectors matches.' },
  query,
);
