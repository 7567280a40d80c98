import { expect, onTestFinished, test } from 'vitest';
import { Random } from '../differential/random.js';
import { startMagpie } from '../support/index.js';

function editDistance(a: string, b: string) {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) next.push(Math.min(row[j] + Number(a[i] !== b[j]), row[j + 1] + 1, next[j] + 1));
    row = next;
  }
  return BigInt(row[b.length]);
}

test('apoc.text.distance is the edit distance, on both sides of the length that fits 32 bits', async () => {
  const magpie = await startMagpie();
  onTestFinished(() => magpie.close());
  const random = new Random(1);
  const text = () => random.times(0, 40, () => random.pick(['a', 'b', '日'])).join('');
  const pairs = Array.from({ length: 1000 }, () => [text(), text()]);
  expect(await magpie.value('RETURN [pair IN $pairs | apoc.text.distance(pair[0], pair[1])]', { pairs })).toEqual(
    pairs.map(([a, b]) => editDistance(a, b)),
  );
});
