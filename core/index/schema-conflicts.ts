import { DatabaseError } from '../errors/index.js';
import type { Graph } from '../store/index.js';
import { formatType } from '../values/index.js';
import type { Catalog } from './catalog.js';
import type { ConstraintDefinition, IndexDefinition, SchemaChange } from './definitions.js';
import { constraintText, indexText, targetText } from './schema-text.js';
import { catalogOf } from './state.js';
import { ownedIndex } from './stored-schema.js';

export interface SchemaConflict {
  readonly error: DatabaseError;
  /** Whether IF NOT EXISTS or IF EXISTS turns the error into a notification. */
  readonly harmless: boolean;
}

/** A pattern's paths multiply with each step, and so do its sub-indexes. */
const pathStepsMax = 8;

function conflict(title: string, message: string, harmless: boolean, gqlStatus?: string): SchemaConflict {
  const kind = title.endsWith('DropFailed') ? 'DatabaseError' : 'ClientError';
  return { error: new DatabaseError(`Neo.${kind}.Schema.${title}`, message, { gqlStatus }), harmless };
}

/** Why the change cannot be made in this version, with Neo4j's codes, or null. */
export function schemaConflict(graph: Graph, change: SchemaChange): SchemaConflict | null {
  const catalog = catalogOf(graph);
  switch (change.kind) {
    case 'setCapture':
      return null;
    case 'createIndex':
      return malformed(change.definition, 'Index') ?? indexConflict(catalog, change.definition);
    case 'createConstraint':
      return malformed(change.definition, 'Constraint') ?? constraintConflict(catalog, change.definition);
    case 'setTrigger':
      return null;
    case 'dropIndex': {
      const owner = catalog.indexes.find(({ definition }) => definition.name === change.name)?.owningConstraint;
      if (owner === null) return null;
      return owner === undefined
        ? conflict('IndexDropFailed', `Unable to drop index called \`${change.name}\`. There is no such index.`, true)
        : conflict('IndexDropFailed', `Unable to drop index: Index belongs to constraint: \`${owner}\``, false);
    }
    case 'dropConstraint': {
      if (catalog.constraints.some(({ definition }) => definition.name === change.name)) return null;
      const message = `Unable to drop constraint \`${change.name}\`: No such constraint ${change.name}.`;
      return conflict('ConstraintDropFailed', message, true, '50N12');
    }
  }
}

function malformed(definition: IndexDefinition | ConstraintDefinition, noun: string): SchemaConflict | null {
  const repeats = (names: readonly string[]): boolean => new Set(names).size < names.length;
  const subject = `${noun} on ${targetText(definition)}`;
  if ('properties' in definition && repeats(definition.properties)) {
    return conflict('RepeatedPropertyInCompositeSchema', `${subject} includes a property more than once.`, false);
  }
  if ('labelsOrTypes' in definition && repeats(definition.labelsOrTypes)) {
    return definition.entity === 'node'
      ? conflict('RepeatedLabelInSchema', `${subject} includes a label more than once.`, false)
      : conflict('RepeatedRelationshipTypeInSchema', `${subject} includes a relationship type more than once.`, false);
  }
  const steps = definition.kind === 'path' ? definition.pattern.steps.length : 1;
  if (steps >= 1 && steps <= pathStepsMax) return null;
  const message = `A path index has from 1 to ${pathStepsMax} steps, but this pattern has ${steps}.`;
  return { error: new DatabaseError('Neo.ClientError.Statement.SemanticError', message), harmless: false };
}

function nameConflict(catalog: Catalog, name: string, harmlessIfIndex: boolean): SchemaConflict | null {
  if (catalog.constraints.some(({ definition }) => definition.name === name)) {
    const message = `There already exists a constraint called '${name}'.`;
    return conflict('ConstraintWithNameAlreadyExists', message, true, '22N67');
  }
  if (!catalog.indexes.some(({ definition }) => definition.name === name)) return null;
  const message = `There already exists an index called '${name}'.`;
  return conflict('IndexWithNameAlreadyExists', message, harmlessIfIndex, '22N71');
}

function sameIndex(a: IndexDefinition, b: IndexDefinition): boolean {
  return a.kind === b.kind && targetText(a) === targetText(b);
}

function indexConflict(catalog: Catalog, definition: IndexDefinition): SchemaConflict | null {
  const same = catalog.indexes.find((index) => sameIndex(index.definition, definition));
  const target = targetText(definition);
  if (same === undefined) return nameConflict(catalog, definition.name, true);
  if (same.definition.name === definition.name) {
    const message = `An equivalent index already exists, '${indexText(same.definition)}'.`;
    return conflict('EquivalentSchemaRuleAlreadyExists', message, true);
  }
  if (same.owningConstraint === null) {
    return conflict('IndexAlreadyExists', `There already exists an index ${target}.`, true);
  }
  const message = `There is a uniqueness constraint on ${target}, so an index is already created that matches this.`;
  return conflict('ConstraintAlreadyExists', message, true);
}

function constraintConflict(catalog: Catalog, definition: ConstraintDefinition): SchemaConflict | null {
  const index = ownedIndex(definition);
  const target = targetText(definition);
  const rival = catalog.constraints
    .map((constraint) => constraint.definition)
    .find(
      (other) => targetText(other) === target && (index === null ? other.kind === definition.kind : ownedIndex(other)),
    );
  if (rival !== undefined) {
    const typeOf = (of: ConstraintDefinition): string => (of.kind === 'type' ? formatType(of.type) : of.kind);
    const isSame = typeOf(rival) === typeOf(definition);
    if (isSame && rival.name === definition.name) {
      const message = `An equivalent constraint already exists, '${constraintText(rival)}'.`;
      return conflict('EquivalentSchemaRuleAlreadyExists', message, true);
    }
    const message = `${isSame ? 'Constraint' : 'Conflicting constraint'} already exists: ${constraintText(rival)}`;
    return conflict('ConstraintAlreadyExists', message, isSame);
  }
  const taken = nameConflict(catalog, definition.name, false);
  if (taken !== null || index === null || !catalog.indexes.some((other) => sameIndex(other.definition, index))) {
    return taken;
  }
  const advice = 'A constraint cannot be created until the index has been dropped.';
  return conflict('IndexAlreadyExists', `There already exists an index ${target}. ${advice}`, false);
}
