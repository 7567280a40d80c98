import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as v from '#dist/core/values/index.js';
import { check, durations, instants, integers, values } from './arbitraries.js';

const memory = { charge() {}, release() {}, ensureRoom() {} };

describe('the codec', () => {
  test('a large writer, which grows a step at a time, keeps what is written after a truncation', () => {
    const [writer, texts] = [new v.ByteWriter(), [] as string[]];
    for (let at = 0; at < 300; at++) {
      const length = writer.length;
      writer.string('undone'.repeat(at % 7 === 0 ? 500_000 : 1));
      writer.u8(0);
      writer.truncate(length);
      writer.string(texts[texts.push(`${at} `.repeat(at === 200 ? 9_000_000 : 25_000)) - 1]);
    }
    const reader = new v.ByteReader(writer.finish());
    expect([texts.findIndex((text) => reader.string() !== text), reader.done]).toEqual([-1, true]);
  });

  test('gives back every value', () => {
    check(fc.property(values, (value) => void expect(v.decodeValue(v.encodeValue(value))).toEqual(value)));
  });

  test('refuses bytes that are cut short', () => {
    const bytes = v.encodeValue(['text', 1.5, v.parseDateTime('2020-01-01T12:00[Europe/Paris]')]);
    for (let length = 0; length < bytes.length; length++) {
      expect(() => v.decodeValue(bytes.subarray(0, length))).toThrow('damaged');
    }
  });

  // Stored databases hold these bytes. If this fails, the change needs a new tag instead.
  test.each([
    [[null, false, true], '0803000102'],
    [-300, '03d904'],
    [2n ** 60n, '040000000000000010'],
    [v.float(2), '050000000000000040'],
    ['é', '0604c3a9'],
    ['\ud800', '060500d8'],
    [Uint8Array.of(255), '0701ff'],
    [new Map([['a', 1]]), '090102610302'],
    [v.parseDate('1969-12-31'), '0a03'],
    [v.parseLocalTime('00:00:00.000000128'), '0b8001'],
    [v.parseTime('00:00+00:01'), '0c0078'],
    [v.parseLocalDateTime('1970-01-02T00:00'), '0d0200'],
    [v.parseDateTime('1970-01-02T00:00[UTC]'), '0e02000006555443'],
    [v.parseDuration('P1M2DT3.000000004S'), '0f03020304030604'],
    [v.point(7203, [0, 2]), '10a3380200000000000000000000000000000040'],
    [v.vector(Int16Array.of(1)), '1101020100'],
    [v.parseUuid('00000000-0000-0000-0000-0000000000ff'), '1210000000000000000000000000000000ff'],
  ])('keeps the stored form, case %#', (value, hex) => {
    expect(Buffer.from(v.encodeValue(value)).toString('hex')).toBe(hex);
  });
});

describe('order, equality and equivalence', () => {
  test('the order is total', () => {
    check(
      fc.property(fc.array(values, { maxLength: 8 }), (list) => {
        const sorted = list.toSorted(v.compareForOrder);
        return sorted.every((a, at) =>
          sorted.slice(at).every((b) => v.compareForOrder(a, b) <= 0 && v.compareForOrder(b, a) >= 0),
        );
      }),
    );
  });

  test('= and < agree with the order wherever they can tell', () => {
    check(
      fc.property(values, values, (a, b) => {
        if (v.equals(a, b)) expect(v.compareForOrder(a, b) + 0).toBe(0);
        if (v.lessThan(a, b)) expect(v.compareForOrder(a, b)).toBeLessThan(0);
      }),
      2000,
    );
  });

  test.each([
    [1, v.float(1)],
    [0, v.float(-0)],
    [2n ** 60n, 2 ** 60],
    [NaN, NaN],
    [Uint8Array.of(255), [v.float(-1)]],
    [v.mapOf({ a: null, b: 2 }), v.mapOf({ b: v.float(2), a: null })],
  ])('equivalent values hash alike, case %#', (a, b) => {
    expect([v.equivalent(a, b), v.hashValue(a)]).toEqual([true, v.hashValue(b)]);
  });

  test('a large integer is not the float nearest to it', () => {
    expect([v.equals(2n ** 53n + 1n, 2 ** 53), v.greaterThan(2n ** 53n + 1n, 2 ** 53)]).toEqual([false, true]);
  });

  test('strings go by code point', () => {
    expect(['😀', '\uffff', 'a'].sort(v.compareStrings)).toEqual(['a', '\uffff', '😀']);
  });
});

test('integer arithmetic is exact, in the one form, or an overflow', () => {
  const operators = [
    [v.add, (a: bigint, b: bigint) => a + b],
    [v.subtract, (a: bigint, b: bigint) => a - b],
    [v.multiply, (a: bigint, b: bigint) => a * b],
    [v.divide, (a: bigint, b: bigint) => BigInt.asIntN(64, a / b)],
    [v.modulo, (a: bigint, b: bigint) => a % b],
  ] as const;
  check(
    fc.property(integers, integers.filter(Boolean), (a, b) => {
      for (const [ours, exact] of operators) {
        const expected = exact(BigInt(a), BigInt(b));
        if (BigInt.asIntN(64, expected) === expected) expect(ours(a, b, memory)).toBe(v.integer(expected));
        else expect(() => ours(a, b, memory)).toThrow('overflow');
      }
    }),
  );
});

test('a quotient just below a whole number is not rounded up to it', () => {
  const most = Number.MAX_SAFE_INTEGER;
  for (const b of [2, 3, 7, 2 ** 26 + 1, 2 ** 31 - 1, 2 ** 52, most]) {
    for (const a of [1, -1].map((sign) => sign * (most - (most % b) - 1))) {
      expect([v.divide(a, b), v.modulo(a, b)]).toEqual([Number(BigInt(a) / BigInt(b)), Number(BigInt(a) % BigInt(b))]);
    }
  }
});

test('every value is of its own type, whose text reads back', () => {
  check(
    fc.property(values, (value) => {
      const [type, text] = [v.typeOf(value), v.formatType(v.typeOf(value))];
      expect(v.isOfType(value, type)).toBe(true);
      if (!text.includes('VECTOR')) expect(v.formatType(v.parseType(text))).toBe(text);
    }),
  );
});

describe('temporal values', () => {
  test('the calendar agrees with that of Date', () => {
    check(
      fc.property(fc.integer({ min: -99_000_000, max: 99_000_000 }), (epochDay) => {
        const date = new Date(epochDay * 86_400_000);
        const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()];
        expect([v.civilDateOf(epochDay), v.epochDayOf(year, month, day)]).toEqual([{ year, month, day }, epochDay]);
      }),
    );
  });

  test('their text reads back, in any year', () => {
    const parsers = {
      ...{ date: v.parseDate, time: v.parseTime, localTime: v.parseLocalTime, duration: v.parseDuration },
      ...{ dateTime: v.parseDateTime, localDateTime: v.parseLocalDateTime },
    };
    check(
      fc.property(fc.oneof(instants, durations), (value) =>
        v.equivalent(parsers[value.kind](v.scalarText(value)!), value),
      ),
    );
  });
});
