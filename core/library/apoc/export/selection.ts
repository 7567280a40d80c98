import {
  type Entity,
  type FunctionEnvironment,
  type ProcedureContext,
  propertiesOf,
} from '../../../callables/index.js';
import type { Graph } from '../../../store/index.js';
import type { Task } from '../../../tasks/index.js';
import {
  asList,
  isList,
  kindOf,
  type ListValue,
  NodeRef,
  PointValue,
  RelationshipRef,
  type Value,
} from '../../../values/index.js';
import type { Config } from '../config.js';
import { toJson } from '../formats/json-writer.js';
import { javaText } from '../java/text.js';
import { Subgraph } from '../subgraph.js';
import type { Output, Report } from './output.js';

/** What is exported. The lists may be walked several times. */
export interface Selection {
  /** Such as `database: nodes(3), rels(2)`. */
  readonly description: string;
  readonly isWhole: boolean;
  nodes(): Iterable<NodeRef>;
  relationships(): Iterable<RelationshipRef>;
}

export function selectAll(graph: Graph): Selection {
  return {
    description: `database: nodes(${graph.nodeCount}), rels(${graph.relationshipCount})`,
    isWhole: true,
    *nodes() {
      for (let id = graph.nextNode(0); id >= 0; id = graph.nextNode(id + 1)) yield new NodeRef(id);
    },
    *relationships() {
      for (let id = graph.nextRelationship(0); id >= 0; id = graph.nextRelationship(id + 1))
        yield new RelationshipRef(id);
    },
  };
}

export function selectionOf(kind: string, { nodes, relationships }: Subgraph): Selection {
  const description = `${kind}: nodes(${nodes.length}), rels(${relationships.length})`;
  return { description, isWhole: false, nodes: () => nodes, relationships: () => relationships };
}

export function selectValues(environment: FunctionEnvironment, kind: string, values: ListValue): Selection {
  const subgraph = new Subgraph(environment, false);
  subgraph.add(values);
  return selectionOf(kind, subgraph);
}

/** With `nodesOfRelationships`, a relationship brings its nodes along. */
export function* selectResult(context: ProcedureContext, statement: string, config: Config): Task<Selection> {
  const subgraph = new Subgraph(context.environment, config.flag('nodesOfRelationships', false));
  yield* subgraph.addRows(yield* context.run(statement, config.map('params')));
  return selectionOf('statement', subgraph);
}

/** One export at work. */
export interface Export {
  readonly context: ProcedureContext;
  readonly environment: FunctionEnvironment;
  readonly config: Config;
  readonly output: Output;
  readonly report: Report;
}

/** Java's name for the type of a property, such as `long`, or `long[]` for a list. */
export function storedTypeOf(value: Value): string {
  const list = asList(value);
  if (list !== null) return `${storedTypeOf(list[0] ?? '')}[]`;
  const kind = kindOf(value);
  return kind === 'integer' ? 'long' : kind === 'float' ? 'double' : kind.toLowerCase();
}

/** The type of each property of some entities. Integers among floats count as floats, and other mixtures as strings. */
export function* propertyTypesOf(
  environment: FunctionEnvironment,
  entities: Iterable<Entity>,
): Task<Map<string, string>> {
  const types = new Map<string, string>();
  let seen = 0;
  for (const entity of entities) {
    for (const [key, value] of propertiesOf(environment, entity)!) {
      const [known, type] = [types.get(key), storedTypeOf(value)];
      const areNumbers = [known, type].every((name) => name === 'long' || name === 'double');
      if (known !== type) types.set(key, known === undefined ? type : areNumbers ? 'double' : 'string');
    }
    if (++seen % 64 === 0) yield;
  }
  return types;
}

/** A property as the text of a cell or an element: lists and points are JSON. */
export function propertyText(environment: FunctionEnvironment, value: Value): string {
  return isList(value) || value instanceof PointValue || value instanceof Uint8Array
    ? toJson(environment, value)
    : javaText(environment, value);
}
