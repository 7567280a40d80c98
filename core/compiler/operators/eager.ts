import type { OperatorOf } from '../../planner/index.js';
import { type Code, js } from '../codegen/code.js';
import { type Typed, valueOf } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import type { Pipeline, Sink } from '../pipeline.js';
import { bytesOf, emitBufferedRows, emitDetached, emitPush } from './rows.js';

/**
 * A script of hundreds of MERGE clauses carries hundreds of variables through as many buffers. Such a wide row stays
 * one array, to which each buffer only appends, so that the code grows with the script and not with its square.
 */
const wideColumnsMin = 16;

interface WideRow {
  readonly array: Code;
  readonly length: number;
}

/** The code that reads a column of a wide row, and where that column is. */
const wideColumns = new WeakMap<Code, { readonly row: WideRow; readonly index: number }>();

/** How a row goes into a buffer and comes out again. */
interface RowLayout {
  readonly columns: readonly Typed[];
  unpack(loaded: readonly Typed[]): readonly Typed[];
}

function packWide(values: readonly Typed[], buffer: Code, stage: Stage): RowLayout {
  const earlier = values.map((value) => wideColumns.get(value.code)?.row).find((row) => row !== undefined);
  const added: Typed[] = [];
  let length = earlier?.length ?? 0;
  const places = values.map((value) => {
    const place = wideColumns.get(value.code);
    if (place !== undefined && place.row === earlier) return { form: value, index: place.index };
    added.push(...emitDetached([value], stage));
    return { form: added[added.length - 1], index: length++ };
  });
  const array = stage.declare(js`${earlier?.array ?? js`[]`}.concat([${added.map((value) => value.code)}])`);
  stage.line(js`${buffer}.holder.hold(${bytesOf(added, buffer)});`);
  const unpack = ([loaded]: readonly Typed[]): Typed[] => {
    const row: WideRow = { array: loaded.code, length };
    return places.map(({ form, index }) => {
      const code = js`${row.array}[${index}]`;
      wideColumns.set(code, { row, index });
      return { ...form, code };
    });
  };
  return { columns: [valueOf(array)], unpack };
}

export function eagerSink({ variables }: OperatorOf<'eager'>, pipeline: Pipeline): Sink {
  const { stage } = pipeline;
  const slot = stage.unit.newSlot();
  const buffer = pipeline.before(() => stage.renewed(js`new RowBuffer(${stage.memory})`, slot));
  let layout: RowLayout;
  return {
    take(scope) {
      const values = variables.map((variable) => scope.get(variable));
      layout =
        values.length >= wideColumnsMin
          ? packWide(values, buffer, stage)
          : { columns: emitDetached(values, stage), unpack: (loaded) => loaded };
      emitPush(buffer, layout.columns, stage);
    },
    source(reader, next) {
      emitBufferedRows(slot, layout.columns, reader.stage, (loaded) => {
        const values = layout.unpack(loaded);
        next(variables.reduce((row, variable, index) => row.set(variable, values[index]), reader.outer.nested()));
      });
    },
  };
}
