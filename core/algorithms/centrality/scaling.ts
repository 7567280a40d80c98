import type { Task } from '../../tasks/index.js';
import { momentsOf } from '../distribution.js';
import { inSlices } from '../slices.js';

export const scalers = ['NONE', 'MINMAX', 'MAX', 'MEAN', 'LOG', 'STDSCORE', 'CENTER', 'L1NORM', 'L2NORM'] as const;

export interface Scaler {
  readonly type: (typeof scalers)[number];
  /** Added before taking the logarithm. */
  readonly offset: number;
}

/** Rescales scores in place. Where the divisor is 0, they all become 0. */
export function* scaleScores(scores: Float64Array, { type, offset }: Scaler): Task<void> {
  if (type === 'NONE') return;
  const { min, max, sum, sumOfSquares } = yield* momentsOf(scores);
  const mean = sum / scores.length;
  let absoluteSum = 0;
  yield* inSlices(type === 'L1NORM' ? scores.length : 0, (from, to) => {
    for (let node = from; node < to; node++) absoluteSum += Math.abs(scores[node]);
  });
  const [origin, unit] = {
    MINMAX: [min, max - min],
    MAX: [0, Math.max(-min, max)],
    MEAN: [mean, max - min],
    LOG: [-offset, 1],
    STDSCORE: [mean, max === min ? 0 : Math.sqrt(sumOfSquares / scores.length)],
    CENTER: [mean, 1],
    L1NORM: [0, absoluteSum],
    L2NORM: [0, Math.sqrt(sumOfSquares + sum * mean)],
  }[type];
  yield* inSlices(scores.length, (from, to) => {
    for (let node = from; node < to; node++) {
      const scaled = unit === 0 ? 0 : (scores[node] - origin) / unit;
      scores[node] = type === 'LOG' ? Math.log(scaled) : scaled;
    }
  });
}
