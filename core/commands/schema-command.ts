import type { CreateConstraint, CreateIndex, SchemaCommand, Text, TypeSyntax } from '../../grammar/index.js';
import { cypherTypeOf, type Notification, unknownTokenNotification } from '../binder/index.js';
import { DatabaseError, typeError } from '../errors/index.js';
import {
  type ConstraintDefinition,
  generateName,
  type IndexDefinition,
  isViewDefinition,
  type SchemaChange,
  schemaConflict,
} from '../index/index.js';
import { type CypherType, formatType, membersOf, typeNameOf } from '../values/index.js';
import { evaluate, type SchemaContext, syntaxError } from './constants.js';
import { readIndexConfig } from './options.js';
import { patternIndexDefinition, viewDefinition } from './pattern-index.js';

export interface ResolvedCommand {
  /** Null where IF EXISTS or IF NOT EXISTS leaves nothing to do. */
  readonly change: SchemaChange | null;
  readonly notifications: Notification[];
}

/** What a command would change in this version of the graph. Throws if it is malformed or in conflict. */
export function resolveSchemaCommand(command: SchemaCommand, context: SchemaContext): ResolvedCommand {
  const change = changeOf(context, command);
  const conflict = schemaConflict(context.graph, change);
  if (conflict === null) {
    return { change, notifications: change.kind === 'createIndex' ? misspellingsIn(change.definition, context) : [] };
  }
  const isDrop = 'ifExists' in command;
  if (!conflict.harmless || !(isDrop ? command.ifExists : command.ifNotExists)) throw conflict.error;
  const notification: Notification = {
    code: `Neo.ClientNotification.Schema.IndexOrConstraint${isDrop ? 'DoesNotExist' : 'AlreadyExists'}`,
    gqlStatus: isDrop ? '00NA1' : '00NA0',
    title: `\`${context.text.slice(command.start, command.end)}\` has no effect.`,
    description: 'name' in change ? `\`${change.name}\` does not exist.` : conflict.error.message,
    severity: 'INFORMATION',
    category: 'SCHEMA',
    position: null,
  };
  return { change: null, notifications: [notification] };
}

/** A pattern with a name that nothing has matches nothing, which is more often a slip than foresight. */
function misspellingsIn(definition: IndexDefinition, { graph, indexes }: SchemaContext): Notification[] {
  const chain =
    definition.kind === 'path'
      ? definition.pattern
      : definition.kind === 'reachability'
        ? { ...definition, nodes: [] }
        : null;
  const names = isViewDefinition(definition)
    ? indexes.views.programOf(definition).names
    : [
        ...(chain?.nodes ?? []).flatMap(({ labels }) => labels.map((name) => ({ kind: 'label', name }) as const)),
        ...(chain?.steps ?? []).flatMap(({ types }) => types.map((name) => ({ kind: 'type', name }) as const)),
      ];
  const { labels, types, keys } = graph.tokens;
  const isInUse = {
    label: (name: string) => graph.labelCount(labels.idOf(name)) > 0,
    type: (name: string) => graph.typeCount(types.idOf(name)) > 0,
    key: (name: string) => keys.idOf(name) >= 0,
  };
  const unknown = new Map(
    names.filter(({ kind, name }) => !isInUse[kind](name)).map((use) => [`${use.kind} ${use.name}`, use]),
  );
  return [...unknown.values()].map(({ kind, name }) => unknownTokenNotification(kind, name));
}

function changeOf(context: SchemaContext, command: SchemaCommand): SchemaChange {
  switch (command.kind) {
    case 'dropIndex':
    case 'dropConstraint':
      return { kind: command.kind, name: nameOf(context, command.name) };
    case 'createIndex':
      return { kind: 'createIndex', definition: named(context, command.name, indexDefinition(context, command)) };
    case 'createPatternIndex':
      return {
        kind: 'createIndex',
        definition: named(context, command.name, patternIndexDefinition(context, command)),
      };
    case 'createView':
      return { kind: 'createIndex', definition: named(context, command.name, viewDefinition(context, command)) };
    case 'createConstraint':
      return {
        kind: 'createConstraint',
        definition: named(context, command.name, constraintDefinition(context, command)),
      };
  }
}

function nameOf(context: SchemaContext, written: Text): string {
  const name = typeof written === 'string' ? written : evaluate(context, written);
  if (typeof name === 'string') return name;
  throw typeError(`The name of an index or constraint must be a STRING, but is ${typeNameOf(name)}.`);
}

function named<Definition extends IndexDefinition | ConstraintDefinition>(
  context: SchemaContext,
  written: Text | undefined,
  definition: Definition,
): Definition {
  const token = tokenNames(definition).find((name) => name === '' || name.includes('\0'));
  if (token !== undefined) {
    const message = `'${token}' is not a valid label, type or property key. It cannot be empty or hold a null character.`;
    throw new DatabaseError('Neo.ClientError.Schema.TokenNameError', message);
  }
  const name = written === undefined ? generateName(definition) : nameOf(context, written);
  if (name.trim() === '' || name.includes('\0')) {
    const message = 'The name of an index or constraint cannot be blank or hold a null character.';
    throw new DatabaseError('Neo.DatabaseError.Statement.ExecutionFailed', message);
  }
  return { ...definition, name };
}

function tokenNames(definition: IndexDefinition | ConstraintDefinition): readonly string[] {
  if ('labelOrType' in definition) return [definition.labelOrType, ...definition.properties];
  if ('labelsOrTypes' in definition) return [...definition.labelsOrTypes, ...definition.properties];
  if (definition.kind === 'lookup' || definition.kind === 'pattern' || definition.kind === 'view') return [];
  const { nodes, steps } = definition.kind === 'path' ? definition.pattern : { nodes: [], steps: definition.steps };
  return [...nodes.flatMap((node) => node.labels), ...steps.flatMap((step) => step.types)];
}

function indexDefinition(context: SchemaContext, command: CreateIndex): IndexDefinition {
  const kind = command.type.toLowerCase() as Lowercase<CreateIndex['type']>;
  const config = readIndexConfig(context, kind, command.options);
  const common = { name: '', entity: command.entity };
  if (kind === 'lookup') return { kind, ...common };
  const labelsOrTypes = command.labelsOrTypes.map(({ name }) => name);
  // A vector index's own property comes first, and those to filter by after it.
  const properties = [...command.properties, ...command.filterProperties].map(({ name }) => name);
  if (kind === 'fulltext' || kind === 'vector') return { kind, ...common, labelsOrTypes, properties, config };
  return { kind, ...common, labelOrType: labelsOrTypes[0], properties, ...(kind === 'point' && { config }) };
}

function constraintDefinition(context: SchemaContext, command: CreateConstraint): ConstraintDefinition {
  const { type: kind, entity, options } = command;
  if (options && kind !== 'unique' && kind !== 'key') {
    throw syntaxError(
      context,
      'Only uniqueness and key constraints have OPTIONS, as only they have an index',
      options.start,
    );
  }
  readIndexConfig(context, 'range', options);
  const target = {
    name: '',
    entity,
    labelOrType: command.labelOrType.name,
    properties: command.properties.map(({ name }) => name),
  };
  return kind === 'type'
    ? { kind, ...target, type: propertyType(context, command.propertyType!) }
    : { kind, ...target };
}

const propertyKinds = new Set<CypherType['kind']>([
  ...(['boolean', 'string', 'uuid', 'integer', 'float', 'date', 'localTime', 'time'] as const),
  ...(['localDateTime', 'dateTime', 'duration', 'point'] as const),
]);

function isPropertyType(type: CypherType): boolean {
  if (type.kind === 'list') return !type.element.nullable && propertyKinds.has(type.element.kind);
  return type.kind === 'vector'
    ? type.coordinateType !== null && type.dimension !== null
    : propertyKinds.has(type.kind);
}

function propertyType(context: SchemaContext, syntax: TypeSyntax): CypherType {
  const type = cypherTypeOf(syntax);
  if (type.nullable && membersOf(type).every(isPropertyType)) return type;
  const rule = 'A constraint takes a type that can be stored, a LIST of one that is NOT NULL, or a union of those';
  throw syntaxError(context, `Invalid property type \`${formatType(type)}\`. ${rule}`, syntax.start);
}
