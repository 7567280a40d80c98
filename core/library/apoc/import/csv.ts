// CSV with the headers of `neo4j-admin database import`.

import { Refusal } from '../../../callables/index.js';
import { DatabaseError } from '../../../errors/index.js';
import type { Task } from '../../../tasks/index.js';
import { estimateBytes, type MapValue, type Value } from '../../../values/index.js';
import { Config } from '../config.js';
import type { Report } from '../export/output.js';
import type { WritingContext } from '../procedures/group.js';
import { eachOf, sourceOf } from '../procedures/sources.js';
import { createNode, createRelationship } from '../procedures/writes.js';
import { typedValue } from './typed-values.js';

interface Column {
  readonly name: string;
  /** In upper case, such as `ID`, `LABEL` or `LONG`. */
  readonly type: string;
  readonly idSpace: string;
  readonly isList: boolean;
  readonly options: MapValue;
}

function columnOf(header: string | null): Column {
  const [, name, type = 'STRING', idSpace = '', options = '', brackets] =
    /^(.*?)(?::(\w+)(?:\((.*)\))?(?:\{(.*)\})?(\[\])?)?$/s.exec(header?.trim() ?? '')!;
  const entries = Array.from(
    options.matchAll(/(\w+)\s*:\s*["']?([^,"']+)/g),
    ([, key, value]) => [key, value.trim()] as const,
  );
  return { name, type: type.toUpperCase(), idSpace, isList: brackets !== undefined, options: new Map(entries) };
}

type Fields = readonly (string | null)[];

export class CsvImport {
  /** By id space and id. */
  readonly #nodes = new Map<string, number>();

  constructor(
    readonly context: WritingContext,
    readonly config: Config,
    readonly report: Report,
  ) {}

  *readNodes(file: MapValue): Task<void> {
    const { writer, environment } = this.context;
    const given = new Config(file).list('labels').map(String);
    yield* this.#eachRecord(file, (columns, fields) => {
      const at = columns.findIndex(({ type }) => type === 'ID');
      const key = at < 0 ? null : this.#keyOf(columns[at], fields[at]);
      if (key !== null && this.#nodes.has(key)) {
        if (this.config.flag('ignoreDuplicateNodes', false)) return;
        throw new Refusal(`Duplicate node with id ${fields[at]}`, 'java.lang.IllegalStateException');
      }
      const labels = columns.flatMap(({ type }, index) =>
        type === 'LABEL' ? this.#split(fields[index] ?? '').filter(Boolean) : [],
      );
      const properties = this.#propertiesOf(columns, fields);
      const { nodeId } = createNode(writer, [...given, ...labels], properties);
      if (key !== null) environment.memory.charge(64 + estimateBytes(key));
      if (key !== null) this.#nodes.set(key, nodeId);
      this.report.count('node', properties.size);
    });
  }

  *readRelationships(file: MapValue): Task<void> {
    yield* this.#eachRecord(file, (columns, fields) => {
      const placeOf = (wanted: string): number => columns.findIndex(({ type }) => type === wanted);
      const [start, end] = ['START_ID', 'END_ID'].map((role) => {
        const at = placeOf(role);
        if (at < 0) throw new Refusal(`The header has no :${role}`);
        const node = this.#nodes.get(this.#keyOf(columns[at], fields[at]));
        if (node === undefined)
          throw new Refusal(`There is no node with the id ${fields[at]}`, 'java.lang.IllegalStateException');
        return node;
      });
      const properties = this.#propertiesOf(columns, fields);
      createRelationship(
        this.context.writer,
        start,
        fields[placeOf('TYPE')] || new Config(file).text('type', ''),
        end,
        properties,
      );
      this.report.count('relationship', properties.size);
    });
  }

  #keyOf({ idSpace }: Column, id: string | null): string {
    return `${idSpace.length}:${idSpace}${id}`;
  }

  #split(text: string): string[] {
    return text.split(this.config.text('arrayDelimiter', ';'));
  }

  #propertiesOf(columns: readonly Column[], fields: Fields): MapValue {
    const {
      config,
      context: {
        environment: { memory },
      },
    } = this;
    const properties = new Map<string, Value>();
    for (const [at, { name, type, isList, options }] of columns.entries()) {
      const text = fields[at] ?? '';
      if (
        /^(?:IGNORE|LABEL|START_ID|END_ID)$/.test(type) ||
        (text.trim() === '' && config.flag('ignoreBlankString', false))
      )
        continue;
      // A separator at the end of each line makes a column with neither a name nor values.
      if (name === '' && type === 'STRING' && text === '') continue;
      if (type === 'ID')
        properties.set(
          name || '__csv_id',
          typedValue(memory, text, config.flag('stringIds', true) ? 'string' : 'long'),
        );
      else if (type === 'TYPE') properties.set(name || '__csv_type', text);
      else if (text === '' && (type !== 'STRING' || (isList && config.flag('ignoreEmptyCellArray', false)))) continue;
      else if (isList)
        properties.set(
          name,
          this.#split(text).map((item) => typedValue(memory, item, type, options)),
        );
      else properties.set(name, typedValue(memory, text, type, options));
    }
    return properties;
  }

  *#eachRecord(file: MapValue, take: (columns: readonly Column[], fields: Fields) => void): Task<void> {
    const {
      config,
      context: { files, environment },
    } = this;
    const source = sourceOf(environment, new Config(file).value('fileName', 'data'), config);
    const [separator, quote] = [
      config.text('delimiter', ',').replace(/^TAB$/, '\t'),
      config.text('quotationCharacter', '"'),
    ];
    if (separator === '' || !/^[ -~]$/.test(quote))
      throw new Refusal('The delimiter cannot be empty, and the quotation character is one of ASCII');
    let [columns, count]: [Column[] | undefined, number] = [undefined, 0];
    yield* eachOf<Fields[], never>(files.readRecords(source, separator, quote), function* (records) {
      for (const fields of records) {
        const place = `record ${++count}${typeof source === 'string' ? ` of ${source}` : ''}`;
        if (columns === undefined) checkHeader((columns = fields.map(columnOf)), separator);
        else if (fields.length > columns.length)
          throw new Refusal(`There are more fields than the header has, in ${place}`);
        else if (count > config.integer('skipLines', 1)) atPlace(place, () => take(columns!, fields));
        yield;
      }
    });
  }
}

/** A file with another delimiter would be read as one column. */
function checkHeader(columns: readonly Column[], separator: string): void {
  const other = columns.length === 1 ? /[,;\t|]/.exec(columns[0].name)?.[0] : undefined;
  if (other === undefined || other === separator) return;
  throw new Refusal(`The header has no '${separator}', but it has '${other}'. Give that as the setting 'delimiter'`);
}

/** Adds to an error where in a file it arose. */
export function atPlace(place: string, work: () => void): void {
  try {
    work();
  } catch (error) {
    if (error instanceof Refusal) throw new Refusal(`${error.message}, in ${place}`, error.javaClass);
    throw error instanceof DatabaseError
      ? new DatabaseError(error.code, `${error.message} (in ${place})`, error)
      : error;
  }
}
