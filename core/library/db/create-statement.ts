import { backtickName } from '../../../grammar/index.js';
import {
  type ConstraintDefinition,
  type EntityKind,
  type IndexDefinition,
  type IndexSetting,
  isViewDefinition,
  patternText,
  targetText,
  typeOfIndex,
  type ViewDefinition,
} from '../../index/index.js';
import { formatFloat, formatType } from '../../values/index.js';

/* The `createStatement` column: statements that make a rule again, in the form in which Neo4j writes them. */

function target(entity: EntityKind, labelsOrTypes: readonly string[]): string {
  const labels = labelsOrTypes.length === 0 ? '' : `:${labelsOrTypes.map(backtickName).join('|')}`;
  return entity === 'node' ? `(n${labels})` : `()-[r${labels}]-()`;
}

function propertyList(entity: EntityKind, properties: readonly string[]): string {
  return properties.map((key) => `${entity === 'node' ? 'n' : 'r'}.${backtickName(key)}`).join(', ');
}

function settingText(value: IndexSetting): string {
  if (typeof value === 'string') return `'${value.replace(/['\\]/g, '\\$&')}'`;
  return typeof value === 'object' ? `[${value.map(formatFloat).join(', ')}]` : String(value);
}

function configText(config: Readonly<Record<string, IndexSetting>> | undefined): string {
  if (config === undefined) return '';
  const settings = Object.keys(config)
    .sort()
    .map((key) => `${backtickName(key)}: ${settingText(config[key])}`);
  return ` OPTIONS {indexConfig: {${settings.join(',')}}}`;
}

/** The pattern of a path or reachability index, or the query of a view. */
export function indexPattern(definition: IndexDefinition): string | null {
  if (definition.kind === 'path') return patternText(definition.pattern);
  if (isViewDefinition(definition)) return targetText(definition);
  if (definition.kind !== 'reachability') return null;
  const steps = definition.steps.map((step) => ({ ...step, variable: null }));
  return patternText({ nodes: [...steps, null].map(() => ({ variable: null, labels: [] })), steps, where: null });
}

function indexBody(definition: Exclude<IndexDefinition, ViewDefinition>): string {
  switch (definition.kind) {
    case 'path':
    case 'pattern':
      return `${indexPattern(definition)} OPTIONS {maintenance: '${definition.maintenance}'}`;
    case 'reachability':
      return `${indexPattern(definition)}${definition.anySubset ? ' OPTIONS {anySubset: true}' : ''}`;
    case 'lookup':
      return `${target(definition.entity, [])} ON EACH ${definition.entity === 'node' ? 'labels(n)' : 'type(r)'}`;
    case 'fulltext': {
      const { entity, labelsOrTypes, properties, config } = definition;
      return `${target(entity, labelsOrTypes)} ON EACH [${propertyList(entity, properties)}]${configText(config)}`;
    }
    case 'vector': {
      const {
        entity,
        labelsOrTypes,
        properties: [own, ...filters],
        config,
      } = definition;
      const filtering = filters.length === 0 ? '' : ` WITH [${propertyList(entity, filters)}]`;
      return `${target(entity, labelsOrTypes)} ON (${propertyList(entity, [own])})${filtering}${configText(config)}`;
    }
    default: {
      const { entity, labelOrType, properties, config } = definition;
      return `${target(entity, [labelOrType])} ON (${propertyList(entity, properties)})${configText(config)}`;
    }
  }
}

export function createIndexStatement(definition: IndexDefinition): string {
  const needs25 = isViewDefinition(definition)
    ? definition.language === '25'
    : definition.kind === 'vector' && definition.labelsOrTypes.length + definition.properties.length > 2;
  const [start, name] = [needs25 ? 'CYPHER 25 CREATE' : 'CREATE', backtickName(definition.name)];
  if (definition.kind === 'view') return `${start} MATERIALIZED VIEW ${name} AS ${definition.query}`;
  return `${start} ${typeOfIndex(definition)} INDEX ${name} FOR ${indexBody(definition)}`;
}

export function createConstraintStatement(definition: ConstraintDefinition): string {
  const { name, entity, labelOrType, properties } = definition;
  const demand =
    definition.kind === 'type'
      ? `:: ${formatType(definition.type)}`
      : { unique: 'UNIQUE', exists: 'NOT NULL', key: `${entity.toUpperCase()} KEY` }[definition.kind];
  const prefix = /VECTOR|UUID/.test(demand) ? 'CYPHER 25 ' : '';
  return `${prefix}CREATE CONSTRAINT ${backtickName(name)} FOR ${target(entity, [labelOrType])} REQUIRE (${propertyList(entity, properties)}) IS ${demand}`;
}
