import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Cancellation, drive, isSliceOver, settle, TaskClock } from '#dist/core/tasks/index.js';

/** Uses up `count` slices, and notes each. */
function* slices(name: string, count: number, log: string[]) {
  for (let slice = 0; slice < count; slice++) {
    log.push(name);
    while (!isSliceOver());
    yield;
  }
}

test('a short task returns its value without a promise, unless it is background work', async () => {
  function* short() {
    yield* settle(1);
    return 'done';
  }
  expect(drive(short())).toBe('done');
  await expect(drive(short(), null, 'background')).resolves.toBe('done');
});

test('tasks of one priority take turns, and the background gets one turn in four', async () => {
  const log: string[] = [];
  await Promise.all([
    drive(slices('a', 13, log)),
    drive(slices('b', 13, log)),
    drive(slices('c', 13, log)),
    drive(slices('-', 20, log), null, 'background'),
  ]);
  expect(log.join('').replaceAll('-', '')).toBe('abc'.repeat(13));
  expect(log.slice(3, 43).filter((name) => name === '-')).toHaveLength(10);
});

test('urgent work gets every other turn, however many other tasks there are', async () => {
  const log: string[] = [];
  const others = Array.from({ length: 10 }, () => drive(slices('n', 3, log)));
  await Promise.all([...others, drive(slices('U', 6, log), null, 'urgent')]);
  expect(log.slice(11).join('')).toMatch(/^n?(Un){5}/);
});

test('a task that is started inside a slice gets no slice of its own', async () => {
  let inner: unknown;
  function* pausing() {
    yield;
  }
  function* outer() {
    while (!isSliceOver());
    yield (inner = drive(pausing()));
  }
  await drive(outer());
  expect(inner).toBeInstanceOf(Promise);
});

test.each(['normal', 'background'])('a cancelled %s task unwinds, whether it works or waits', async (priority) => {
  for (const awaited of [undefined, new Promise(() => {})]) {
    const cancellation = new Cancellation();
    const reason = new Error('enough');
    let hasUnwound = false;
    function* endless() {
      try {
        setImmediate(() => cancellation.cancel(reason));
        for (;;) yield awaited;
      } finally {
        hasUnwound = true;
      }
    }
    await expect(drive(endless(), cancellation, priority)).rejects.toBe(reason);
    expect(hasUnwound).toBe(true);
  }
});

test('a clock runs while its task does, and stands while that waits', async () => {
  const clock = new TaskClock();
  const readings: number[] = [];
  function* work() {
    while (clock.ms < 2);
    setImmediate(() => readings.push(clock.ms));
    yield sleep(10).then(() => readings.push(clock.ms));
    return yield* settle(Promise.resolve(7));
  }
  expect(await drive(clock.measure(work()))).toBe(7);
  expect(readings[0]).toBeGreaterThanOrEqual(2);
  expect(readings).toEqual([readings[0], readings[0]]);
});
