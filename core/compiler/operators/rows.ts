import { type Code, js } from '../codegen/code.js';
import { declareLike, detach, type Typed } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';

/** Evaluates values into the form in which a buffer keeps them. */
export function emitDetached(values: readonly Typed[], stage: Stage): Typed[] {
  return values
    .map(detach)
    .map((typed) => (/^\w+$/.test(typed.code.text) ? typed : declareLike(typed, typed.code, stage)));
}

/** The bytes that a buffer or a sorter is charged for keeping the values. */
export function bytesOf(values: readonly Typed[], keeper: Code): Code {
  return values.reduce(
    (sum, { type, code }) => (type === 'value' ? js`${sum} + ${keeper}.holder.bytesOf(${code})` : sum),
    js`${8 * values.length + 8}`,
  );
}

/** Adds a row to a `RowBuffer`. */
export function emitPush(buffer: Code, columns: readonly Typed[], stage: Stage): void {
  if (columns.length > 0) stage.line(js`${buffer}.cells.push(${columns.map((column) => column.code)});`);
  stage.line(js`${buffer}.added(${bytesOf(columns, buffer)});`);
}

/** Reads back columns that start at `first` in an array. */
export function emitLoad(columns: readonly Typed[], cells: Code, first: Code, stage: Stage): Typed[] {
  return columns.map((column, offset) => declareLike(column, js`${cells}[${first} + ${offset}]`, stage));
}

/** Loops over the `RowBuffer` in a slot, and frees it. */
export function emitBufferedRows(
  slot: number,
  columns: readonly Typed[],
  stage: Stage,
  body: (values: Typed[]) => void,
): void {
  const buffer = stage.declare(js`state[${slot}]`);
  stage.count(js`${buffer}.size`, (index) => {
    body(emitLoad(columns, js`${buffer}.cells`, stage.int(js`${index} * ${columns.length}`), stage));
  });
  stage.line(js`${buffer}.release();`);
}
