/** Operators on a stored property. A string in Latin-1 is compared where it lies, since decoding it costs many times more. */
import { hasTextAt, latin1BlobOfCell, latin1Length, readCell } from '../store/index.js';
import { endsWith, equals, startsWith, type Value } from '../values/index.js';

export function cellEquals(cell: number, value: Value): boolean | null {
  const blob = latin1BlobOfCell(cell);
  if (blob !== 0 && typeof value === 'string') return latin1Length(blob) === value.length && hasTextAt(blob, 0, value);
  const own = readCell(cell);
  if (own === null) return null;
  return typeof own === 'string' && typeof value === 'string' ? own === value : equals(own, value);
}

export function cellNotEquals(cell: number, value: Value): boolean | null {
  const same = cellEquals(cell, value);
  return same === null ? null : !same;
}

export function cellStartsWith(cell: number, prefix: Value): boolean | null {
  const blob = latin1BlobOfCell(cell);
  if (blob === 0 || typeof prefix !== 'string') return startsWith(readCell(cell), prefix);
  return latin1Length(blob) >= prefix.length && hasTextAt(blob, 0, prefix);
}

export function cellEndsWith(cell: number, suffix: Value): boolean | null {
  const blob = latin1BlobOfCell(cell);
  if (blob === 0 || typeof suffix !== 'string') return endsWith(readCell(cell), suffix);
  const start = latin1Length(blob) - suffix.length;
  return start >= 0 && hasTextAt(blob, start, suffix);
}

/** Undefined unless the cell has a string in Latin-1. */
export function cellTextSize(cell: number): number | undefined {
  const blob = latin1BlobOfCell(cell);
  return blob === 0 ? undefined : latin1Length(blob);
}
