import { expect, test } from 'vitest';
import { anomaliesOf, type Append, type Operation } from './checker.js';

const append = (value: number, more: Partial<Append> = {}): Append => ({
  kind: 'append',
  key: 0,
  value,
  outcome: 'acknowledged',
  commit: value,
  startMs: 10 * value,
  endMs: 10 * value + 5,
  ...more,
});
const unacknowledged = (value: number, outcome: Append['outcome']) => append(value, { outcome, commit: undefined });
const read = (after: number, seen: number[]): Operation => ({
  kind: 'read',
  key: 0,
  after,
  seen,
  startMs: 0,
  endMs: 99,
});

test.each<[string, Operation[], number[]]>([
  ['', [append(1), unacknowledged(2, 'unknown'), unacknowledged(3, 'unknown'), append(4), read(1, [1])], [1, 3, 4]],
  ['lost', [append(1), append(2)], [2]],
  ['repeated', [unacknowledged(1, 'unknown')], [1, 1]],
  ['invented', [], [1]],
  ['refused', [unacknowledged(1, 'refused')], [1]],
  ['reordered', [append(1), append(2)], [2, 1]],
  ['reordered', [append(1, { commit: 3 }), append(2)], [2, 1]],
  ['forked', [append(1), unacknowledged(2, 'unknown'), read(0, [1, 2])], [1]],
  ['stale', [append(1), append(2), read(2, [1])], [1, 2]],
])('the checker finds the anomaly "%s"', (kind, history, list) => {
  const kinds = anomaliesOf(history, new Map([[0, list]])).map((anomaly) => anomaly.split(':')[0]);
  expect(kinds.join()).toBe(kind);
});
