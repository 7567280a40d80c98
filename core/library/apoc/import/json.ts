// JSON as `apoc.export.json.*` writes it. Each entity's id is kept in a property, by which relationships find their nodes.

import { quoteName } from '../../../../grammar/index.js';
import { type FileSource, Refusal } from '../../../callables/index.js';
import { catalogOf } from '../../../index/index.js';
import { type Task, withoutPausing } from '../../../tasks/index.js';
import {
  estimateBytes,
  isList,
  isMap,
  NodeRef,
  scalarText,
  toDisplayString,
  type Value,
} from '../../../values/index.js';
import { Config } from '../config.js';
import type { Report } from '../export/output.js';
import { flattened } from '../functions/maps.js';
import type { WritingContext } from '../procedures/group.js';
import { eachJsonValue } from '../procedures/sources.js';
import {
  createNode,
  createRelationship,
  findNodes,
  labelTokens,
  setProperties,
  withoutKeys,
} from '../procedures/writes.js';
import { atPlace } from './csv.js';
import { pointOf, typedValue } from './typed-values.js';

export class JsonImport {
  readonly #idKey: string;
  readonly #nodes = new Map<string, number>();

  constructor(
    readonly context: WritingContext,
    readonly config: Config,
    readonly report: Report,
  ) {
    this.#idKey = config.text('importIdName', 'neo4jImportId');
  }

  *read(source: FileSource): Task<void> {
    let count = 0;
    yield* eachJsonValue<never>(this.context, source, true, (value) =>
      atPlace(`value ${++count}`, () => this.#take(value)),
    );
    if (!this.config.flag('cleanup', false)) return;
    for (const node of this.#nodes.values())
      yield setProperties(this.context.writer, new NodeRef(node), new Map([[this.#idKey, null]]));
  }

  #take(value: Value): void {
    const entry = new Config(isMap(value) ? value : null);
    const kind = entry.value('type');
    if (kind === 'node') return this.#createNode(entry);
    if (kind === 'relationship') return this.#createRelationship(entry);
    // The formats JSON and JSON_ID_AS_KEYS have all entities in one map.
    if (entry.value('nodes') === null) throw new Refusal("Expected a map whose 'type' is 'node' or 'relationship'");
    for (const part of [entry.value('nodes'), entry.value('rels')])
      if (isMap(part) || isList(part)) for (const item of part.values()) this.#take(item);
  }

  #createNode(entry: Config): void {
    const { writer, environment } = this.context;
    const [id, labels] = [entry.value('id'), entry.list('labels').map(String)];
    for (const label of labels) this.#requireConstraint(label);
    const properties = this.#propertiesOf(entry, labels, 'node').set(this.#idKey, id);
    environment.memory.charge(64 + estimateBytes(id));
    this.#nodes.set(toDisplayString(id), createNode(writer, labels, properties).nodeId);
    this.report.count('node', properties.size);
  }

  #createRelationship(entry: Config): void {
    const { writer } = this.context;
    const [start, end] = ['start', 'end'].map((side) => {
      const node = new Config(entry.map(side));
      const id = node.value('id');
      const stored = (): number | undefined => {
        const labels = labelTokens(writer, node.list('labels').map(String));
        return withoutPausing(findNodes(writer.graph, labels, [writer.keyToken(this.#idKey)], [id]))[0];
      };
      const found = this.#nodes.get(toDisplayString(id)) ?? stored();
      if (found === undefined) throw new Refusal(`There is no node with the id ${toDisplayString(id)}`);
      return found;
    });
    const type = entry.text('label', '');
    const properties = this.#propertiesOf(entry, [type], 'rel');
    createRelationship(writer, start, type, end, properties);
    this.report.count('relationship', properties.size + 1);
  }

  /** It keeps a file from being imported twice. */
  #requireConstraint(label: string): void {
    const { graph } = this.context.writer;
    const indexes = catalogOf(graph).byToken.node[graph.tokens.labels.idOf(label)];
    if (indexes?.some(({ unique, properties }) => unique && properties.includes(this.#idKey))) return;
    const statement = `CREATE CONSTRAINT FOR (n:${quoteName(label)}) REQUIRE n.${quoteName(this.#idKey)} IS UNIQUE`;
    throw new Refusal(
      `Missing constraint required for import. Execute this query: ${statement}`,
      'java.lang.RuntimeException',
    );
  }

  #propertiesOf(entry: Config, names: readonly string[], kind: 'node' | 'rel'): Map<string, Value> {
    const {
      config,
      context: {
        environment: { memory },
      },
    } = this;
    const types = new Map(names.flatMap((name) => [...new Config(config.map(`${kind}PropertyMappings`)).map(name)]));
    const dropped = [...names, '_all'].flatMap((name) => new Config(config.map(`${kind}PropFilter`)).list(name));
    const properties = new Map<string, Value>();
    const convert = (value: Value, type: string): Value =>
      isList(value)
        ? value.map((item) => convert(item, type))
        : isMap(value)
          ? pointOf(value)
          : value === null
            ? null
            : typedValue(memory, scalarText(value)!, type);
    for (const [key, value] of withoutKeys(entry.map('properties'), dropped)) {
      if (types.has(key)) properties.set(key, convert(value, String(types.get(key))));
      else if (isMap(value)) flattened(value, '.', `${key}.`, properties);
      else properties.set(key, value);
    }
    return properties;
  }
}
