import { createHash } from 'node:crypto';
import { quoteName } from '../../grammar/index.js';
import { formatType } from '../values/index.js';
import {
  type ConstraintDefinition,
  type EntityKind,
  type IndexDefinition,
  type IndexedPattern,
  type PatternStep,
  typeOfIndex,
} from './definitions.js';

/* Definitions as text: for messages, for SHOW, and to tell whether two define the same thing. */

function stepText({ variable, types, direction }: PatternStep): string {
  const inner =
    (variable === null ? '' : quoteName(variable)) + (types.length > 0 ? `:${types.map(quoteName).join('|')}` : '');
  return `${direction === 'in' ? '<' : ''}-[${inner}]-${direction === 'out' ? '>' : ''}`;
}

/** The pattern as Cypher, with its WHERE. */
export function patternText({ nodes, steps, where }: IndexedPattern): string {
  const parts = nodes.map(({ variable, labels }, position) => {
    const node = `(${variable === null ? '' : quoteName(variable)}${labels.map((label) => `:${quoteName(label)}`).join('')})`;
    return position === 0 ? node : stepText(steps[position - 1]) + node;
  });
  return parts.join('') + (where === null ? '' : ` WHERE ${where}`);
}

function entitiesText(entity: EntityKind, tokens: readonly string[], properties: readonly string[]): string {
  const inner = `:${tokens.map(quoteName).join('|')} {${properties.map(quoteName).join(', ')}}`;
  return entity === 'node' ? `(${inner})` : `()-[${inner}]-()`;
}

/** The same for any two patterns that differ only in the order of labels and types, or in unused variables. */
function normalPattern({ nodes, steps, where }: IndexedPattern): IndexedPattern {
  const used = (variable: string | null): string | null => (where === null ? null : variable);
  return {
    nodes: nodes.map(({ variable, labels }) => ({ variable: used(variable), labels: labels.toSorted() })),
    steps: steps.map((step) => ({ ...step, variable: used(step.variable), types: step.types.toSorted() })),
    where,
  };
}

/** What an index or constraint is on, such as `(:Person {name})`. */
export function targetText(definition: IndexDefinition | ConstraintDefinition): string {
  switch (definition.kind) {
    case 'lookup':
      return definition.entity === 'node' ? '(:<any-labels>)' : '()-[:<any-types>]-()';
    case 'fulltext':
    case 'vector':
      return entitiesText(definition.entity, definition.labelsOrTypes, definition.properties);
    case 'path':
      return patternText(normalPattern(definition.pattern));
    case 'pattern':
      return definition.pattern + (definition.on.length === 0 ? '' : ` ON (${definition.on.join(', ')})`);
    case 'view':
      return definition.query;
    case 'reachability': {
      const steps = definition.steps.map((step) => stepText({ ...step, variable: null, types: step.types.toSorted() }));
      return `()${steps.join('()')}()${definition.anySubset ? ' for any subset' : ''}`;
    }
    default:
      return entitiesText(definition.entity, [definition.labelOrType], definition.properties);
  }
}

export function indexText(definition: IndexDefinition): string {
  return `Index( name='${definition.name}', type='${typeOfIndex(definition)}', schema=${targetText(definition)} )`;
}

const constraintTypes = { unique: 'UNIQUENESS', key: 'KEY', exists: 'PROPERTY EXISTENCE', type: 'PROPERTY TYPE' };

export function constraintText(definition: ConstraintDefinition): string {
  const type = definition.kind === 'type' ? `, propertyType=${formatType(definition.type)}` : '';
  const schema = targetText(definition);
  return `Constraint( name='${definition.name}', type='${constraintTypes[definition.kind]}', schema=${schema}${type} )`;
}

/** The name for a definition that was given none. It depends only on what is defined, and not on `name`. */
export function generateName(definition: IndexDefinition | ConstraintDefinition): string {
  if (definition.kind === 'lookup') return definition.entity === 'node' ? 'index_343aff4e' : 'index_f7700477';
  const type = definition.kind === 'type' ? formatType(definition.type) : '';
  const hash = createHash('sha256')
    .update(`${definition.kind} ${targetText(definition)} ${type}`)
    .digest('hex');
  return `${definition.kind in constraintTypes ? 'constraint' : 'index'}_${hash.slice(0, 8)}`;
}
