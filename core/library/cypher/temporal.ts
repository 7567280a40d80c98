import type { FunctionEnvironment } from '../../callables/index.js';
import { DatabaseError, typeError } from '../../errors/index.js';
import {
  dateTimeOfEpoch,
  dateTimeOfMillis,
  durationBetween,
  durationOfMap,
  DurationValue,
  formatByPattern,
  formatDurationByPattern,
  type InstantKind,
  instantOfMap,
  type InstantValue,
  isInstant,
  isInteger,
  isMap,
  narrowed,
  parseByPattern,
  parseDate,
  parseDateTime,
  parseDuration,
  parseDurationByPattern,
  parseLocalDateTime,
  parseLocalTime,
  parseTime,
  partsOfKind,
  scalarText,
  truncateInstant,
  typeNameOf,
  type Value,
  zoneArgument,
} from '../../values/index.js';
import { invalidInput, stringArgument } from '../arguments.js';
import { FunctionGroup } from '../function-group.js';

export const temporal = new FunctionGroup('Temporal');

/** Stands for "now" in signatures, as in Neo4j's. */
const now = 'DEFAULT_TEMPORAL_ARGUMENT';

const pattern = `pattern = "${now}" :: STRING`;

/** Neo4j reports arguments of the wrong type to these functions as it does for procedures. */
function invalidCall(name: string, ...args: (Value | undefined)[]): DatabaseError {
  const types = args.flatMap((value) => (value === undefined ? [] : typeNameOf(value))).join(', ');
  const message = `Invalid call signature for ${name}: Provided input was [${types}]`;
  return new DatabaseError('Neo.ClientError.Procedure.ProcedureCallFailed', message);
}

function readClock(kind: InstantKind, millis: number, zone: Value = now): InstantValue {
  return narrowed(kind, dateTimeOfMillis(millis, zone === now ? 0 : zoneArgument(zone)));
}

interface InstantType {
  readonly name: string;
  readonly kind: InstantKind;
  readonly type: string;
  readonly parse: (text: string) => InstantValue;
}

function construct({ name, kind, parse }: InstantType, environment: FunctionEnvironment, input: Value): Value {
  const millis = environment.statementStartMillis;
  if (typeof input === 'string') return input === now ? readClock(kind, millis) : parse(input);
  if (isInstant(input)) {
    if (input.kind === kind) return input;
    if (kind === 'date' && input.kind === 'dateTime') return narrowed(kind, input);
    const { date, time } = partsOfKind[kind];
    return instantOfMap(kind, new Map([[date && time ? 'datetime' : date ? 'date' : 'time', input]]), millis);
  }
  if (!isMap(input)) throw invalidCall(name, input);
  const [key] = input.keys();
  if (input.size === 1 && key.toLowerCase() === 'timezone') return readClock(kind, millis, input.get(key));
  return instantOfMap(kind, input, millis);
}

const instantTypes: readonly InstantType[] = [
  { name: 'date', kind: 'date', type: 'DATE', parse: parseDate },
  { name: 'datetime', kind: 'dateTime', type: 'ZONED DATETIME', parse: parseDateTime },
  { name: 'localdatetime', kind: 'localDateTime', type: 'LOCAL DATETIME', parse: parseLocalDateTime },
  { name: 'localtime', kind: 'localTime', type: 'LOCAL TIME', parse: parseLocalTime },
  { name: 'time', kind: 'time', type: 'ZONED TIME', parse: parseTime },
];

const clocks: readonly [string, string, (environment: FunctionEnvironment) => number][] = [
  ['realtime', 'at this very moment', () => Date.now()],
  ['statement', 'at the start of the statement', (environment) => environment.statementStartMillis],
  ['transaction', 'at the start of the transaction', (environment) => environment.transactionStartMillis],
];

for (const instantType of instantTypes) {
  const { name, kind, type } = instantType;
  temporal.strict(
    [`[5] ${name}(input = "${now}" :: ANY) :: ${type}`, `[25] ${name}(input = "${now}" :: ANY, ${pattern}) :: ${type}`],
    `The current ${type}, or one from a string, a map of components or another temporal value.`,
    (environment, input = now, form) => {
      if (form === undefined) return construct(instantType, environment, input);
      if (typeof input !== 'string' || typeof form !== 'string') throw invalidCall(name, input, form);
      return parseByPattern(kind, input, form);
    },
  );
  for (const [clock, when, read] of clocks) {
    temporal.add(
      `${name}.${clock}(timezone = "${now}" :: ANY) :: ${type}`,
      `The ${type} ${when}, in UTC or the given zone.`,
      (environment, zone = now) => {
        if (zone !== null && typeof zone !== 'string') throw invalidCall(`${name}.${clock}`, zone);
        return zone === null ? null : readClock(kind, read(environment), zone);
      },
      clock !== 'realtime',
    );
  }
  temporal.add(
    `${name}.truncate(unit :: STRING, input = "${now}" :: ANY, fields = null :: MAP) :: ${type}`,
    `A temporal value cut to a unit such as 'day', as a ${type} with some smaller fields set anew.`,
    ({ statementStartMillis: millis }, unit, input = now, fields = null) => {
      const value = input === now ? dateTimeOfMillis(millis) : input;
      if (typeof unit !== 'string' || !isInstant(value) || (fields !== null && !isMap(fields))) {
        throw invalidCall(`${name}.truncate`, unit, value, fields);
      }
      return truncateInstant(kind, unit, value, fields ?? new Map(), millis);
    },
  );
}
temporal.alias('local_datetime', 'localdatetime', 25);
temporal.alias('local_time', 'localtime', 25);
temporal.alias('zoned_datetime', 'datetime', 25);
temporal.alias('zoned_time', 'time', 25);

temporal.add(
  'datetime.fromepoch(seconds :: NUMBER, nanoseconds :: NUMBER) :: ZONED DATETIME',
  'The instant at some seconds and nanoseconds since 1970, in UTC.',
  (_, seconds, nanos) => {
    if (!isInteger(seconds) || !isInteger(nanos)) throw invalidCall('datetime.fromepoch', seconds, nanos);
    return dateTimeOfEpoch(seconds, nanos, 0);
  },
);
temporal.add(
  'datetime.fromepochmillis(milliseconds :: NUMBER) :: ZONED DATETIME',
  'The instant at some milliseconds since 1970, in UTC.',
  (_, millis) => {
    if (!isInteger(millis)) throw invalidCall('datetime.fromepochmillis', millis);
    return instantOfMap('dateTime', new Map([['epochMillis', millis]]), 0);
  },
);

temporal.strict(
  ['[5] duration(input :: ANY) :: DURATION', `[25] duration(input :: ANY, ${pattern}) :: DURATION`],
  'A DURATION from a string or a map of amounts.',
  (_, input, form) => {
    if (typeof input === 'string' && typeof form === 'string') return parseDurationByPattern(input, form);
    if (form !== undefined || (typeof input !== 'string' && !isMap(input))) throw invalidCall('duration', input, form);
    return typeof input === 'string' ? parseDuration(input) : durationOfMap(input);
  },
);

const formatted = 'value :: DATE | LOCAL TIME | ZONED TIME | LOCAL DATETIME | ZONED DATETIME | DURATION';
temporal.strict(
  [`[25] format(${formatted}) :: STRING`, `[25] format(${formatted}, pattern :: STRING) :: STRING`],
  "A temporal value as text, in ISO 8601 or by a pattern of Java's DateTimeFormatter.",
  (_, value, form) => {
    if (!isInstant(value) && !(value instanceof DurationValue)) throw invalidInput('format', 'a temporal value', value);
    if (form === undefined) return scalarText(value);
    const text = stringArgument('format', form);
    return isInstant(value) ? formatByPattern(value, text) : formatDurationByPattern(value, text);
  },
);
for (const [name, unit, measure] of [
  ['between', 'all', 'months, days and seconds'],
  ['inMonths', 'months', 'whole months'],
  ['inDays', 'days', 'whole days'],
  ['inSeconds', 'seconds', 'seconds'],
] as const) {
  temporal.strict(
    `duration.${name}(from :: ANY, to :: ANY) :: DURATION`,
    `The time from one instant to another, in ${measure}.`,
    (_, from, to) => {
      if (!isInstant(from) || !isInstant(to)) throw invalidCall(`duration.${name}`, from, to);
      if ((unit === 'months' || unit === 'days') && !('epochDay' in from) && !('epochDay' in to)) {
        throw typeError(`Two times of day are no number of ${unit} apart`);
      }
      return durationBetween(unit, from, to);
    },
  );
}
temporal.alias('duration_between', 'duration.between', 25);
