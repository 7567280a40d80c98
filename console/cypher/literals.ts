// Values as Cypher text, which tells every two values apart: 1 from 1.0 and from "1".
import { quoteName } from '../../grammar/names.js';
import type { Properties, Value } from '../api/values.js';
import { shorten } from '../ui/format.js';

const constructors = {
  Date: 'date',
  Time: 'time',
  LocalTime: 'localtime',
  LocalDateTime: 'localdatetime',
  OffsetDateTime: 'datetime',
  ZonedDateTime: 'datetime',
  Duration: 'duration',
  UUID: 'uuid',
};

/** Characters that cannot be seen, or that would turn the text around them, are escaped too. */
function stringLiteral(text: string): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(text).replace(/[\x7f-\x9f\u200b\u2028-\u202e\u2066-\u2069\ufeff]/g, escape);
}

function pointLiteral(text: string): string {
  const [, srid, coordinates] = /^SRID=(\d+);.*\((.*)\)$/.exec(text)!;
  const fields = coordinates.split(' ').map((coordinate, at) => `${'xyz'[at]}: ${coordinate}`);
  return `point({srid: ${srid}, ${fields.join(', ')}})`;
}

/** Stops writing once it is past its length, so that a cell costs little however large its value is. */
class LiteralWriter {
  readonly #lengthMax: number;
  text = '';

  constructor(lengthMax: number) {
    this.#lengthMax = lengthMax;
  }

  write(value: Value): void {
    switch (value.$type) {
      case 'Null':
      case 'Boolean':
      case 'Integer':
      case 'Float':
        return this.#add(String(value._value));
      case 'String':
        return this.#add(stringLiteral(value._value.slice(0, this.#lengthMax)));
      case 'Base64':
        return this.#join('bytes(', atob(value._value), ')', (byte) =>
          this.#add(`0x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`),
        );
      case 'Point':
        return this.#add(pointLiteral(value._value));
      case 'Vector': {
        const { coordinates, coordinatesType } = value._value;
        return this.#join('vector([', coordinates, `], ${coordinates.length}, ${coordinatesType})`, (one) =>
          this.#add(one),
        );
      }
      case 'List':
        return this.#join('[', value._value, ']', (item) => this.write(item));
      case 'Map':
        return this.#map(value._value);
      case 'Node':
        return this.#entity('(', value._value._labels, value._value._properties, ')');
      case 'Relationship':
        return this.#entity('[', [value._value._type], value._value._properties, ']');
      case 'Path':
        return this.#path(value._value);
      default:
        return this.#add(`${constructors[value.$type]}("${value._value}")`);
    }
  }

  #add(text: string): void {
    this.text += text;
  }

  #join<Item>(start: string, items: Iterable<Item>, end: string, write: (item: Item) => void): void {
    this.#add(start);
    let separator = '';
    for (const item of items) {
      if (this.text.length > this.#lengthMax) return;
      this.#add(separator);
      write(item);
      separator = ', ';
    }
    this.#add(end);
  }

  #map(entries: Properties): void {
    this.#join('{', Object.entries(entries), '}', ([key, item]) => {
      this.#add(`${quoteName(key)}: `);
      this.write(item);
    });
  }

  #entity(start: string, names: readonly string[], properties: Properties, end: string): void {
    this.#add(start + names.map((name) => `:${quoteName(name)}`).join(''));
    if (Object.keys(properties).length > 0) {
      if (names.length > 0) this.#add(' ');
      this.#map(properties);
    }
    this.#add(end);
  }

  #path(elements: readonly Value[]): void {
    for (const [at, element] of elements.entries()) {
      if (this.text.length > this.#lengthMax) return;
      const before = elements[at - 1];
      if (element.$type !== 'Relationship' || before.$type !== 'Node') {
        this.write(element);
        continue;
      }
      const isForward = element._value._start_node_element_id === before._value._element_id;
      this.#add(isForward ? '-' : '<-');
      this.write(element);
      this.#add(isForward ? '->' : '-');
    }
  }
}

/** Past `lengthMax` it is cut, and ends in an ellipsis. */
export function literalOf(value: Value, lengthMax: number = Infinity): string {
  const writer = new LiteralWriter(lengthMax);
  writer.write(value);
  return shorten(writer.text, lengthMax);
}
