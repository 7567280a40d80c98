// Jolt, the transactional endpoint's typed format: a JSON document on each line, and values such as {"R": "1.5"}.
import { type EntityReader, isFloat, isInteger, type NodeRef, PointValue, VectorValue } from '../../core/index.js';
import { errorsJson } from './errors.js';
import {
  JsonWriter,
  type NodeContents,
  quote,
  type RelationshipContents,
  type Scalar,
  scalarText,
} from './json-writer.js';
import type { ResultFormat } from './result-format.js';

export const joltMediaTypes = /^application\/vnd\.neo4j\.jolt(-v[12])?(\+json-seq)?$/;

interface Dialect {
  /** Version 1 names entities by their numeric ids. */
  readonly usesElementIds: boolean;
  /** Every value has its type, also where JSON alone would tell it. */
  readonly isStrict: boolean;
}

const typed = (sigil: string, text: string): string => `{"${sigil}":${quote(text)}}`;

class JoltWriter extends JsonWriter {
  readonly #dialect: Dialect;

  constructor(entities: EntityReader, dialect: Dialect) {
    super(entities);
    this.#dialect = dialect;
  }

  #idOf(node: NodeRef): string {
    return quote(this.#dialect.usesElementIds ? this.nodeElementId(node) : node.nodeId);
  }

  protected node({ id, elementId, labels, properties }: NodeContents): string {
    return `{"()":[${quote(this.#dialect.usesElementIds ? elementId : id)},${quote(labels)},${this.object(properties)}]}`;
  }

  protected relationship(relationship: RelationshipContents, reachedFrom: NodeRef | null): string {
    const { id, elementId, type, start, end, properties } = relationship;
    const isBackward = reachedFrom !== null && reachedFrom.nodeId !== start.nodeId;
    const [from, to] = (isBackward ? [end, start] : [start, end]).map((node) => this.#idOf(node));
    const fields = [
      quote(this.#dialect.usesElementIds ? elementId : id),
      from,
      quote(type),
      to,
      this.object(properties),
    ];
    return `{"${isBackward ? '<-' : '->'}":[${fields.join(',')}]}`;
  }

  protected override brackets(type: 'List' | 'Map' | 'Path'): readonly [string, string] {
    if (type === 'List') return this.#dialect.isStrict ? ['{"[]":[', ']}'] : ['[', ']'];
    return type === 'Map' ? ['{"{}":{', '}}'] : ['{"..":[', ']}'];
  }

  protected override scalar(value: Scalar): string {
    const { isStrict } = this.#dialect;
    if (value === null || value instanceof VectorValue) return super.scalar(value);
    if (typeof value === 'string') return isStrict ? typed('U', value) : quote(value);
    if (typeof value === 'boolean') return isStrict ? typed('?', `${value}`) : `${value}`;
    if (isInteger(value)) {
      const isSmall = value >= -(2 ** 31) && value < 2 ** 31;
      // Neo4j's strict form calls an integer beyond 32 bits a real number.
      return isSmall && !isStrict ? `${value}` : typed(isSmall || !isStrict ? 'Z' : 'R', `${value}`);
    }
    if (value instanceof Uint8Array) return typed('#', Buffer.from(value).toString('hex').toUpperCase());
    if (value instanceof PointValue) return typed('@', scalarText(value).replace('POINT (', 'POINT('));
    return typed(isFloat(value) ? 'R' : value.kind === 'uuid' ? 'U' : 'T', scalarText(value));
  }
}

/** `mediaType` is one of `joltMediaTypes`, with its parameters. */
export function joltFormat(mediaType: string): ResultFormat {
  const dialect = { usesElementIds: mediaType.includes('-v2'), isStrict: mediaType.includes(';strict=true') };
  // In a JSON text sequence (RFC 7464), a record separator comes before each document.
  const lead = mediaType.includes('+json-seq') ? '\x1e' : '';
  const event = (name: string, json: string): string => `${lead}{"${name}":${json}}\n`;
  return {
    mediaType,
    start: '',
    resultStart: (columns) => event('header', quote({ fields: columns })),
    rowSeparator: '',
    *row(row, entities) {
      yield `${lead}{"data":`;
      yield* new JoltWriter(entities, dialect).row(row);
      yield '}\n';
    },
    resultEnd: (summary) => (summary === null ? '' : event('summary', quote(summary))),
    end: (error, info) => (error === null ? '' : event('error', `{${errorsJson(error)}}`)) + event('info', quote(info)),
  };
}
