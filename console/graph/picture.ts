import { readPalette } from './colours.js';
import { draw } from './draw.js';
import { boundsOf } from './geometry.js';
import type { GraphModel } from './model.js';

const sideMax = 2500;

/** A PNG of the whole graph, whatever part of it is in sight. */
export function asPicture(model: GraphModel): Promise<Blob> {
  const { x, y, width, height } = boundsOf(model);
  const scale = Math.min(1, sideMax / Math.max(width, height));
  const canvas = document.createElement('canvas');
  draw(
    canvas,
    {
      model,
      camera: { x, y, scale },
      palette: readPalette(),
      selected: null,
      width: width * scale,
      height: height * scale,
    },
    2,
  );
  return new Promise((resolve) => canvas.toBlob((blob) => resolve(blob!)));
}
