import {
  elementIdOf,
  endOfRelationship,
  type Entity,
  type FunctionEnvironment,
  idOf,
  isDeleted,
  isEntity,
  isVirtual,
  labelsOfNode,
  propertiesOf,
  propertyOf,
  startOfRelationship,
  typeOfRelationship,
} from '../../callables/index.js';
import { NodeRef, PathRef, RelationshipRef, type Value, VirtualPath } from '../../values/index.js';
import { invalidInput, stringArgument } from '../arguments.js';
import { FunctionGroup } from '../function-group.js';
import { keysInHashOrder } from '../hash-order.js';

const scalars = new FunctionGroup('Scalar');
const lists = new FunctionGroup('List');
const predicates = new FunctionGroup('Predicate');

export const graphElementGroups = [scalars, lists, predicates];

function entityArgument(name: string, value: Value): Entity {
  if (!isEntity(value)) throw invalidInput(name, 'a NODE or a RELATIONSHIP', value);
  return value;
}

function relationshipArgument(name: string, value: Value): RelationshipRef {
  if (!(value instanceof RelationshipRef)) throw invalidInput(name, 'a RELATIONSHIP', value);
  return value;
}

function pathIds(name: string, value: Value): readonly number[] {
  if (!(value instanceof PathRef)) throw invalidInput(name, 'a PATH', value);
  return value.ids;
}

function entriesArgument(name: string, environment: FunctionEnvironment, value: Value): ReadonlyMap<string, Value> {
  // In Neo4j a deleted node has no entries, while asking a deleted relationship is an error.
  if (value instanceof NodeRef && isDeleted(environment, value)) return new Map();
  const entries = propertiesOf(environment, value);
  if (entries === null) throw invalidInput(name, 'a NODE, a RELATIONSHIP or a MAP', value);
  return entries;
}

scalars.strict('id(input :: NODE | RELATIONSHIP) :: INTEGER', 'The number of a node or relationship.', (_, input) =>
  idOf(entityArgument('id', input)),
);
scalars.strict(
  'elementId(input :: NODE | RELATIONSHIP) :: STRING',
  'The identifier of a node or relationship.',
  ({ databaseId }, input) => elementIdOf(databaseId, entityArgument('elementId', input)),
);
scalars.strict('type(input :: RELATIONSHIP) :: STRING', 'The type of a relationship.', (environment, input) =>
  typeOfRelationship(environment, relationshipArgument('type', input)),
);
scalars.strict(
  'startNode(input :: RELATIONSHIP) :: NODE',
  'The node that a relationship leaves.',
  (environment, input) => startOfRelationship(environment, relationshipArgument('startNode', input)),
);
scalars.strict(
  'endNode(input :: RELATIONSHIP) :: NODE',
  'The node that a relationship reaches.',
  (environment, input) => endOfRelationship(environment, relationshipArgument('endNode', input)),
);
scalars.strict(
  'properties(input :: NODE | RELATIONSHIP | MAP) :: MAP',
  'All properties, as a map.',
  (environment, input) => entriesArgument('properties', environment, input),
);
scalars.strict(
  'length(input :: PATH) :: INTEGER',
  'The number of relationships in a path.',
  (_, input) => pathIds('length', input).length >> 1,
);
scalars.alias('path_length', 'length', 25);

lists.strict(
  'keys(input :: NODE | RELATIONSHIP | MAP) :: LIST<STRING>',
  'The names of all properties or entries.',
  (environment, input) => {
    const { graph } = environment;
    if (input instanceof NodeRef && !isVirtual(input) && graph.hasNode(input.nodeId))
      return graph.nodePropertyKeys(input.nodeId).map((key) => graph.tokens.keys.nameOf(key));
    const keys = [...entriesArgument('keys', environment, input).keys()];
    return isEntity(input) ? keys : keysInHashOrder(keys);
  },
);
lists.strict('labels(input :: NODE) :: LIST<STRING>', 'The labels of a node.', (environment, input) => {
  if (!(input instanceof NodeRef)) throw invalidInput('labels', 'a NODE', input);
  return labelsOfNode(environment, input);
});
lists.strict('nodes(input :: PATH) :: LIST<NODE>', 'The nodes along a path.', (_, input) => {
  if (input instanceof VirtualPath) return input.elements.filter((_, index) => index % 2 === 0);
  const [ids, nodes] = [pathIds('nodes', input), [] as Value[]];
  for (let index = 0; index < ids.length; index += 2) nodes.push(new NodeRef(ids[index]));
  return nodes;
});
lists.strict('relationships(input :: PATH) :: LIST<RELATIONSHIP>', 'The relationships along a path.', (_, input) => {
  if (input instanceof VirtualPath) return input.elements.filter((_, index) => index % 2 === 1);
  const [ids, relationships] = [pathIds('relationships', input), [] as Value[]];
  for (let index = 1; index < ids.length; index += 2) relationships.push(new RelationshipRef(ids[index]));
  return relationships;
});

predicates.strict(
  '[25] property_exists(element :: NODE | RELATIONSHIP, propertyKeyName :: STRING) :: BOOLEAN',
  'Whether a node or relationship has a property.',
  (environment, element, key) =>
    propertyOf(environment, entityArgument('property_exists', element), stringArgument('property_exists', key)) !==
    null,
);
