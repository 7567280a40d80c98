import { createHash, type Hash } from 'node:crypto';
import {
  endOfRelationship,
  type Entity,
  type FunctionEnvironment,
  labelsOfNode,
  propertiesOf,
  Refusal,
  startOfRelationship,
  typeOfRelationship,
} from '../../../callables/index.js';
import { OUTGOING } from '../../../store/index.js';
import {
  asList,
  ensureRoomForList,
  isMap,
  type ListValue,
  mapOf,
  type MapValue,
  NodeRef,
  pathElements,
  PathRef,
  RelationshipRef,
  type Value,
} from '../../../values/index.js';
import { Config } from '../config.js';
import { compareUnits, javaText } from '../java/text.js';
import { Library } from './library.js';

const library = new Library('apoc');
export const apocHashing = library.definitions;

/** Java's text of a value, with the keys of maps in order and nothing for null. */
function canonicalText(environment: FunctionEnvironment, value: Value): string {
  if (value === null) return '';
  if (isMap(value))
    return `{${[...value.keys()]
      .sort()
      .map((key) => `${key}=${canonicalText(environment, value.get(key)!)}`)
      .join(', ')}}`;
  const list = asList(value);
  return list === null
    ? javaText(environment, value)
    : `[${list.map((item) => canonicalText(environment, item)).join(', ')}]`;
}

for (const algorithm of ['md5', 'sha1', 'sha256', 'sha384', 'sha512']) {
  library.addWithEnvironment(
    `util.${algorithm}(values :: LIST<ANY>) :: STRING`,
    `The ${algorithm} of some values' joined text.`,
    (environment, items: ListValue) => {
      const hash = createHash(algorithm);
      for (const item of items) hash.update(canonicalText(environment, item));
      return hash.digest('hex');
    },
  );
}

/** Checksums that depend on no id, so that equal graphs in two databases have equal ones. */
class Fingerprinter {
  readonly #config: Config;
  readonly #algorithm: string;
  /** Otherwise an entity shows only the labels, types and properties that the settings speak of. */
  readonly #isEager: boolean;

  constructor(
    readonly environment: FunctionEnvironment,
    settings: MapValue,
  ) {
    const config = (this.#config = new Config(settings));
    this.#algorithm = config
      .choice('digestAlgorithm', ['MD5', 'SHA-1', 'SHA-256', 'SHA-384', 'SHA-512'])
      .replace('-', '');
    this.#isEager = config.choice('strategy', ['LAZY', 'EAGER']) === 'EAGER';
    for (const kind of ['node', 'rel']) {
      const both = [...config.map(`${kind}AllowMap`).keys()].find((name) => config.map(`${kind}DisallowMap`).has(name));
      if (both !== undefined) throw new Refusal(`'${both}' is in both ${kind}AllowMap and ${kind}DisallowMap`);
    }
    if (config.list('mapAllowList').length > 0 && config.list('mapDisallowList').length > 0) {
      throw new Refusal('Give either mapAllowList or mapDisallowList');
    }
  }

  static excluding(environment: FunctionEnvironment, keys: ListValue): Fingerprinter {
    const settings = {
      allNodesDisallowList: keys,
      allRelsDisallowList: keys,
      mapDisallowList: keys,
      strategy: 'EAGER',
    };
    return new Fingerprinter(environment, mapOf(settings));
  }

  of(value: Value): string {
    const hash = createHash(this.#algorithm);
    this.#add(hash, value);
    return hash.digest('hex').toUpperCase();
  }

  /** The nodes in the order of their fingerprints, each with the relationships that leave it. */
  ofGraph(): string {
    const { graph, memory } = this.environment;
    ensureRoomForList(memory, graph.nodeCount, 160);
    const nodes = new Map<number, string>();
    for (let id = graph.nextNode(0); id >= 0; id = graph.nextNode(id + 1)) nodes.set(id, this.of(new NodeRef(id)));
    const hash = createHash(this.#algorithm);
    for (const [node, fingerprint] of [...nodes].sort(([, a], [, b]) => compareUnits(a, b))) {
      const steps = graph
        .relationshipsOf(node, OUTGOING)
        .map((id) => [nodes.get(graph.endOf(id))!, this.of(new RelationshipRef(id))]);
      hash.update(fingerprint);
      for (const [end, relationship] of steps.sort((a, b) => compareUnits(a.join(), b.join())))
        hash.update(end + relationship);
    }
    return hash.digest('hex').toUpperCase();
  }

  #add(hash: Hash, value: Value): void {
    const { environment } = this;
    if (value instanceof NodeRef)
      return this.#addEntity(hash, value, 'node', labelsOfNode(environment, value).toSorted());
    if (value instanceof RelationshipRef)
      return this.#addEntity(hash, value, 'rel', [typeOfRelationship(environment, value)]);
    if (isMap(value))
      return this.#addEntries(hash, value, this.#config.list('mapAllowList'), this.#config.list('mapDisallowList'));
    const parts =
      value instanceof PathRef
        ? [0, 1].flatMap((odd) => pathElements(value).filter((_, at) => at % 2 === odd))
        : asList(value);
    if (parts !== null) for (const part of parts) this.#add(hash, part);
    else if (value !== null) hash.update(javaText(environment, value));
  }

  #addEntity(hash: Hash, entity: Entity, kind: 'node' | 'rel', names: readonly string[]): void {
    const { environment } = this;
    const [allowed, barred] = ['Allow', 'Disallow'].map((verb) => [
      ...this.#config.list(`all${kind === 'node' ? 'Nodes' : 'Rels'}${verb}List`),
      ...names.flatMap((name) => asList(this.#config.map(`${kind}${verb}Map`).get(name) ?? null) ?? []),
    ]);
    const shown = names.filter(
      (name) => this.#isEager || ['Allow', 'Disallow'].some((verb) => this.#config.map(`${kind}${verb}Map`).has(name)),
    );
    hash.update(shown.join(''));
    if (entity instanceof RelationshipRef && shown.length > 0) {
      hash.update(this.of(startOfRelationship(environment, entity)) + this.of(endOfRelationship(environment, entity)));
    }
    const barredInMaps = this.#config.list('mapDisallowList');
    if (!this.#isEager && allowed.length + barred.length + barredInMaps.length === 0) return;
    const kept = [...propertiesOf(environment, entity)!].filter(
      ([key]) => (allowed.length === 0 || allowed.includes(key)) && !barred.includes(key),
    );
    this.#add(hash, new Map(kept));
  }

  #addEntries(hash: Hash, map: MapValue, allowed: ListValue, barred: ListValue): void {
    for (const key of [...map.keys()].sort()) {
      if (allowed.length > 0 ? allowed.includes(key) : !barred.includes(key)) hash.update(key + this.of(map.get(key)!));
    }
  }
}

library.addWithEnvironment(
  'hashing.fingerprint(object? :: ANY, excludedPropertyKeys = [] :: LIST<STRING>) :: STRING',
  'The MD5 of a value, node or relationship, whatever its id.',
  (environment, value: Value, keys: ListValue) => Fingerprinter.excluding(environment, keys).of(value),
);
library.addWithEnvironment(
  'hashing.fingerprinting(object? :: ANY, config = {} :: MAP) :: STRING',
  'A checksum of the chosen parts of a value, node or relationship.',
  (environment, value: Value, settings: MapValue) => new Fingerprinter(environment, settings).of(value),
);
library.addWithEnvironment(
  'hashing.fingerprintGraph(propertyExcludes = [] :: LIST<STRING>) :: STRING',
  'The MD5 of the whole graph, whatever its ids.',
  (environment, keys: ListValue) => Fingerprinter.excluding(environment, keys).ofGraph(),
);
