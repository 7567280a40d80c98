// Random numbers are hashes of a seed and a place, so that they do not depend on which thread asks, or when.

function scramble(bits: number): number {
  bits = Math.imul(bits ^ (bits >>> 16), 0x21f0aaad);
  bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
  return bits ^ (bits >>> 15);
}

/** A new seed from a seed and an integer of up to 53 bits. */
export function deriveSeed(seed: number, place: number): number {
  return scramble(scramble((seed + 0x9e3779b9 + place / 2 ** 32) | 0) ^ place);
}

/** From 0 up to 1. `place` is a 32-bit integer. */
export function randomAt(seed: number, place: number): number {
  return (scramble((seed + Math.imul(place + 1, 0x9e3779b9)) | 0) >>> 0) / 2 ** 32;
}
