import type { NodeValue, Value } from '../api/values.js';
import { literalOf } from '../cypher/literals.js';
import { shorten } from '../ui/format.js';

const lengthMax = 60;

/** The keys that most likely name a node, best first. */
const namingKeys = [/^name$/i, /^title$/i, /^(label|caption|code)$/i, /(name|title)$/i, /^id$/i];

export function textOf(value: Value): string {
  return typeof value._value === 'string'
    ? shorten(value._value, lengthMax).replace(/\s+/g, ' ')
    : literalOf(value, lengthMax);
}

/** `key` is the user's choice, if they have made one. */
export function captionOf({ _properties: properties, _labels: labels }: NodeValue, key?: string): string {
  if (key !== undefined) return Object.hasOwn(properties, key) ? textOf(properties[key]) : '';
  const entries = Object.entries(properties).filter(([, value]) => value._value !== '');
  const named = namingKeys.map((pattern) => entries.find(([name]) => pattern.test(name))).find(Boolean);
  const best = named ?? entries.find(([, value]) => value.$type === 'String') ?? entries[0];
  return best === undefined ? shorten(labels[0] ?? '', lengthMax) : textOf(best[1]);
}
