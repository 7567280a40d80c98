import { setFlagsFromString } from 'node:v8';

/**
 * A compiled query is one large function that calls many tiny ones, and V8's budget for inlining into a function, 920
 * bytes, runs out before its inner loops do. Flags hold for the whole process, so the library leaves them alone.
 */
export function tuneV8(): void {
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=2800');
  setFlagsFromString('--max-inlined-bytecode-size-absolute=12000');
}
