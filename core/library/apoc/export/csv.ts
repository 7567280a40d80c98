import {
  type Cursor,
  endOfRelationship,
  type Entity,
  idOf,
  isEntity,
  labelsOfNode,
  type ProcedureStream,
  propertiesOf,
  Refusal,
  startOfRelationship,
  typeOfRelationship,
} from '../../../callables/index.js';
import {
  type MapValue,
  NodeRef,
  PointValue,
  type RelationshipRef,
  scalarText,
  type Value,
} from '../../../values/index.js';
import { keysInHashOrder } from '../../hash-order.js';
import { type JsonStyle, JsonWriter } from '../formats/json-writer.js';
import { javaText } from '../java/text.js';
import { Output } from './output.js';
import { type Export, propertyText, propertyTypesOf, type Selection } from './selection.js';

type Cell = string | null;

/** Writes records, and in a stream gives a row for each batch of them. */
class CsvWriter {
  readonly #separator: string;
  readonly #quoting: 'always' | 'ifNeeded' | 'none';
  readonly #showsNulls: boolean;
  #records = 0;

  constructor(
    readonly job: Export,
    readonly output: Output = job.output,
  ) {
    const { config, report } = job;
    const quotes = config.value('quotes');
    this.#separator = config.text('delim', ',');
    this.#quoting =
      typeof quotes === 'boolean'
        ? quotes
          ? 'always'
          : 'none'
        : config.choice('quotes', ['always', 'ifNeeded', 'none']);
    this.#showsNulls = config.flag('differentiateNulls', false);
    report.batchSize = Math.max(1, config.integer('batchSize', 20_000));
  }

  /** A cell that is undefined does not apply to the record, and one that is null has no value. */
  write(cells: readonly (Cell | undefined)[]): void {
    this.output.write(`${cells.map((cell) => this.#quoted(cell)).join(this.#separator)}\n`);
  }

  *record(cells: readonly (Cell | undefined)[]): ProcedureStream {
    const {
      output,
      job: { report },
    } = this;
    if (this.#records > 0 && this.#records % report.batchSize === 0) {
      report.batches++;
      if (output.isKept) yield report.row(false, output.take());
    }
    this.write(cells);
    if (++this.#records % 32 === 0) yield* output.pause();
  }

  #quoted(cell: Cell | undefined): string {
    if (cell === undefined || (cell === null && this.#showsNulls)) return '';
    const text = cell ?? '';
    const isNeeded = (): boolean =>
      text.includes(this.#separator) || /["\r\n]/.test(text) || (text === '' && this.#showsNulls);
    return this.#quoting === 'always' || (this.#quoting === 'ifNeeded' && isNeeded())
      ? `"${text.replaceAll('"', '""')}"`
      : text;
  }
}

function cellsOf({ environment }: Export, properties: MapValue, keys: readonly string[]): Cell[] {
  return keys.map((key) => (properties.has(key) ? propertyText(environment, properties.get(key)!) : null));
}

const typedHeader = (key: string, type: string): string => (/^string$|\[\]$/.test(type) ? key : `${key}:${type}`);

function endsOf({ environment }: Export, relationship: RelationshipRef): string[] {
  const ends = [startOfRelationship(environment, relationship), endOfRelationship(environment, relationship)];
  return [...ends.map(({ nodeId }) => String(nodeId)), typeOfRelationship(environment, relationship)];
}

/** One table, with the columns of nodes on the left and those of relationships on the right. */
export function* exportCsv(job: Export, selection: Selection): ProcedureStream {
  const { environment, config, report } = job;
  report.batches++;
  if (config.flag('bulkImport', false)) return yield* exportForBulkImport(job, selection);
  const writer = new CsvWriter(job);
  const types = [
    yield* propertyTypesOf(environment, selection.nodes()),
    yield* propertyTypesOf(environment, selection.relationships()),
  ];
  const [nodeKeys, relationshipKeys] = types.map((own) => [...own.keys()].sort());
  const headers = [
    [['_id', 'id'], ['_labels', 'label'], ...nodeKeys.map((key) => [key, types[0].get(key)!])],
    [['_start', 'id'], ['_end', 'id'], ['_type', 'label'], ...relationshipKeys.map((key) => [key, types[1].get(key)!])],
  ];
  writer.write(headers.flat().map(([key, type]) => (config.flag('useTypes', false) ? typedHeader(key, type) : key)));
  const [noNode, noRelationship] = headers.map((columns) => columns.map(() => undefined));
  for (const node of selection.nodes()) {
    const properties = propertiesOf(environment, node)!;
    const labels = labelsOfNode(environment, node)
      .map((label) => `:${label}`)
      .sort()
      .join('');
    yield* writer.record([String(node.nodeId), labels, ...cellsOf(job, properties, nodeKeys), ...noRelationship]);
    report.count('node', properties.size);
  }
  for (const relationship of selection.relationships()) {
    const properties = propertiesOf(environment, relationship)!;
    yield* writer.record([...noNode, ...endsOf(job, relationship), ...cellsOf(job, properties, relationshipKeys)]);
    report.count('relationship', properties.size);
  }
}

/** A file for each set of labels and for each type, with the headers of `neo4j-admin database import`. */
function* exportForBulkImport(job: Export, selection: Selection): ProcedureStream {
  const { context, environment, config, report } = job;
  if (report.file === null) throw new Refusal('bulkImport writes several files, so it needs a name for them');
  const groups = new Map<string, Entity[]>();
  for (const entities of [selection.nodes(), selection.relationships()]) {
    for (const entity of entities) {
      const name =
        entity instanceof NodeRef
          ? `nodes.${labelsOfNode(environment, entity).join('.')}`
          : `relationships.${typeOfRelationship(environment, entity)}`;
      if (groups.get(name)?.push(entity) === undefined) groups.set(name, [entity]);
      yield environment.memory.charge(40);
    }
  }
  for (const [name, entities] of groups) {
    const writer = new CsvWriter(job, new Output(context, config, withInfix(report.file, name), false));
    const types = yield* propertyTypesOf(environment, entities);
    const [keys, headers] = [[...types.keys()], Array.from(types, ([key, type]) => typedHeader(key, type))];
    writer.write(
      entities[0] instanceof NodeRef ? [':ID', ...headers, ':LABEL'] : [':START_ID', ':END_ID', ':TYPE', ...headers],
    );
    for (const entity of entities) {
      const properties = propertiesOf(environment, entity)!;
      const cells = cellsOf(job, properties, keys);
      const labels = (node: NodeRef): string => labelsOfNode(environment, node).join(config.text('arrayDelim', ';'));
      yield* writer.record(
        entity instanceof NodeRef
          ? [String(entity.nodeId), ...cells, labels(entity)]
          : [...endsOf(job, entity), ...cells],
      );
      report.count(entity.kind, properties.size);
    }
    yield* writer.output.finish();
  }
}

/** `all.csv` and `nodes.A` make `all.nodes.A.csv`. A label cannot lead to another folder. */
export function withInfix(file: string, infix: string): string {
  return file.replace(/(\.[^./]*)?$/, (extension) => `.${infix.replace(/[/\\%?#]/g, encodeURIComponent)}${extension}`);
}

const cellStyle: JsonStyle = {
  keysOf: (map) => keysInHashOrder(map.keys()),
  entity(entity, writer) {
    const { environment } = writer;
    const [id, properties] = [idOf(entity), propertiesOf(environment, entity)];
    if (entity instanceof NodeRef)
      return writer.object(Object.entries({ id, labels: labelsOfNode(environment, entity).toSorted(), properties }));
    const [start, end] = [
      startOfRelationship(environment, entity).nodeId,
      endOfRelationship(environment, entity).nodeId,
    ];
    return writer.object(Object.entries({ id, type: typeOfRelationship(environment, entity), start, end, properties }));
  },
};

export function* exportCsvRows(job: Export, cursor: Cursor): ProcedureStream {
  const { environment, report } = job;
  const writer = new CsvWriter(job);
  const cellOf = (value: Value): Cell => {
    if (isEntity(value)) report.count(value.kind, 0);
    else report.properties++;
    const isPlain = scalarText(value) !== null && !(value instanceof PointValue);
    return value === null
      ? null
      : isPlain
        ? javaText(environment, value)
        : new JsonWriter(environment, cellStyle).write(value);
  };
  report.batches++;
  writer.write(cursor.columns);
  for (let row = yield* cursor.next(); row !== null; row = yield* cursor.next(), report.rows++)
    yield* writer.record(row.map(cellOf));
}
