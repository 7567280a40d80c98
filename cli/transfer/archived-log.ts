import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type CommitRecord, countChanges, type LogPosition } from '../../core/index.js';
import { listSegments, readSegment, type Segment } from '../../server/archive/segments.js';
import type { BackupFile } from './backup-file.js';

/** The last commit to restore, or the last millisecond. */
export type Moment = { readonly commit: number } | { readonly timeMillis: number };

type Place = Pick<LogPosition, 'number' | 'timeMillis'>;

const timeOf = (millis: number): string => new Date(millis).toISOString();

/** A time must name its zone: a guess that is an hour off would restore the very mistake that is to be undone. */
export function parseMoment(text: string): Moment {
  if (/^\d{1,15}$/.test(text)) return { commit: Number(text) };
  const [, day, time, zone] =
    /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)$/.exec(text) ?? [];
  const timeMillis = Date.parse(`${day}T${time}${zone}`);
  // JavaScript reads 30 February as a day in March.
  if (!Number.isNaN(timeMillis) && timeOf(Date.parse(day)).startsWith(day)) return { timeMillis };
  throw new Error(
    `--until must be a commit's number, or a time with its zone such as 2026-03-01T14:30:00Z, and not '${text}'`,
  );
}

function isAfter({ number, timeMillis }: Place, moment: Moment | null): boolean {
  return moment !== null && ('commit' in moment ? number > moment.commit : timeMillis > moment.timeMillis);
}

/** The commits of an archive from one database's snapshot in a backup up to a moment. */
export class ArchivedLog {
  readonly #name: string;
  readonly #segments: readonly Segment[];
  readonly #start: Place;
  #end: Place;
  /** Whether the archive has nothing after `#end`. */
  #isExhausted = true;

  private constructor(name: string, segments: readonly Segment[], start: Place) {
    this.#name = name;
    this.#segments = segments.slice(
      Math.max(
        0,
        segments.findLastIndex(({ first }) => first <= start.number),
      ),
    );
    this.#start = this.#end = start;
  }

  /** Reads all that `records` will give, and throws if any of it is missing or damaged. */
  static async open(archive: string, backup: BackupFile, name: string, moment: Moment | null): Promise<ArchivedLog> {
    const origin = await backup.origin(name);
    if (origin === undefined) {
      throw new Error(`${backup.path} is of a server in memory or of an earlier release, so no archive continues it`);
    }
    const { databaseId, position } = origin;
    const folder = join(archive, databaseId);
    if (!existsSync(folder))
      throw new Error(`${archive} is no archive of the database '${name}': it lacks ${databaseId}`);
    if (isAfter(position, moment)) {
      throw new Error(
        `${backup.path} has '${name}' as of commit ${position.number} at ${timeOf(position.timeMillis)}, which is ` +
          'after --until. Use an earlier backup',
      );
    }
    const log = new ArchivedLog(name, await listSegments(folder), position);
    await log.#findEnd(moment);
    return log;
  }

  async *records(): AsyncIterable<CommitRecord> {
    if (this.#end.number === this.#start.number) return;
    for await (const record of this.#all()) {
      yield record;
      if (record.number === this.#end.number) return;
    }
    throw new Error('the archive has changed while it was read');
  }

  describeEnd(): string {
    const { number, timeMillis } = this.#end;
    const time = timeMillis === 0 ? '' : ` at ${timeOf(timeMillis)}`;
    return `as of commit ${number}${time}${this.#isExhausted ? ', where the archive ends' : ''}`;
  }

  async *listing(): AsyncIterable<string> {
    yield ['database', 'commit', 'time', 'user', 'created', 'updated', 'deleted', 'schema'].join('\t');
    for await (const { number, timeMillis, user, changes } of this.records()) {
      const { created, updated, deleted, schema } = countChanges(changes);
      const who = JSON.stringify(user ?? '').slice(1, -1);
      yield [this.#name, number, timeOf(timeMillis), who, created, updated, deleted, schema].join('\t');
    }
  }

  async #findEnd(moment: Moment | null): Promise<void> {
    const wanted = moment !== null && 'commit' in moment ? moment.commit : null;
    this.#isExhausted = false;
    if (wanted === this.#end.number) return;
    for await (const record of this.#all()) {
      if (isAfter(record, moment)) return;
      this.#end = { number: record.number, timeMillis: record.timeMillis };
      if (wanted === record.number) return;
    }
    this.#isExhausted = true;
    if (wanted !== null) throw new Error(`the archive of '${this.#name}' ends at commit ${this.#end.number}`);
  }

  async *#all(): AsyncIterable<CommitRecord> {
    const start = this.#start;
    let last = start.number;
    const stop = (fault: string): Error =>
      new Error(`the archive of '${this.#name}' ${fault}. To restore what comes before, use --until ${last}`);
    for (const [at, segment] of this.#segments.entries()) {
      if (segment.first > last + 1) throw stop(`lacks the commits from ${last + 1} to ${segment.first - 1}`);
      const reader = readSegment(segment);
      try {
        let step = await reader.next();
        for (; step.done !== true; step = await reader.next()) {
          const { number, timeMillis } = step.value;
          if (number === start.number && timeMillis !== start.timeMillis) {
            throw new Error(`the backup and the archive of '${this.#name}' are of different copies of that database`);
          }
          if (number <= last) continue;
          last = number;
          yield step.value;
        }
        // A torn end that the server has recovered from is followed by a segment that has its commit.
        if (!step.value && at === this.#segments.length - 1) throw stop(`is damaged or cut short in ${segment.path}`);
      } finally {
        await reader.return(true);
      }
    }
  }
}
