// Values in the Query API's typed JSON. Numbers stay the text that the server sent, so nothing is rounded.

export type Properties = Readonly<Record<string, Value>>;

export interface NodeValue {
  readonly _element_id: string;
  readonly _labels: readonly string[];
  readonly _properties: Properties;
}

export interface RelationshipValue {
  readonly _element_id: string;
  readonly _start_node_element_id: string;
  readonly _end_node_element_id: string;
  readonly _type: string;
  readonly _properties: Properties;
}

type TemporalType = 'Date' | 'Time' | 'LocalTime' | 'LocalDateTime' | 'OffsetDateTime' | 'ZonedDateTime' | 'Duration';

interface Typed<Type, Content> {
  readonly $type: Type;
  readonly _value: Content;
}

export type Value =
  | Typed<'Null', null>
  | Typed<'Boolean', boolean>
  | Typed<'String' | 'Integer' | 'Float' | 'Base64' | 'Point' | 'UUID' | TemporalType, string>
  | { readonly $type: 'List' | 'Path'; readonly _value: readonly Value[] }
  | { readonly $type: 'Map'; readonly _value: Properties }
  | Typed<'Node', NodeValue>
  | Typed<'Relationship', RelationshipValue>
  | Typed<'Vector', { readonly coordinatesType: string; readonly coordinates: readonly string[] }>;

export type Row = readonly Value[];

export const stringValue = (text: string): Value => ({ $type: 'String', _value: text });
export const listValue = (items: readonly Value[]): Value => ({ $type: 'List', _value: items });
export const mapValue = (entries: Properties): Value => ({ $type: 'Map', _value: entries });

/** For the answers to the console's own statements, whose numbers are counts and times. */
export function toPlain(value: Value): unknown {
  switch (value.$type) {
    case 'Integer':
    case 'Float':
      return Number(value._value);
    case 'List':
      return value._value.map(toPlain);
    case 'Map':
      return Object.fromEntries(Object.entries(value._value).map(([key, item]) => [key, toPlain(item)]));
    default:
      return value._value;
  }
}
