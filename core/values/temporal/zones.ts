import { argumentError } from '../../errors/index.js';
import { epochDayOf } from './calendar.js';
import { secondsPerDay } from './instants.js';

/** A fixed offset in seconds, or the name of a zone. */
export type Zone = number | string;

export const offsetSecondsMax = 18 * 3600;

const daysPer400Years = 146_097;
const firstRuleDay = epochDayOf(1700, 1, 1);
const repeatingFromDay = epochDayOf(2400, 1, 1);
const cachedOffsetsMax = 8192;
const secondsPerQuarter = 900;

/** A zone's offsets, read from Node's own time zone data. */
class ZoneRules {
  readonly #format: Intl.DateTimeFormat;
  readonly #offsetAtMidnight = new Map<number, number>();
  readonly #offsetAtSecond = new Map<number, number>();
  readonly canonicalName: string;

  constructor(name: string) {
    this.#format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
    this.canonicalName = this.#format.resolvedOptions().timeZone;
  }

  offsetAt(utcDay: number, seconds: number): number {
    const carry = Math.floor(seconds / secondsPerDay);
    // Before its first rule a zone's offset is constant, and in the far future its rules repeat every 400 years.
    let day = Math.max(utcDay + carry, firstRuleDay);
    if (day >= repeatingFromDay) day = repeatingFromDay + ((day - repeatingFromDay) % daysPer400Years);
    const offset = this.#atMidnight(day);
    if (offset === this.#atMidnight(day + 1)) return offset;
    // Clocks change on a quarter of an hour nearly everywhere, so one is seldom looked into.
    const second = (day - carry) * secondsPerDay + seconds;
    const quarter = Math.floor(second / secondsPerQuarter) * secondsPerQuarter;
    const before = this.#remembered(quarter);
    return before === this.#remembered(quarter + secondsPerQuarter - 1) ? before : this.#lookUp(second);
  }

  #atMidnight(day: number): number {
    return this.#offsetAtMidnight.get(day) ?? this.#remember(this.#offsetAtMidnight, day, day * secondsPerDay);
  }

  #remembered(epochSecond: number): number {
    return this.#offsetAtSecond.get(epochSecond) ?? this.#remember(this.#offsetAtSecond, epochSecond, epochSecond);
  }

  #remember(offsets: Map<number, number>, key: number, epochSecond: number): number {
    if (offsets.size >= cachedOffsetsMax) offsets.clear();
    const offset = this.#lookUp(epochSecond);
    offsets.set(key, offset);
    return offset;
  }

  #lookUp(epochSecond: number): number {
    const match = /GMT([+\-\u2212])(\d\d):(\d\d)(?::(\d\d))?/.exec(this.#format.format(epochSecond * 1000));
    if (match === null) return 0;
    const seconds = Number(match[2]) * 3600 + Number(match[3]) * 60 + Number(match[4] ?? 0);
    return match[1] === '+' ? seconds : 0 - seconds;
  }
}

/** Offsets, and abbreviations such as PST, which Intl also accepts. */
const notZoneNames = /^[^a-z]|^(?!cet|eet|gmt|met|prc|rok|uct|utc|wet)[a-z]{3}$/;

// Keyed by lower-case name: Intl ignores case, and other spellings must not grow the map without bound.
const rulesByName = new Map<string, ZoneRules>();

function rulesOf(name: string): ZoneRules {
  const key = name.toLowerCase();
  let rules = rulesByName.get(key);
  if (rules === undefined) {
    try {
      if (notZoneNames.test(key)) throw new RangeError('Java, and so some drivers, would not know this zone');
      rules = new ZoneRules(name);
    } catch (cause) {
      if (!(cause instanceof RangeError)) throw cause;
      throw argumentError(`Unknown time zone: '${name}'`);
    }
    rulesByName.set(key, rules);
  }
  return rules;
}

/** The offset of a zone such as `GMT+08:00`, which Java has and Intl lacks. Null for any other name. */
function fixedOffsetOf(name: string): number | null {
  const match = /^(?:GMT|UTC?)([+-])(\d\d):([0-5]\d)(?::([0-5]\d))?$/i.exec(name);
  if (match === null) return null;
  const seconds = Number(match[2]) * 3600 + Number(match[3]) * 60 + Number(match[4] ?? 0);
  return seconds > offsetSecondsMax ? null : match[1] === '+' ? seconds : 0 - seconds;
}

/** The zone's name in its proper case. An alias keeps its own name. Throws for an unknown zone. */
export function zoneNamed(name: string): string {
  const fixed = fixedOffsetOf(name);
  if (fixed === 0) return /^g/i.test(name) ? 'GMT' : 'UTC';
  if (fixed !== null) return name.toUpperCase().replace(/(:\d\d):00$/, '$1');
  const canonical = rulesOf(name).canonicalName;
  if (canonical.toLowerCase() === name.toLowerCase()) return canonical;
  // Intl does not list the aliases, so their capitals follow a rule that is right for nearly all.
  return name.replace(/(?<![a-zA-Z])(?:(?:us|gb|nz|utc|uct|gmt|[cemw]et|prc|rok)\b|(?!of_)[a-z])/g, (start) =>
    start.toUpperCase(),
  );
}

/** Row after row asks about the same zone. */
let lastZone: { readonly name: string; readonly rules: ZoneRules | number } = { name: 'UTC', rules: 0 };

/** The offset at a UTC instant. `seconds` may reach outside the day. */
export function offsetAtInstant(zone: Zone, utcDay: number, seconds: number): number {
  if (typeof zone === 'number') return zone;
  if (zone !== lastZone.name)
    lastZone = { name: zone, rules: zone === 'UTC' ? 0 : (fixedOffsetOf(zone) ?? rulesOf(zone)) };
  const { rules } = lastZone;
  return typeof rules === 'number' ? rules : rules.offsetAt(utcDay, seconds);
}

/**
 * The offset under which to read a wall-clock time. When clocks went back it is `preferred` if that is one of the two,
 * else the earlier; for a time that clocks skipped it is the offset before the gap.
 */
export function offsetAtLocal(zone: Zone, localDay: number, seconds: number, preferred?: number): number {
  if (typeof zone === 'number') return zone;
  const before = offsetAtInstant(zone, localDay - 1, seconds);
  const after = offsetAtInstant(zone, localDay + 1, seconds);
  if (before === after) return before;
  const fits = (offset: number): boolean => offsetAtInstant(zone, localDay, seconds - offset) === offset;
  if (preferred !== undefined && fits(preferred)) return preferred;
  return fits(before) || !fits(after) ? before : after;
}
