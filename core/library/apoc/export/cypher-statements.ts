// The statements of a Cypher export. A node that no uniqueness constraint identifies gets a label and an id for the
// time of the import, by which relationships find it.

import { backtickName, quoteName } from '../../../../grammar/index.js';
import {
  endOfRelationship,
  type FunctionEnvironment,
  labelsOfNode,
  propertiesOf,
  startOfRelationship,
  typeOfRelationship,
} from '../../../callables/index.js';
import type { Graph } from '../../../store/index.js';
import {
  asList,
  fromJavaScript,
  isFloat,
  isInstant,
  isNumber,
  type MapValue,
  type NodeRef,
  type RelationshipRef,
  toDisplayString,
  toDouble,
  type Value,
} from '../../../values/index.js';
import { keysInHashOrder } from '../../hash-order.js';
import type { Config } from '../config.js';
import { compareUnits, javaInstantText } from '../java/text.js';
import { withoutKeys } from '../procedures/writes.js';
import { type ConstraintItem, requirementOf, schemaItemsOf } from '../schema-items.js';

export const [importLabel, importKey] = ['UNIQUE IMPORT LABEL', 'UNIQUE IMPORT ID'];

function literal(value: Value): string {
  if (typeof value === 'string')
    return `"${value.replace(/["\\\n\r\t]/g, (mark) => JSON.stringify(mark).slice(1, -1))}"`;
  if (isFloat(value) && isNumber(value) && !Number.isFinite(toDouble(value)))
    return `${Math.sign(toDouble(value)) || 0}.0/0.0`;
  const list = asList(value);
  if (list !== null) return `[${list.map(literal).join(', ')}]`;
  return isInstant(value)
    ? toDisplayString(value).replace(/'.*'/, () => `'${javaInstantText(value)}'`)
    : toDisplayString(value);
}

const entries = (map: Iterable<readonly [string, Value]>): string =>
  Array.from(map, ([key, value]) => `${quoteName(key)}:${literal(value)}`).join(', ');
const labelsText = (labels: readonly string[]): string => labels.map((label) => `:${quoteName(label)}`).join('');
const sorted = (map: MapValue): [string, Value][] => [...map].sort(([a], [b]) => compareUnits(a, b));
const hashed = (map: MapValue): [string, Value][] => keysInHashOrder(map.keys()).map((key) => [key, map.get(key)!]);

/** The label and values by which a node is found. */
interface Identity {
  readonly label: string;
  readonly values: MapValue;
}

/** An entity in a batch: the statement that all of its kind share, its own row, and what else sets the kind apart. */
export type BatchItem = readonly [statement: string, row: string, kind?: string];

export class CypherStatements {
  readonly #mode: 'create' | 'updateAll' | 'addStructure' | 'updateStructure';
  readonly #constraints: readonly ConstraintItem[];

  constructor(
    readonly environment: FunctionEnvironment,
    config: Config,
  ) {
    this.#mode = config.choice('cypherFormat', ['create', 'updateAll', 'addStructure', 'updateStructure']);
    this.#constraints = schemaItemsOf(environment.graph, 'node').constraints.filter(({ type }) =>
      /UNIQUENESS|KEY/.test(type),
    );
  }

  get writesNodes(): boolean {
    return this.#mode !== 'updateStructure';
  }

  /** The other modes change a graph that has its schema already. */
  get writesSchema(): boolean {
    return this.#mode === 'create' || this.#mode === 'updateAll';
  }

  identityOf(node: NodeRef, properties: MapValue = propertiesOf(this.environment, node)!): Identity {
    const labels = labelsOfNode(this.environment, node);
    const own = this.#constraints.find(
      ({ names, keys }) => labels.includes(names[0]) && keys.every((key) => properties.has(key)),
    );
    if (own === undefined) return { label: importLabel, values: new Map([[importKey, node.nodeId]]) };
    return { label: own.names[0], values: new Map(own.keys.map((key) => [key, properties.get(key)!])) };
  }

  node(node: NodeRef, properties: MapValue): string {
    const { label, values, others, rest } = this.#partsOf(node, properties);
    if (this.#mode === 'create') {
      const [labels, all] =
        label === importLabel
          ? [
              [...others, label],
              [...sorted(rest), ...values],
            ]
          : [[label, ...others].sort(), sorted(properties)];
      return `CREATE (${labelsText(labels)} {${entries(all)}});\n`;
    }
    const changes = [...this.#assignments('n', rest), ...others.map((other) => `n:${quoteName(other)}`)];
    const setting =
      changes.length === 0 ? '' : `${this.#mode === 'addStructure' ? ' ON CREATE' : ''} SET ${changes.join(', ')}`;
    return `MERGE (n:${quoteName(label)}{${entries(values)}})${setting};\n`;
  }

  relationship(relationship: RelationshipRef, properties: MapValue): string {
    const [start, end] = this.#endsOf(relationship).map(
      ({ label, values }, at) => `(n${at + 1}:${quoteName(label)}{${entries(values)}})`,
    );
    const type = quoteName(typeOfRelationship(this.environment, relationship));
    if (this.#createsRelationships) {
      return `MATCH ${start}, ${end} CREATE (n1)-[r:${type}${properties.size > 0 ? ` {${entries(sorted(properties))}}` : ''}]->(n2);\n`;
    }
    const setting =
      properties.size === 0
        ? ''
        : `${this.#mode === 'updateStructure' ? ' ON CREATE' : ''} SET ${this.#assignments('r', properties).join(', ')}`;
    return `MATCH ${start}, ${end} MERGE (n1)-[r:${type}]->(n2)${setting};\n`;
  }

  nodeInBatch(node: NodeRef, properties: MapValue): BatchItem {
    const identity = this.#partsOf(node, properties);
    const { others, rest } = identity;
    const [verb, when] = [
      this.#mode === 'create' ? 'CREATE' : 'MERGE',
      this.#mode === 'addStructure' ? ' ON CREATE' : '',
    ];
    const labelling = others.length > 0 ? ` SET n${labelsText(others)}` : '';
    const statement = `${verb} ${this.#lookUp('n', identity, 'row')}${when} SET n += row.properties${labelling};\n`;
    return [statement, `{${this.#rowKeys(identity)}, properties:{${entries(hashed(rest))}}}`];
  }

  relationshipInBatch(relationship: RelationshipRef, properties: MapValue): BatchItem {
    const [start, end] = this.#endsOf(relationship);
    const labels = [startOfRelationship, endOfRelationship].map((endOf) =>
      labelsOfNode(this.environment, endOf(this.environment, relationship)),
    );
    const joining = `${this.#createsRelationships ? 'CREATE' : 'MERGE'} (start)-[r:${quoteName(typeOfRelationship(this.environment, relationship))}]->(end)`;
    const statement = `MATCH ${this.#lookUp('start', start, 'row.start')}\nMATCH ${this.#lookUp('end', end, 'row.end')}\n${joining} SET r += row.properties;\n`;
    return [
      statement,
      `{start: {${this.#rowKeys(start)}}, end: {${this.#rowKeys(end)}}, properties:{${entries(hashed(properties))}}}`,
      JSON.stringify(labels),
    ];
  }

  get #createsRelationships(): boolean {
    return this.#mode === 'create' || this.#mode === 'addStructure';
  }

  #partsOf(node: NodeRef, properties: MapValue): Identity & { others: string[]; rest: MapValue } {
    const { label, values } = this.identityOf(node, properties);
    const others = labelsOfNode(this.environment, node)
      .filter((name) => name !== label)
      .sort();
    return { label, values, others, rest: withoutKeys(properties, [...values.keys()]) };
  }

  #endsOf(relationship: RelationshipRef): Identity[] {
    return [startOfRelationship(this.environment, relationship), endOfRelationship(this.environment, relationship)].map(
      (node) => this.identityOf(node),
    );
  }

  #assignments(variable: string, properties: MapValue): string[] {
    return sorted(properties).map(([key, value]) => `${variable}.${quoteName(key)}=${literal(value)}`);
  }

  #lookUp(variable: string, { label, values }: Identity, row: string): string {
    return `(${variable}:${quoteName(label)}{${Array.from(values.keys(), (key) => `${quoteName(key)}: ${row}.${rowKeyOf(key)}`).join(', ')}})`;
  }

  #rowKeys({ values }: Identity): string {
    return Array.from(values, ([key, value]) => `${rowKeyOf(key)}:${literal(value)}`).join(', ');
  }
}

/** A row has its own entry `properties`. */
const rowKeyOf = (key: string): string =>
  key === importKey ? '_id' : key === 'properties' ? '_properties' : quoteName(key);

/** The indexes and constraints whose labels or types pass a test. */
export function schemaStatements(
  graph: Graph,
  config: Config,
  isWanted: (names: readonly string[]) => boolean,
): { indexes: string[]; constraints: string[] } {
  const guard = config.flag('ifNotExists', false) ? ' IF NOT EXISTS' : '';
  const [indexes, constraints]: string[][] = [[], []];
  for (const entity of ['node', 'relationship'] as const) {
    const items = schemaItemsOf(graph, entity);
    const pattern = (variable: string, names: readonly string[]): string => {
      const inner = `${variable}:${names.map(quoteName).join('|')}`;
      return entity === 'node' ? `(${inner})` : `()-[${inner}]-()`;
    };
    for (const {
      entry: { definition },
      name,
      type,
      names,
      keys,
    } of items.indexes.filter((index) => !index.isOwned && index.type !== 'LOOKUP' && isWanted(index.names))) {
      const variable = entity === 'node' ? 'n' : 'rel';
      const on =
        type === 'FULLTEXT'
          ? `EACH [${keys.map((key) => `${variable}.${backtickName(key)}`).join(',')}]`
          : `(${keys.map((key) => `${variable}.${quoteName(key)}`).join(', ')})`;
      // A search names its index, and a vector index is useless without its settings.
      const isNamed = /FULLTEXT|VECTOR/.test(type) || config.flag('saveIndexNames', false);
      const options =
        definition.kind === 'vector'
          ? ` OPTIONS {indexConfig: ${toDisplayString(fromJavaScript(definition.config))}}`
          : '';
      indexes.push(
        `CREATE ${type} INDEX${isNamed ? ` ${quoteName(name)}` : ''}${guard} FOR ${pattern(variable, names)} ON ${on}${options};\n`,
      );
    }
    for (const { name, names, keys, definition } of items.constraints.filter((constraint) =>
      isWanted(constraint.names),
    )) {
      const variable = entity === 'node' ? 'node' : 'rel';
      const values = keys.map((key) => `${variable}.${quoteName(key)}`).join(', ');
      constraints.push(
        `CREATE CONSTRAINT ${quoteName(name)}${guard} FOR ${pattern(variable, names)} REQUIRE (${values}) ${requirementOf(definition)};\n`,
      );
    }
  }
  return { indexes: indexes.sort(), constraints: constraints.sort() };
}
