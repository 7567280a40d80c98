import { quoteName } from '../../../grammar/index.js';
import { catalogOf, type ConstraintDefinition, type IndexEntry } from '../../index/index.js';
import type { Graph } from '../../store/index.js';
import { formatType } from '../../values/index.js';

/** An index or a constraint in the terms that APOC has for both. Path indexes, which Neo4j lacks, have none. */
export interface SchemaItem {
  readonly id: number;
  readonly name: string;
  /** Such as RANGE or UNIQUENESS. */
  readonly type: string;
  /** Labels or types. A lookup index has none. */
  readonly names: readonly string[];
  readonly keys: readonly string[];
  readonly description: string;
}

export interface IndexItem extends SchemaItem {
  readonly isOwned: boolean;
  readonly entry: IndexEntry;
}

export interface ConstraintItem extends SchemaItem {
  readonly definition: ConstraintDefinition;
  /** Such as `FOR (a:A) REQUIRE a.k IS UNIQUE`. */
  readonly rule: string;
}

const providers: Readonly<Record<string, string | undefined>> = {
  lookup: 'token-lookup-1.0',
  text: 'text-2.0',
  vector: 'vector-2.0',
};

export function requirementOf(definition: ConstraintDefinition): string {
  if (definition.kind === 'type') return `IS :: ${formatType(definition.type)}`;
  return { unique: 'IS UNIQUE', key: `IS ${definition.entity.toUpperCase()} KEY`, exists: 'IS NOT NULL' }[
    definition.kind
  ];
}

function described(
  noun: string,
  entity: 'node' | 'relationship',
  item: Omit<SchemaItem, 'description'>,
  rest: string,
): SchemaItem {
  const { id, name, type, names, keys } = item;
  const inner =
    names.length === 0
      ? `:<any-${entity === 'node' ? 'labels' : 'types'}>`
      : `:${names.join(':')} {${keys.join(', ')}}`;
  const schema = entity === 'node' ? `(${inner})` : `()-[${inner}]-()`;
  return { ...item, description: `${noun}( id=${id}, name='${name}', type='${type}', schema=${schema}${rest} )` };
}

export function schemaItemsOf(
  graph: Graph,
  entity: 'node' | 'relationship',
): { indexes: IndexItem[]; constraints: ConstraintItem[] } {
  const catalog = catalogOf(graph);
  const indexes = catalog.indexes.flatMap((entry): IndexItem[] => {
    const { id, definition, owningConstraint } = entry;
    if (!('entity' in definition) || definition.entity !== entity) return [];
    const { name, kind } = definition;
    const names =
      'labelOrType' in definition
        ? [definition.labelOrType]
        : 'labelsOrTypes' in definition
          ? definition.labelsOrTypes
          : [];
    const item = {
      id,
      name,
      type: kind.toUpperCase(),
      names,
      keys: 'properties' in definition ? definition.properties : [],
    };
    const rest = `, indexProvider='${providers[kind] ?? `${kind}-1.0`}'${owningConstraint === null ? '' : `, owningConstraint=${id + 1}`}`;
    return [{ ...described('Index', entity, item, rest), isOwned: owningConstraint !== null, entry }];
  });
  const constraints = catalog.constraints.flatMap(({ id, definition }): ConstraintItem[] => {
    if (definition.entity !== entity) return [];
    const { name, kind, labelOrType, properties: keys } = definition;
    const noun = { unique: 'UNIQUENESS', key: 'KEY', exists: 'PROPERTY_EXISTENCE', type: 'PROPERTY_TYPE' }[kind];
    const type = entity === 'node' && kind === 'unique' ? noun : `${entity.toUpperCase()}_${noun}`;
    const variable = quoteName(labelOrType.toLowerCase());
    const [target, values] = [
      `${variable}:${quoteName(labelOrType)}`,
      keys.map((key) => `${variable}.${quoteName(key)}`).join(','),
    ];
    const rule = `FOR ${entity === 'node' ? `(${target})` : `()-[${target}]-()`} REQUIRE ${keys.length > 1 ? `(${values})` : values} ${requirementOf(definition)}`;
    const rest = kind === 'unique' || kind === 'key' ? `, ownedIndex=${id - 1}` : '';
    return [
      { ...described('Constraint', entity, { id, name, type, names: [labelOrType], keys }, rest), definition, rule },
    ];
  });
  return { indexes, constraints };
}
