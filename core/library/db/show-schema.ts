import type { CypherVersion, ProcedureContext, ProcedureDefinition } from '../../callables/index.js';
import { providers } from '../../commands/index.js';
import {
  catalogOf,
  type ConstraintDefinition,
  type ConstraintEntry,
  type IndexDefinition,
  type IndexEntry,
  type IndexSetting,
  type IndexStatus,
  isViewDefinition,
  typeOfIndex,
} from '../../index/index.js';
import {
  compareStrings,
  dateTimeOfMillis,
  float,
  formatType,
  listOf,
  mapOf,
  type MapValue,
  Types,
  type Value,
} from '../../values/index.js';
import { createConstraintStatement, createIndexStatement, indexPattern } from './create-statement.js';
import { type Column, defineListing } from './listing.js';

interface ListedIndex extends IndexEntry {
  readonly status: IndexStatus;
  readonly owner: ConstraintDefinition | undefined;
}

interface ListedConstraint extends ConstraintEntry {
  readonly language: CypherVersion;
}

const strings = listOf(Types.string);

/** Reads are counted in memory only, so the counts date from the start of the process. */
const trackedSinceMillis = Math.floor(performance.timeOrigin);

function byName(a: IndexEntry | ConstraintEntry, b: IndexEntry | ConstraintEntry): number {
  return compareStrings(a.definition.name, b.definition.name);
}

function listIndexes({ environment: { graph }, indexes }: ProcedureContext, filter: MapValue): ListedIndex[] {
  const catalog = catalogOf(graph);
  const type = filter.get('type');
  return catalog.indexes
    .filter(({ definition }) => type === undefined || typeOfIndex(definition) === type)
    .sort(byName)
    .map((index) => ({
      ...index,
      status: indexes.describe(graph, index),
      owner: catalog.constraints.find(({ definition }) => definition.name === index.owningConstraint)?.definition,
    }));
}

function labelsOrTypes(definition: IndexDefinition): Value {
  if (definition.kind === 'lookup') return null;
  if (isViewDefinition(definition)) return [];
  if ('labelOrType' in definition) return [definition.labelOrType];
  if ('labelsOrTypes' in definition) return definition.labelsOrTypes;
  return [
    ...new Set((definition.kind === 'path' ? definition.pattern : definition).steps.flatMap((step) => step.types)),
  ];
}

function settingValue(setting: IndexSetting): Value {
  return typeof setting === 'object' ? setting.map(float) : setting;
}

function indexOptions(definition: IndexDefinition): Value {
  if (definition.kind === 'view') return mapOf({});
  if ('maintenance' in definition) return mapOf({ maintenance: definition.maintenance });
  if (definition.kind === 'reachability') return mapOf({ anySubset: definition.anySubset });
  const config = Object.entries(('config' in definition && definition.config) || {});
  const indexConfig = new Map(config.map(([key, setting]) => [key, settingValue(setting)]));
  return mapOf({ indexConfig, indexProvider: providers[definition.kind][0] });
}

const identity: readonly Column<ListedIndex>[] = [
  ['id', Types.integer, ({ id }) => id],
  ['name', Types.string, ({ definition }) => definition.name],
  ['state', Types.string, ({ status }) => status.state],
  ['populationPercent', Types.float, ({ status }) => float(status.populationPercent)],
  ['type', Types.string, ({ definition }) => typeOfIndex(definition)],
];

const usage: readonly Column<ListedIndex>[] = [
  ['lastRead', Types.dateTime, ({ status }) => (status.lastRead === null ? null : dateTimeOfMillis(status.lastRead))],
  ['readCount', Types.integer, ({ status }) => status.readCount],
];

/** What commits have spent on the index since the server started. */
const upkeep: readonly Column<ListedIndex>[] = [
  ['commitCount', Types.integer, ({ status }) => status.commitCount],
  ['commitMillis', Types.float, ({ status }) => float(status.commitMillis)],
];

const details: readonly Column<ListedIndex>[] = [
  ['trackedSince', Types.dateTime, () => dateTimeOfMillis(trackedSinceMillis)],
  ['options', Types.map, ({ definition }) => indexOptions(definition)],
  ['failureMessage', Types.string, ({ status }) => status.failure ?? ''],
  [
    'createStatement',
    Types.string,
    ({ definition, owner }) => (owner ? createConstraintStatement(owner) : createIndexStatement(definition)),
  ],
];

const indexes = defineListing<ListedIndex>('indexes', {
  needs: 'show_index',
  brief: [
    ...identity,
    // Tools know two entity types only. A pattern counts as its relationships.
    [
      'entityType',
      Types.string,
      ({ definition }) => ('entity' in definition ? definition.entity.toUpperCase() : 'RELATIONSHIP'),
    ],
    ['labelsOrTypes', strings, ({ definition }) => labelsOrTypes(definition)],
    [
      'properties',
      strings,
      ({ definition }) =>
        'properties' in definition ? definition.properties : definition.kind === 'lookup' ? null : [],
    ],
    ['indexProvider', Types.string, ({ definition }) => providers[definition.kind][0]],
    ['owningConstraint', Types.string, ({ owningConstraint }) => owningConstraint],
    ...usage,
  ],
  verbose: details,
  items: listIndexes,
});

function maintenanceOf(definition: IndexDefinition): Value {
  if (definition.kind === 'path') return definition.maintenance;
  return isViewDefinition(definition) ? 'delta' : null;
}

/** Of path indexes, views and reachability indexes. */
const pathIndexes = defineListing<ListedIndex>('pathIndexes', {
  needs: 'show_index',
  brief: [
    ...identity,
    ['pattern', Types.string, ({ definition }) => indexPattern(definition)],
    ['entries', Types.integer, ({ status }) => status.entries],
    ['bytes', Types.integer, ({ status }) => status.bytes],
    ['maintenance', Types.string, ({ definition }) => maintenanceOf(definition)],
    ['subIndexes', Types.integer, ({ status }) => status.subIndexes.length],
    ...usage,
  ],
  verbose: [
    ['subIndexPatterns', strings, ({ status }) => status.subIndexes],
    ['subIndexBytes', Types.integer, ({ status }) => status.subIndexBytes],
    ...upkeep,
    ...details,
  ],
  items: listIndexes,
});

function constraintType({ definition: { kind, entity }, language }: ListedConstraint): string {
  if (kind === 'unique' && language === 5) return entity === 'node' ? 'UNIQUENESS' : 'RELATIONSHIP_UNIQUENESS';
  const type = { unique: 'PROPERTY_UNIQUENESS', key: 'KEY', exists: 'PROPERTY_EXISTENCE', type: 'PROPERTY_TYPE' }[kind];
  return `${entity.toUpperCase()}_${type}`;
}

function ownsIndex({ kind }: ConstraintDefinition): boolean {
  return kind === 'unique' || kind === 'key';
}

const constraints = defineListing<ListedConstraint>('constraints', {
  needs: 'show_constraint',
  brief: [
    ['id', Types.integer, ({ id }) => id],
    ['name', Types.string, ({ definition }) => definition.name],
    ['type', Types.string, constraintType],
    ['entityType', Types.string, ({ definition }) => definition.entity.toUpperCase()],
    ['labelsOrTypes', strings, ({ definition }) => [definition.labelOrType]],
    ['properties', strings, ({ definition }) => definition.properties],
    ['ownedIndex', Types.string, ({ definition }) => (ownsIndex(definition) ? definition.name : null)],
    [
      'propertyType',
      Types.string,
      ({ definition }) => (definition.kind === 'type' ? formatType(definition.type) : null),
    ],
  ],
  verbose: [
    [
      'options',
      Types.map,
      ({ definition }) =>
        ownsIndex(definition) ? mapOf({ indexConfig: new Map(), indexProvider: providers.range[0] }) : null,
    ],
    ['createStatement', Types.string, ({ definition }) => createConstraintStatement(definition)],
  ],
  items: ({ environment: { graph, language } }, filter) =>
    catalogOf(graph)
      .constraints.filter(
        ({ definition: { kind, entity } }) =>
          (filter.get('type') ?? kind) === kind && (filter.get('entity') ?? entity) === entity,
      )
      .sort(byName)
      .map((constraint) => ({ ...constraint, language })),
});

export const schemaListings: readonly ProcedureDefinition[] = [indexes, pathIndexes, constraints];
