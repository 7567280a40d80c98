/** Reads a projection's description. Labels, types and properties are each a name, a list, or a map of details. */

import {
  anyName,
  type LabelMapping,
  type Mapping,
  type Orientation,
  type TypeMapping,
} from '../../algorithms/index.js';
import { Refusal } from '../../callables/index.js';
import { isList, isMap, mapOf, type MapValue, type Value } from '../../values/index.js';
import {
  anySetting,
  choiceSetting,
  concurrencySetting,
  flagSetting,
  integerSetting,
  jobSettings,
  optional,
  readSettings,
  textSetting,
  type ValuesOf,
  wrongType,
} from './settings.js';

const aggregationSetting = choiceSetting(['DEFAULT', 'NONE', 'SINGLE', 'SUM', 'MIN', 'MAX', 'COUNT']);
export const orientationSetting = choiceSetting<Orientation>(['NATURAL', 'REVERSE', 'UNDIRECTED']);

const propertySettings = { property: optional(textSetting), defaultValue: anySetting(null) };
const relationshipPropertySettings = { ...propertySettings, aggregation: aggregationSetting };
const labelSettings = { label: optional(textSetting), properties: anySetting([]) };
const typeSettings = {
  type: optional(textSetting),
  orientation: optional(orientationSetting),
  aggregation: aggregationSetting,
  // Accepted without effect: an algorithm that needs the inverse makes it.
  indexInverse: flagSetting(false),
  properties: anySetting([]),
};

/** By name, a map of details. A string in place of the map is its `mainKey`. */
function detailsOf(value: Value, key: string, mainKey: string): [string, MapValue][] {
  if (typeof value === 'string')
    return [[value === '*' && mainKey !== 'property' ? anyName : value, mapOf({ [mainKey]: value })]];
  if (isList(value)) return value.flatMap((item) => detailsOf(item, key, mainKey));
  if (!isMap(value)) throw wrongType(key, 'a STRING, a LIST or a MAP', value);
  return Array.from(value, ([name, details]) => {
    if (typeof details === 'string') return [name, mapOf({ [mainKey]: details })];
    if (!isMap(details)) throw wrongType(name, 'a STRING or a MAP', details);
    return [name, details];
  });
}

/** Drops exact repeats, and refuses two meanings for one name. */
function distinctByName<T extends { readonly name: string }>(items: readonly T[], what: string): T[] {
  const textOf = (item: T): string =>
    JSON.stringify(item, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value));
  const byName = new Map<string, T>();
  for (const item of items) {
    if (textOf(byName.get(item.name) ?? item) !== textOf(item))
      throw new Refusal(`The ${what} \`${item.name}\` is projected in two different ways.`);
    byName.set(item.name, item);
  }
  return [...byName.values()];
}

export interface MappingSpec {
  readonly nodes: Value;
  readonly relationships: Value;
  /** For every label, or type. */
  readonly nodeProperties: Value;
  readonly relationshipProperties: Value;
  /** Likewise, but only where no property has the name yet. */
  readonly implied?: Readonly<Record<'nodeProperties' | 'relationshipProperties', readonly string[]>>;
  /** For a type that names none. */
  readonly orientation?: Orientation | null;
  readonly isStrict: boolean;
}

function propertyDetails(
  own: Value,
  spec: MappingSpec,
  key: 'nodeProperties' | 'relationshipProperties',
): [string, MapValue][] {
  const given = [...detailsOf(own, 'properties', 'property'), ...detailsOf(spec[key], key, 'property')];
  const implied = spec.implied?.[key].filter((name) => !given.some(([other]) => other === name)) ?? [];
  return [...given, ...detailsOf(implied, key, 'property')];
}

function readLabel(name: string, details: MapValue, spec: MappingSpec): [LabelMapping, MapValue] {
  const { values } = readSettings(labelSettings, details);
  const all = propertyDetails(values.properties, spec, 'nodeProperties').map(([property, more]) => {
    const { property: key, defaultValue } = readSettings(propertySettings, more).values;
    return { name: property, key: key ?? property, defaultValue };
  });
  const [label, properties] = [values.label ?? name, distinctByName(all, 'node property')];
  const shown = new Map(
    properties.map(({ name, key, defaultValue }) => [name, mapOf({ property: key, defaultValue })]),
  );
  return [{ name, label, properties }, mapOf({ label, properties: shown })];
}

function readType(name: string, details: MapValue, spec: MappingSpec): [TypeMapping, MapValue] {
  const { values } = readSettings(typeSettings, details);
  const all = propertyDetails(values.properties, spec, 'relationshipProperties').map(([property, more]) => {
    const { property: key, defaultValue, aggregation } = readSettings(relationshipPropertySettings, more).values;
    return {
      name: property,
      key: key ?? property,
      defaultValue,
      aggregation: aggregation === 'DEFAULT' ? values.aggregation : aggregation,
    };
  });
  const asked = distinctByName(all, 'relationship property');
  const properties = asked.map((property) => ({
    ...property,
    aggregation: property.aggregation === 'DEFAULT' ? ('NONE' as const) : property.aggregation,
  }));
  const collapses = (asked.length > 0 ? asked : [values]).map(
    ({ aggregation }) => aggregation !== 'DEFAULT' && aggregation !== 'NONE',
  );
  if (collapses.includes(true) && collapses.includes(false)) {
    throw new Refusal(`Either all properties of \`${name}\` have an aggregation, or none has.`);
  }
  if (properties.some(({ key, aggregation }) => key === '*' && aggregation !== 'COUNT')) {
    throw new Refusal("A relationship property of '*' needs the aggregation COUNT.");
  }
  const [type, orientation] = [values.type ?? name, values.orientation ?? spec.orientation ?? 'NATURAL'];
  const shown = new Map(
    asked.map(({ name, key, defaultValue, aggregation }) => [
      name,
      mapOf({ property: key, defaultValue, aggregation }),
    ]),
  );
  const { aggregation, indexInverse } = values;
  return [
    { name, type, orientation, collapsesParallel: collapses[0], properties },
    mapOf({ type, orientation, aggregation, indexInverse, properties: shown }),
  ];
}

/** With the labels and types as GDS shows them, with every default filled in. */
export function readMapping(spec: MappingSpec): {
  mapping: Mapping;
  nodeProjection: MapValue;
  relationshipProjection: MapValue;
} {
  const labels = detailsOf(spec.nodes, 'nodeProjection', 'label').map(([name, details]) =>
    readLabel(name, details, spec),
  );
  const types = detailsOf(spec.relationships, 'relationshipProjection', 'type').map(([name, details]) =>
    readType(name, details, spec),
  );
  if (labels.length === 0) throw new Refusal('The node projection is empty. It needs at least one label.');
  if (types.length === 0) throw new Refusal('The relationship projection is empty. It needs at least one type.');
  // A node has one value under each name, whichever of its labels brings it.
  distinctByName(
    labels.flatMap(([{ properties }]) => properties),
    'node property',
  );
  return {
    mapping: {
      labels: distinctByName(
        labels.map(([label]) => label),
        'label',
      ),
      types: distinctByName(
        types.map(([type]) => type),
        'type',
      ),
      isStrict: spec.isStrict,
    },
    nodeProjection: new Map(labels.map(([{ name }, shown]) => [name, shown])),
    relationshipProjection: new Map(types.map(([{ name }, shown]) => [name, shown])),
  };
}

/** The configuration of `gds.graph.project`. */
export const projectSettings = {
  ...jobSettings,
  readConcurrency: concurrencySetting,
  nodeProperties: anySetting(new Map()),
  relationshipProperties: anySetting(new Map()),
  validateRelationships: flagSetting(false),
};

const countSetting = optional(integerSetting(undefined, { min: 0 }));

/** An estimate may be for a graph that does not exist yet. */
export const countSettings = { nodeCount: countSetting, relationshipCount: countSetting };

/** A map in place of a graph's name. GDS's estimates take one with the longer keys. */
export const inlineSettings = {
  ...projectSettings,
  nodes: anySetting(null),
  relationships: anySetting(null),
  nodeProjection: anySetting('*'),
  relationshipProjection: anySetting('*'),
  orientation: optional(orientationSetting),
};

export function readInlineMapping(
  values: ValuesOf<typeof inlineSettings>,
  more: Pick<MappingSpec, 'implied' | 'orientation'> = {},
): Mapping {
  return readMapping({
    ...values,
    nodes: values.nodes ?? values.nodeProjection,
    relationships: values.relationships ?? values.relationshipProjection,
    implied: more.implied,
    orientation: values.orientation ?? more.orientation,
    isStrict: values.validateRelationships,
  }).mapping;
}
