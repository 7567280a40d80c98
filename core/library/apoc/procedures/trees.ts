import {
  elementIdOf,
  endOfRelationship,
  type Entity,
  type FunctionEnvironment,
  idOf,
  labelsOfNode,
  type ProcedureTraits,
  propertiesOf,
  Refusal,
  startOfRelationship,
  typeOfRelationship,
} from '../../../callables/index.js';
import {
  asList,
  estimateBytes,
  type MapValue,
  NodeRef,
  pathElements,
  type PathRef,
  RelationshipRef,
  type Value,
} from '../../../values/index.js';
import { reading } from '../../procedure-group.js';
import { Config } from '../config.js';
import { ApocProcedures } from './group.js';
import { withoutKeys } from './writes.js';

const procedures = new ApocProcedures('apoc');
export const apocTrees = procedures.definitions;

type Tree = Map<string, Value>;

/** `['a', 'b']` keeps those keys, and `['-a']` all others. */
function filtered(properties: MapValue, filter: Value): MapValue {
  const names = asList(filter)?.map(String);
  if (names === undefined || names.length === 0 || names.includes('*')) return properties;
  const excluded = names.filter((name) => name.startsWith('-')).map((name) => name.slice(1));
  if (excluded.length > 0 && excluded.length < names.length)
    throw new Refusal('A list of properties either includes or excludes');
  return excluded.length > 0
    ? withoutKeys(properties, excluded)
    : new Map([...properties].filter(([key]) => names.includes(key)));
}

/** A node has a map for each relationship that leads to it, and its children hang on one of those. */
class TreeBuilder {
  readonly #roots = new Set<number>();
  readonly #reached = new Set<number>();
  /** For each node, the map that gets its children. */
  readonly #trees = new Map<number, Tree>();
  readonly #branches = new Map<Tree, { relationships: Set<number>; lists: Map<string, Value[]> }>();

  constructor(
    readonly environment: FunctionEnvironment,
    readonly config: Config,
    readonly lowersTypes: boolean,
  ) {}

  get roots(): Tree[] {
    return [...this.#roots].sort((a, b) => a - b).map((node) => this.#trees.get(node)!);
  }

  /** Each path hangs on its first node, and a node's children on its latest map. */
  addAsWalked(path: PathRef): void {
    const elements = pathElements(path);
    this.#addRoot(elements[0]);
    for (let at = 1; at < elements.length; at += 2)
      this.#addChild(elements[at - 1], elements[at], elements[at + 1], true);
  }

  /** Each relationship hangs on its start, which is a root unless an earlier one reached it. */
  addAsDirected(path: PathRef): void {
    const elements = pathElements(path);
    if (elements.length === 1 && !this.#reached.has(path.ids[0])) this.#addRoot(elements[0]);
    for (const relationship of elements.filter((element) => element instanceof RelationshipRef)) {
      const start = startOfRelationship(this.environment, relationship);
      if (!this.#reached.has(start.nodeId)) this.#addRoot(start);
      this.#addChild(start, relationship, endOfRelationship(this.environment, relationship), false);
    }
  }

  #addRoot(node: Entity): void {
    this.#roots.add(idOf(node));
    if (!this.#trees.has(idOf(node))) this.#trees.set(idOf(node), this.#describe(node, '', new Map()));
  }

  #addChild(from: Entity, relationship: Entity, node: Entity, takesOver: boolean): void {
    const parent = this.#trees.get(idOf(from))!;
    if (!this.#branches.has(parent)) this.#branches.set(parent, { relationships: new Set(), lists: new Map() });
    const { relationships, lists } = this.#branches.get(parent)!;
    if (relationships.size === relationships.add(idOf(relationship)).size) return;
    const [key] = this.#namesOf(relationship);
    const child = this.#describe(relationship, `${key}.`, this.#describe(node, '', new Map()));
    if (!lists.has(key)) parent.set(key, lists.set(key, []).get(key)!);
    lists.get(key)!.push(child);
    this.#reached.add(idOf(node));
    if (takesOver || !this.#trees.has(idOf(node))) this.#trees.set(idOf(node), child);
  }

  /** The labels or the type as the tree spells them, which is also how the filters name them. */
  #namesOf(entity: Entity): readonly string[] {
    if (entity instanceof NodeRef) return labelsOfNode(this.environment, entity).toSorted();
    const type = typeOfRelationship(this.environment, entity);
    return [this.lowersTypes ? type.toLowerCase() : type];
  }

  #describe(entity: Entity, prefix: string, into: Tree): Tree {
    const { environment } = this;
    const [names, filters] = [this.#namesOf(entity), this.config.map(entity instanceof NodeRef ? 'nodes' : 'rels')];
    const properties = filtered(
      propertiesOf(environment, entity)!,
      filters.get(names.find((name) => filters.has(name)) ?? '') ?? null,
    );
    environment.memory.charge(300 + estimateBytes(properties));
    into.set(`${prefix}_id`, idOf(entity)).set(`${prefix}_elementId`, elementIdOf(environment.databaseId, entity));
    if (entity instanceof NodeRef) into.set('_type', names.join(':'));
    for (const [key, value] of properties) into.set(prefix + key, value);
    return into;
  }
}

function addTrees(name: string, traits: ProcedureTraits, method: 'addAsWalked' | 'addAsDirected'): void {
  procedures.add(
    `${name}(paths? :: LIST<PATH>, lowerCaseRels = true :: BOOLEAN, config = {} :: MAP) :: (value :: MAP)`,
    traits,
    function* ({ environment }, paths: readonly (PathRef | null)[] | null, lowersTypes: boolean, settings: MapValue) {
      const config = new Config(settings);
      const builder = new TreeBuilder(environment, config, lowersTypes);
      const given = (paths ?? []).filter((path) => path !== null);
      if (config.flag('sortPaths', true)) given.sort((a, b) => b.ids.length - a.ids.length);
      for (const path of given) yield builder[method](path);
      if (given.length === 0) yield [new Map()];
      for (const tree of builder.roots) yield [tree];
    },
  );
}

addTrees(
  'paths.toJsonTree',
  reading('Nests the relationships of paths into maps, each under its start node.'),
  'addAsDirected',
);
addTrees(
  'convert.toTree',
  { ...reading('Nests paths into a map for each first node.'), deprecatedBy: 'apoc.paths.toJsonTree' },
  'addAsWalked',
);
