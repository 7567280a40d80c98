import { DatabaseError } from '../errors/index.js';
import { type Graph, isMember, nextMember, readProperty } from '../store/index.js';
import { formatType, isOfType, toDisplayString, typeNameOf, type Value } from '../values/index.js';
import type { ConstraintDefinition, EntityKind } from './definitions.js';
import { members, propertyColumn, tokenTable } from './entities.js';
import { constraintText } from './schema-text.js';

/* Uniqueness is checked at each change, by the hooks. Existence and type are checked at commit, as Neo4j does. */

type Target = Pick<ConstraintDefinition, 'entity' | 'labelOrType' | 'properties'>;

const entitiesPerSlice = 8192;

function entityText(entity: EntityKind, id: number): string {
  return `${entity === 'node' ? 'Node' : 'Relationship'}(${id})`;
}

function tokenText({ entity, labelOrType }: Target): string {
  return `${entity === 'node' ? 'label' : 'type'} \`${labelOrType}\``;
}

function valuesText({ properties }: Target, values: readonly Value[]): string {
  const pairs = properties.map((key, position) => `\`${key}\` = ${toDisplayString(values[position])}`);
  return `${properties.length === 1 ? 'property' : 'properties'} ${pairs.join(', ')}`;
}

function violation(message: string): DatabaseError {
  return new DatabaseError('Neo.ClientError.Schema.ConstraintValidationFailed', message);
}

/** Keep this wording: object mappers parse the message. */
export function duplicateError(target: Target, other: number, values: readonly Value[]): DatabaseError {
  const entity = entityText(target.entity, other);
  return violation(`${entity} already exists with ${tokenText(target)} and ${valuesText(target, values)}`);
}

function creationError(constraint: ConstraintDefinition, reason: string): DatabaseError {
  const message = `Unable to create ${constraintText(constraint)}:\n${reason}`;
  return new DatabaseError('Neo.DatabaseError.Schema.ConstraintCreationFailed', message, { gqlStatus: '50N11' });
}

export function existingDuplicateError(
  constraint: ConstraintDefinition,
  first: number,
  second: number,
  values: readonly Value[],
): DatabaseError {
  const both = `Both ${entityText(constraint.entity, first)} and ${entityText(constraint.entity, second)}`;
  return creationError(constraint, `${both} have the ${tokenText(constraint)} and ${valuesText(constraint, values)}`);
}

/** Says what is wrong with an entity that the constraint applies to, or null. */
function faultFinder(graph: Graph, constraint: ConstraintDefinition): (id: number) => string | null {
  const { entity, properties } = constraint;
  const columns = properties.map((key) => propertyColumn(graph, entity, graph.tokens.keys.idOf(key)));
  const subject = (id: number): string => `${entityText(entity, id)} with ${tokenText(constraint)}`;
  if (constraint.kind === 'type') {
    return (id) => {
      const value = readProperty(columns[0], id);
      if (value === null || isOfType(value, constraint.type)) return null;
      const types = `\`${formatType(constraint.type)}\`, but was of type \`${typeNameOf(value)}\``;
      return `${subject(id)} required the property \`${properties[0]}\` to be of type ${types}.`;
    };
  }
  const wanted = properties.map((key) => `\`${key}\``).join(', ');
  return (id) => {
    if (columns.every((column) => readProperty(column, id) !== null)) return null;
    return `${subject(id)} must have the ${properties.length === 1 ? `property ${wanted}` : `properties (${wanted})`}`;
  };
}

function subjectsOf(graph: Graph, { entity, labelOrType }: Target): number {
  return members(graph, entity, tokenTable(graph, entity).idOf(labelOrType));
}

/** Checks existence or type on every entity, for a new constraint. */
export function* checkAllEntities(graph: Graph, constraint: ConstraintDefinition): Generator<void, void> {
  const subjects = subjectsOf(graph, constraint);
  const faultOf = faultFinder(graph, constraint);
  for (let id = nextMember(subjects, 0), seen = 1; id >= 0; id = nextMember(subjects, id + 1), seen++) {
    const fault = faultOf(id);
    if (fault !== null) throw creationError(constraint, fault);
    if (seen % entitiesPerSlice === 0) yield;
  }
}

/** Checks existence or type on the entities that a transaction touched. */
export function* checkEntities(
  graph: Graph,
  constraint: ConstraintDefinition,
  ids: Iterable<number>,
): Generator<void, void> {
  const subjects = subjectsOf(graph, constraint);
  const faultOf = faultFinder(graph, constraint);
  let seen = 0;
  for (const id of ids) {
    const fault = isMember(subjects, id) ? faultOf(id) : null;
    if (fault !== null) throw violation(fault);
    if (++seen % entitiesPerSlice === 0) yield;
  }
}
