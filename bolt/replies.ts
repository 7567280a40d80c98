import {
  type CounterName,
  counterNames,
  type Counters,
  DatabaseError,
  type Notification,
  type PlanDescription,
  type Position,
  type Summary,
} from '../core/index.js';
import { defaultGqlStatus, describeGqlError } from './gql-status.js';
import { Reply } from './messages.js';
import { packed, type PackStreamWriter } from './packstream/writer.js';
import { planText } from './plan-text.js';
import { type BoltVersion, Since } from './version.js';

/** Metadata as plain JavaScript, for replies that are off the hot path. An undefined entry is left out. */
export type Metadata = { readonly [key: string]: MetadataValue | undefined };
type MetadataValue = null | boolean | number | string | Float | readonly MetadataValue[] | Metadata;

class Float {
  constructor(readonly value: number) {}
}

function writeMetadata(writer: PackStreamWriter, value: MetadataValue): void {
  if (value === null) writer.null();
  else if (typeof value === 'string') writer.string(value);
  else if (typeof value === 'boolean') writer.boolean(value);
  else if (value instanceof Float) writer.float(value.value);
  else if (typeof value === 'number') writer[Number.isSafeInteger(value) ? 'integer' : 'float'](value);
  else if (Array.isArray(value)) {
    writer.list(value.length);
    for (const item of value) writeMetadata(writer, item);
  } else {
    const entries = Object.entries(value).filter(([, item]) => item !== undefined) as [string, MetadataValue][];
    writer.map(entries.length);
    for (const [key, item] of entries) {
      writer.string(key);
      writeMetadata(writer, item);
    }
  }
}

function writeReply(writer: PackStreamWriter, tag: number, metadata: Metadata): void {
  writer.beginMessage(tag, 1);
  writeMetadata(writer, metadata);
  writer.endMessage();
}

export function writeSuccess(writer: PackStreamWriter, metadata: Metadata): void {
  writeReply(writer, Reply.Success, metadata);
}

/** A SUCCESS with one string in it, or with nothing if the string is null. */
export function writeShortSuccess(writer: PackStreamWriter, key: string = '', text: string | null = null): void {
  writer.beginMessage(Reply.Success, 1);
  writer.map(text === null ? 0 : 1);
  writeText(writer, key, text);
  writer.endMessage();
}

function writeText(writer: PackStreamWriter, key: string, text: string | null): void {
  if (text === null) return;
  writer.string(key);
  writer.string(text);
}

export function writeIgnored(writer: PackStreamWriter): void {
  writer.beginMessage(Reply.Ignored, 0);
  writer.endMessage();
}

export function writeFailure(writer: PackStreamWriter, error: DatabaseError, version: BoltVersion): void {
  const { code, message } = error;
  if (version < Since.GqlFailures) return writeReply(writer, Reply.Failure, { code, message });
  writeReply(writer, Reply.Failure, { neo4j_code: code, ...gqlErrorMetadata(error) });
}

/** A cause that is no `DatabaseError` is not meant for clients. */
function gqlErrorMetadata({ code, message, gqlStatus, position, cause }: DatabaseError): Metadata {
  const status = gqlStatus ?? defaultGqlStatus(code);
  return {
    message,
    gql_status: status,
    description: describeGqlError(status),
    diagnostic_record: {
      _classification: code.split('.')[1].replace('Error', '_Error').toUpperCase(),
      _position: positionMetadata(position),
    },
    cause: cause instanceof DatabaseError ? gqlErrorMetadata(cause) : undefined,
  };
}

function positionMetadata(position: Position | null | undefined): Metadata | undefined {
  return position ? { offset: position.offset, line: position.line, column: position.column } : undefined;
}

/** The answer to RUN. `queryId` is -1 outside an explicit transaction. */
export function writeResultHeader(
  writer: PackStreamWriter,
  columns: readonly string[],
  elapsedMs: number,
  queryId: number,
  databaseName: string | null,
): void {
  writer.beginMessage(Reply.Success, 1);
  writer.map(2 + (queryId < 0 ? 0 : 1) + (databaseName === null ? 0 : 1));
  writer.string('t_first');
  writer.integer(elapsedMs);
  writer.string('fields');
  writer.strings(columns);
  if (queryId >= 0) {
    writer.string('qid');
    writer.integer(queryId);
  }
  writeText(writer, 'db', databaseName);
  writer.endMessage();
}

export function writeHasMore(writer: PackStreamWriter): void {
  writer.beginMessage(Reply.Success, 1);
  writer.map(1);
  writer.string('has_more');
  writer.boolean(true);
  writer.endMessage();
}

function outcome(status: string, description: string): Uint8Array {
  return packed((writer) => writeMetadata(writer, { gql_status: status, status_description: description }));
}

const successOutcome = outcome('00000', 'note: successful completion');
const omittedOutcome = outcome('00001', 'note: successful completion - omitted result');
const noDataOutcome = outcome('02000', 'note: no data');
const unknownOutcome = outcome('02N42', 'note: no data - unknown subcondition');

/** What the summary of a result says beyond the database's own. */
export interface ResultEnd {
  readonly version: BoltVersion;
  readonly databaseName: string;
  readonly hasColumns: boolean;
  readonly abandoned: boolean;
  readonly elapsedMs: number;
  readonly notifications: readonly Notification[];
}

export function writeSummary(writer: PackStreamWriter, summary: Summary, end: ResultEnd): void {
  const { bookmark, counters, plan } = summary;
  const { notifications, version } = end;
  const counterCount = counters === null ? 0 : countChanged(counters);
  const hasNotes = version >= Since.Statuses || notifications.length > 0;
  writer.beginMessage(Reply.Success, 1);
  writer.map(3 + +(bookmark !== null) + +(counterCount > 0) + +(plan !== null) + +hasNotes);
  writeText(writer, 'bookmark', bookmark);
  writeText(writer, 'type', summary.type);
  writeText(writer, 'db', end.databaseName);
  writer.string('t_last');
  writer.integer(end.elapsedMs);
  if (counterCount > 0) writeCounters(writer, counters!, counterCount);
  if (plan !== null) {
    writer.string(summary.profiled ? 'profile' : 'plan');
    writeMetadata(writer, planMetadata(plan, summary.profiled, true));
  }
  if (version >= Since.Statuses) {
    writeStatuses(writer, outcomeOf(summary, end), notifications);
  } else if (hasNotes) {
    writer.string('notifications');
    writeMetadata(writer, notifications.map(notificationMetadata));
  }
  writer.endMessage();
}

function outcomeOf({ plan, profiled, hasRows }: Summary, end: ResultEnd): Uint8Array {
  if (!end.hasColumns || (plan !== null && !profiled)) return omittedOutcome;
  if (hasRows) return successOutcome;
  return end.abandoned ? unknownOutcome : noDataOutcome;
}

const counterKeys = new Map<CounterName, Uint8Array>(
  counterNames.map((name) => [name, packed((writer) => writer.string(name.replace(/[A-Z]/g, '-$&').toLowerCase()))]),
);

function countChanged(counters: Counters): number {
  let count = 0;
  for (const name of counterNames) if (counters[name] !== 0) count++;
  return count;
}

function writeCounters(writer: PackStreamWriter, counters: Counters, count: number): void {
  writer.string('stats');
  writer.map(count + 1);
  writer.string(counters.systemUpdates > 0 ? 'contains-system-updates' : 'contains-updates');
  writer.boolean(true);
  for (const name of counterNames) {
    const value = counters[name];
    if (value === 0) continue;
    writer.raw(counterKeys.get(name)!);
    writer.integer(value);
  }
}

/** In GQL's order of precedence: no data, warnings, success, information. */
function writeStatuses(writer: PackStreamWriter, outcome: Uint8Array, notifications: readonly Notification[]): void {
  writer.string('statuses');
  writer.list(1 + notifications.length);
  if (notifications.length === 0) return writer.raw(outcome);
  const inClass = (start: string): Notification[] =>
    notifications.filter(({ gqlStatus }) => gqlStatus.startsWith(start));
  const earlier = [...inClass('01'), ...inClass('00')];
  const isNoData = outcome === noDataOutcome || outcome === unknownOutcome;
  if (isNoData) writer.raw(outcome);
  for (const notification of earlier) writeMetadata(writer, statusMetadata(notification));
  if (!isNoData) writer.raw(outcome);
  for (const other of notifications) if (!earlier.includes(other)) writeMetadata(writer, statusMetadata(other));
}

function statusMetadata(notification: Notification): Metadata {
  const { code, gqlStatus, title, description, severity, category, position } = notification;
  const condition = gqlStatus.startsWith('01') ? 'warn' : gqlStatus.startsWith('03') ? 'info' : 'note';
  return {
    gql_status: gqlStatus,
    status_description: `${condition}: ${description}`,
    neo4j_code: code,
    title,
    description,
    diagnostic_record: { _classification: category, _severity: severity, _position: positionMetadata(position) },
  };
}

export function notificationMetadata(notification: Notification): Metadata {
  const { code, title, description, severity, category, position } = notification;
  return { code, title, description, severity, category, position: positionMetadata(position) };
}

/** An operator's arguments, under the names that tools read. Those of the root also describe the plan as a whole. */
export function planArguments(plan: PlanDescription, isRoot: boolean): Record<string, string | number | undefined> {
  return {
    Id: plan.id,
    Details: plan.details || undefined,
    EstimatedRows: plan.estimatedRows,
    Rows: plan.rows ?? undefined,
    DbHits: plan.rows === null ? undefined : plan.dbHits,
    ...(isRoot && { planner: 'COST', runtime: 'COMPILED', 'string-representation': planText(plan) }),
  };
}

/** Drivers expect the figures of a page cache in a profile, though there is none. */
function planMetadata(plan: PlanDescription, profiled: boolean, isRoot: boolean): Metadata {
  return {
    operatorType: plan.operatorType,
    args: { ...planArguments(plan, isRoot), EstimatedRows: new Float(plan.estimatedRows) },
    identifiers: plan.identifiers,
    children: plan.children.map((child) => planMetadata(child, profiled, false)),
    ...(profiled && {
      rows: plan.rows ?? 0,
      dbHits: plan.dbHits,
      pageCacheHits: 0,
      pageCacheMisses: 0,
      pageCacheHitRatio: new Float(0),
    }),
  };
}
