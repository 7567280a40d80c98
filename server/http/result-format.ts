import type { DatabaseError, EntityReader, Value } from '../../core/index.js';
import { errorsJson } from './errors.js';
import { quote } from './json-writer.js';
import { RowJsonWriter } from './row-json.js';

/** The pieces of an answer of the transactional endpoint, in their order. */
export interface ResultFormat {
  readonly mediaType: string;
  readonly start: string;
  resultStart(columns: readonly string[], isFirst: boolean): string;
  readonly rowSeparator: string;
  /** `contents` is the statement's `resultDataContents`. */
  row(row: readonly Value[], entities: EntityReader, contents: readonly string[]): Iterable<string>;
  /** `summary` has the counters and the plan, and is null if the statement failed. */
  resultEnd(summary: object | null): string;
  end(error: DatabaseError | null, info: object): string;
}

/** An object's fields, to follow others inside the same braces. */
function furtherFields(fields: object): string {
  const json = quote(fields).slice(1, -1);
  return json === '' ? '' : `,${json}`;
}

export const jsonFormat: ResultFormat = {
  mediaType: 'application/json',
  start: '{"results":[',
  resultStart: (columns, isFirst) => `${isFirst ? '' : ','}{"columns":${quote(columns)},"data":[`,
  rowSeparator: ',',
  *row(row, entities, contents) {
    const writer = new RowJsonWriter(entities);
    yield '{';
    if (contents.includes('row')) {
      yield '"row":';
      yield* writer.row(row);
      yield ',"meta":';
      yield* writer.meta(row);
    }
    if (contents.includes('graph')) {
      yield contents.includes('row') ? ',"graph":' : '"graph":';
      yield* writer.graph(row);
    }
    yield '}';
  },
  resultEnd: (summary) => `]${furtherFields(summary ?? {})}}`,
  end: (error, info) => `],${error === null ? '"errors":[]' : errorsJson(error)}${furtherFields(info)}}`,
};
