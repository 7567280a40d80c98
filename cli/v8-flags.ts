import { setFlagsFromString } from 'node:v8';

/** Flags hold for the whole process, so the library leaves them alone. */
export function tuneV8(): void {
  // A compiled query is one large function that calls many tiny ones, and V8's budget for inlining into a function, 920
  // bytes, runs out before its inner loops do.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=2800');
  setFlagsFromString('--max-inlined-bytecode-size-absolute=12000');
  // A new statement runs much code for the first time, its own above all. This spares that code the interpreter.
  setFlagsFromString('--always-sparkplug');
  setFlagsFromString('--no-lazy-feedback-allocation');
  // V8 would end the process after four collections in a row that leave the heap 80% full. The heap check makes such
  // collections itself, before each statement that it fails, and those statements then free what they hold.
  setFlagsFromString('--no-detect-ineffective-gcs-near-heap-limit');
}
