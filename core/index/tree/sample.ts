const samplesMax = 48;
const goldenRatio = (Math.sqrt(5) - 1) / 2;

/**
 * Estimates how many groups a tree's rows form by sampling: a row in a group of n rows counts as 1/n of a group. The
 * sampled ranks are spread evenly but not periodically, and a small tree is counted exactly.
 */
export function estimateDistinct(rowCount: number, groupSizeAt: (rank: number) => number): number {
  const samples = Math.min(rowCount, samplesMax);
  let share = 0;
  for (let sample = 0; sample < samples; sample++) {
    share += 1 / groupSizeAt(Math.floor(((sample + ((sample * goldenRatio) % 1)) * rowCount) / samples));
  }
  return samples === 0 ? 1 : Math.max(1, Math.round((share * rowCount) / samples));
}
