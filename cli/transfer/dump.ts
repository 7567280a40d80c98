// A database as a script. Nodes get a temporary label and id, by which the relationships find them.
import neo4j, { type DateTime, type Time } from 'neo4j-driver';
import type { Connection } from '../client/connection.js';
import { constructed, labelsLiteral, nameLiteral, scalarLiteral } from '../client/literals.js';
import { type Batch, type Properties, readGraph, readSchema, type SchemaItem } from './graph-reader.js';

const batchSize = 500;
const removalBatchSize = 10_000;

export interface DumpObserver {
  wrote(batch: Batch): void;
  note(text: string): void;
}

/** A time or date-time, in a form that Neo4j reads too. */
function zonedLiteral(value: DateTime | Time): string {
  const [type, text] = constructed(value)!;
  const [, local, offset, zone] = /^(.*?)(Z|[+-]\d\d(?::\d\d)+)?(?:\[(.*)\])?$/.exec(text)!;
  // Neo4j takes the seconds of an offset, which old local mean times have, only as a field.
  const hasSeconds = offset?.length > '+00:00'.length;
  // Systems disagree on zones' offsets before 1970, and text with the wrong one would be refused.
  const isOld = zone !== undefined && Number((value as DateTime).year) < 1970;
  if (!hasSeconds && !isOld) return scalarLiteral(value)!;
  const instant = hasSeconds
    ? `${type}({${type}: local${type}("${local}"), timezone: "${offset}"})`
    : `${type}("${local}${offset ?? ''}")`;
  return zone === undefined ? instant : `datetime({datetime: ${instant}, timezone: ${scalarLiteral(zone)}})`;
}

/** Writes one statement, and tracks what must precede it: parameters for byte arrays, and `CYPHER 25`. */
class BatchWriter {
  #byteArrays: Int8Array[] = [];
  #needsCypher25 = false;

  constructor(readonly marker: string) {}

  get hasByteArrays(): boolean {
    return this.#byteArrays.length > 0;
  }

  #literal(value: unknown): string {
    if (Array.isArray(value)) return `[${value.map((item) => this.#literal(item)).join(', ')}]`;
    // Cypher has no literal for bytes.
    if (value instanceof Int8Array) return `$bytes${this.#byteArrays.push(value)}`;
    if (neo4j.isVector(value) || neo4j.isUUID(value)) this.#needsCypher25 = true;
    if (neo4j.isDateTime(value) || neo4j.isTime(value)) return zonedLiteral(value);
    const literal = scalarLiteral(value);
    if (literal === null) throw new Error(`a property has a value that this version cannot write: ${String(value)}`);
    return literal;
  }

  #map(properties: Properties): string {
    return `{${properties.map(([key, value]) => `${nameLiteral(key)}: ${this.#literal(value)}`).join(', ')}}`;
  }

  script({ kind, names, entities }: Batch): string {
    const { marker } = this;
    const rows = entities.map(
      ({ id, start, end, properties }) =>
        `  {${kind === 'nodes' ? `id: ${id}` : `from: ${start}, to: ${end}`}, properties: ${this.#map(properties)}}`,
    );
    const creation =
      kind === 'nodes'
        ? `CREATE (n${labelsLiteral(names)}:${marker} {${marker}: row.id}) SET n += row.properties`
        : `MATCH (a:${marker} {${marker}: row.from}) MATCH (b:${marker} {${marker}: row.to})\n` +
          `CREATE (a)-[r${labelsLiteral(names)}]->(b) SET r += row.properties`;
    const parameters = this.#byteArrays.map(
      (bytes, index) => `:param {bytes${index + 1}: [${bytes.join(', ')}]}\n//:bytes bytes${index + 1}\n`,
    );
    const statement = `${this.#needsCypher25 ? 'CYPHER 25 ' : ''}UNWIND [\n${rows.join(',\n')}\n] AS row\n${creation};\n`;
    return `${parameters.join('')}${statement}${this.hasByteArrays ? ':param clear\n' : ''}`;
  }
}

/** A name that is neither a label nor a property key of the graph. */
async function unusedName(connection: Connection): Promise<string> {
  const rows = [...(await connection.rows('CALL db.labels()')), ...(await connection.rows('CALL db.propertyKeys()'))];
  let name = '_DumpId';
  while (rows.some(([used]) => used === name)) name += '_';
  return name;
}

const isMagpieOnly = ({ type }: SchemaItem): boolean => ['PATH', 'REACHABILITY', 'VIEW'].includes(type);
const isUniqueness = ({ type }: SchemaItem): boolean => type.endsWith('UNIQUENESS');

const quotedCommentOrBreak = /('(?:\\[^]|[^'\\])*'|"(?:\\[^]|[^"\\])*"|`[^`]*`)|\/\*[^]*?\*\/|\/\/[^\r\n]*|[\r\n]+/g;

/**
 * On one line: a directive must be, and a shell would change a line break inside a name. A path index's condition is as
 * its author wrote it, so it may have comments.
 */
function lineOf({ statement }: SchemaItem): string {
  const line = statement.replace(quotedCommentOrBreak, (_, quoted?: string) =>
    quoted === undefined ? ' ' : quoted.replaceAll('\n', '\\u000a').replaceAll('\r', '\\u000d'),
  );
  return `${line};\n`;
}

const statements = (items: readonly SchemaItem[]): string => items.map(lineOf).join('');
const directive = (item: SchemaItem): string => `//:magpie ${lineOf(item)}`;

export async function* dump(connection: Connection, observer: DumpObserver): AsyncIterable<string> {
  const marker = await unusedName(connection);
  const { indexes, constraints } = await readSchema(connection);
  yield '// A graph and its schema. Replay it with `magpie shell -f FILE` or `cypher-shell -f FILE`.\n';
  yield `CREATE CONSTRAINT ${marker} FOR (n:${marker}) REQUIRE n.${marker} IS UNIQUE;\n`;

  let hasByteArrays = false;
  for await (const batch of readGraph(connection, batchSize)) {
    const writer = new BatchWriter(marker);
    yield writer.script(batch);
    hasByteArrays ||= writer.hasByteArrays;
    observer.wrote(batch);
  }
  if (hasByteArrays) observer.note('Byte arrays: our shell restores them, and cypher-shell makes lists of integers.');

  yield `DROP CONSTRAINT ${marker};\n`;
  yield `MATCH (n:${marker}) CALL (n) { REMOVE n:${marker}, n.${marker} } IN TRANSACTIONS OF ${removalBatchSize} ROWS;\n`;
  yield statements([...constraints.filter(isUniqueness), ...indexes.filter((index) => !isMagpieOnly(index))]);
  if (indexes.some(isMagpieOnly))
    yield `// Only Magpie runs these:\n${indexes.filter(isMagpieOnly).map(directive).join('')}`;
  yield 'CALL db.awaitIndexes(86400);\n';
  const others = constraints.filter((constraint) => !isUniqueness(constraint));
  if (others.length > 0) yield `// These come last because Neo4j Community refuses them:\n${statements(others)}`;
}
