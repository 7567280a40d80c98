import { DatabaseError, entityNotFoundError } from '../errors/index.js';
import { type SchemaChange, uncheckedForNow } from '../index/index.js';
import { BOTH, type EntityKind, type Graph, NODE, RELATIONSHIP } from '../store/index.js';
import type { Task } from '../tasks/index.js';
import { type Counters, type GraphWriter, IndexedTarget, type StatementWriter } from '../transaction/index.js';
import type { MapValue, Value } from '../values/index.js';
import type { Action } from './privilege.js';
import type { Rights } from './rights.js';
import { kindsOnWholeGraph } from './visible-graphs.js';

const detachedPerCall = 64;
const none: readonly never[] = [];

const schemaActions = {
  createIndex: ['create_index', 'Creating an index'],
  dropIndex: ['drop_index', 'Dropping an index'],
  createConstraint: ['create_constraint', 'Creating a constraint'],
  dropConstraint: ['drop_constraint', 'Dropping a constraint'],
} as const;

const tokenActions = {
  labels: ['create_label', 'label'],
  types: ['create_reltype', 'relationship type'],
  keys: ['create_propertykey', 'property key'],
} as const;

type TokenKind = keyof typeof tokenActions;

/**
 * Writes for a user whose rights are less than plain. It checks each change and passes it on to the real writer. If the
 * user has a visible graph, `graph` is a draft of that, tokens are that graph's, and each change is made there too, so a
 * statement reads its own writes. An entity that `graph` lacks counts as deleted.
 */
export class RestrictedWriter implements GraphWriter {
  readonly #rights: Rights;
  #real: StatementWriter;
  #copy: IndexedTarget | null = null;
  /** The relationships that a DETACH DELETE has yet to delete. */
  #detaching: { readonly node: number; readonly relationships: number[] } | null = null;
  /** What `#demand` has allowed already. */
  readonly #allowed = new Set<string>();

  /** The real writer must be allowed to make tokens: this one decides. */
  constructor(rights: Rights, real: StatementWriter) {
    this.#rights = rights;
    this.#real = real;
  }

  /** Goes on with another real writer. `visible` shows the version that it started from, unless nothing is hidden. */
  attach(real: StatementWriter, visible: Graph | null): void {
    this.close();
    this.#real = real;
    this.#copy = visible && new IndexedTarget(visible.fork(), uncheckedForNow);
  }

  /** Whoever has pinned `graph` may go on reading it. */
  close(): void {
    this.#copy?.graph.seal().release();
    this.#copy = null;
  }

  get graph(): Graph {
    return this.#copy?.graph ?? this.#real.graph;
  }

  get real(): StatementWriter {
    return this.#real;
  }

  get counters(): Counters {
    return this.#real.counters;
  }

  get showsAllWrites(): boolean {
    return this.#copy === null;
  }

  get transactionBytes(): number {
    return this.#real.transactionBytes;
  }

  changesFrom(byte: number): Uint8Array {
    return this.#real.changesFrom(byte);
  }

  countOverwritten(assignments: number): void {
    this.#real.countOverwritten(assignments);
  }

  labelToken(name: string): number {
    return this.#token('labels', name);
  }

  typeToken(name: string): number {
    return this.#token('types', name);
  }

  keyToken(name: string): number {
    return this.#token('keys', name);
  }

  createNode(labels: readonly number[], keys: readonly number[], values: readonly Value[]): number {
    const names = labels.map((label) => this.graph.tokens.labels.nameOf(label));
    // Unlike other changes, this one needs a grant on every label.
    for (const each of names.length === 0 ? [none] : names.map((name) => [name]))
      this.#demand('create_element', NODE, each);
    const realKeys = this.#keysToSet(NODE, names, keys, values);
    const realLabels = labels.map((label) => this.#realToken('labels', label));
    const node = this.#discreetly(() => this.#real.createNode(realLabels, realKeys, values));
    this.#copy?.createNode(node, labels, none, none);
    this.#copyProperties(NODE, node, keys, realKeys);
    return node;
  }

  createRelationship(
    type: number,
    start: number,
    end: number,
    keys: readonly number[],
    values: readonly Value[],
  ): number {
    const names = [this.graph.tokens.types.nameOf(type)];
    this.#demand('create_element', RELATIONSHIP, names);
    const realKeys = this.#keysToSet(RELATIONSHIP, names, keys, values);
    for (const node of [start, end]) this.#requireNode(node);
    const realType = this.#realToken('types', type);
    const id = this.#discreetly(() => this.#real.createRelationship(realType, start, end, realKeys, values));
    this.#copy?.createRelationship(id, type, start, end, none, none);
    this.#copyProperties(RELATIONSHIP, id, keys, realKeys);
    return id;
  }

  setNodeProperty(node: number, key: number, value: Value): void {
    this.#set(NODE, node, [key], [value], false);
  }

  setRelationshipProperty(relationship: number, key: number, value: Value): void {
    this.#set(RELATIONSHIP, relationship, [key], [value], false);
  }

  setNodeProperties(node: number, properties: MapValue, replace: boolean): void {
    this.#setMap(NODE, node, properties, replace);
  }

  setRelationshipProperties(relationship: number, properties: MapValue, replace: boolean): void {
    this.#setMap(RELATIONSHIP, relationship, properties, replace);
  }

  setNodePropertyList(node: number, keys: readonly number[], values: readonly Value[]): void {
    this.#set(NODE, node, keys, values, keys.length > 1);
  }

  setRelationshipPropertyList(relationship: number, keys: readonly number[], values: readonly Value[]): void {
    this.#set(RELATIONSHIP, relationship, keys, values, keys.length > 1);
  }

  addLabel(node: number, label: number): void {
    this.#demandOnLabel('set_label', 'Setting', label);
    this.#requireNode(node);
    this.#discreetly(() => this.#real.addLabel(node, this.#realToken('labels', label)));
    if (!this.graph.hasLabel(node, label)) this.#copy?.addLabel(node, label);
  }

  removeLabel(node: number, label: number): void {
    if (label < 0) return;
    this.#demandOnLabel('remove_label', 'Removing', label);
    this.#requireNode(node);
    this.#real.removeLabel(node, this.#realToken('labels', label));
    if (this.graph.hasLabel(node, label)) this.#copy?.removeLabel(node, label);
  }

  deleteNode(node: number): void {
    if (!this.graph.hasNode(node)) return;
    this.#demand('delete_element', NODE, this.#namesOf(NODE, node));
    this.#real.deleteNode(node);
    this.#copy?.delete(NODE, node);
  }

  deleteRelationship(relationship: number): void {
    if (!this.graph.hasRelationship(relationship)) return;
    this.#demand('delete_element', RELATIONSHIP, this.#namesOf(RELATIONSHIP, relationship));
    this.#real.deleteRelationship(relationship);
    this.#copy?.delete(RELATIONSHIP, relationship);
  }

  /** Hidden relationships stay, so the commit fails if the node has any. */
  detachDeleteNode(node: number): boolean {
    if (node < 0) return true;
    if (this.#detaching?.node !== node)
      this.#detaching = { node, relationships: this.graph.relationshipsOf(node, BOTH) };
    const { relationships } = this.#detaching;
    for (const relationship of relationships.splice(-detachedPerCall)) this.deleteRelationship(relationship);
    if (relationships.length > 0) return false;
    this.#detaching = null;
    this.deleteNode(node);
    return true;
  }

  *changeSchema(change: SchemaChange): Task<void> {
    const rights = this.#rights;
    if (change.kind === 'setTrigger' || change.kind === 'setCapture') {
      rights.demandWholeGraph('Changing triggers or the change feed');
    } else {
      const [action, what] = schemaActions[change.kind];
      if (!rights.allows(action)) throw rights.refusal(what);
    }
    if (change.kind === 'createIndex' && kindsOnWholeGraph.has(change.definition.kind)) {
      rights.demandWholeGraph('Creating a view, a path index or a reachability index');
    }
    try {
      yield* this.#real.changeSchema(change);
    } catch (error) {
      throw this.#withoutValues(error);
    }
  }

  lockSchema(): void {
    this.#real.lockSchema();
  }

  lockNode(node: number): void {
    if (this.graph.hasNode(node)) this.#real.lockNode(node);
  }

  lockRelationship(relationship: number): void {
    if (this.graph.hasRelationship(relationship)) this.#real.lockRelationship(relationship);
  }

  lockNodeMerge(labels: readonly number[], keys: readonly number[], values: readonly Value[], anchor: number): void {
    const realLabels = labels.map((label) => this.#realToken('labels', label));
    this.#real.lockNodeMerge(
      realLabels,
      keys.map((key) => this.#realToken('keys', key)),
      values,
      anchor,
    );
  }

  lockRelationshipMerge(type: number, oneEnd: number, otherEnd: number): void {
    this.#real.lockRelationshipMerge(this.#realToken('types', type), oneEnd, otherEnd);
  }

  #token(kind: TokenKind, name: string): number {
    this.#realTokenNamed(kind, name);
    return this.graph.tokens[kind].intern(name);
  }

  #realToken(kind: TokenKind, token: number): number {
    return token < 0 ? -1 : this.#realTokenNamed(kind, this.graph.tokens[kind].nameOf(token));
  }

  #realTokenNamed(kind: TokenKind, name: string): number {
    const real = this.#real;
    const token = real.graph.tokens[kind].idOf(name);
    if (token >= 0) return token;
    const [action, noun] = tokenActions[kind];
    if (!this.#rights.allows(action)) throw this.#rights.refusal(`Creating the new ${noun} '${name}'`);
    return kind === 'labels' ? real.labelToken(name) : kind === 'types' ? real.typeToken(name) : real.keyToken(name);
  }

  #namesOf(kind: EntityKind, id: number): readonly string[] {
    const { graph } = this;
    return kind === NODE ? graph.labelNamesOf(id) : [graph.tokens.types.nameOf(graph.typeOf(id))];
  }

  #demand(action: Action, kind: EntityKind, names: readonly string[], key: string | null = null): void {
    // No name has a null byte.
    const asked = `${action}\0${kind}\0${key}\0${names.join('\0')}`;
    if (this.#allowed.has(asked)) return;
    const entity = kind === NODE ? 'node' : 'relationship';
    if (this.#rights.allowsOn(action, entity, names, key)) return void this.#allowed.add(asked);
    const verb =
      key !== null ? `Setting the property '${key}' of` : action === 'create_element' ? 'Creating' : 'Deleting';
    throw this.#rights.refusal(
      `${verb} a ${entity} with the ${kind === NODE ? 'labels' : 'type'} [${names.join(', ')}]`,
    );
  }

  #demandOnLabel(action: Action, verb: string, label: number): void {
    const name = this.graph.tokens.labels.nameOf(label);
    if (!this.#rights.allows(action, name)) throw this.#rights.refusal(`${verb} the label '${name}'`);
  }

  #requireNode(node: number): void {
    if (!this.graph.hasNode(node))
      throw entityNotFoundError(`Node with id ${node} has been deleted in this transaction`);
  }

  /** The real tokens of a new entity's keys. */
  #keysToSet(kind: EntityKind, names: readonly string[], keys: readonly number[], values: readonly Value[]): number[] {
    return keys.map((key, at) => {
      if (values[at] !== null) this.#demand('set_property', kind, names, this.graph.tokens.keys.nameOf(key));
      return this.#realToken('keys', key);
    });
  }

  /** Replacing all properties leaves the hidden ones. */
  #setMap(kind: EntityKind, id: number, properties: MapValue, replace: boolean): void {
    const names = this.graph.tokens.keys;
    for (const key of replace ? this.graph.propertyKeys(kind, id) : none) {
      if (!properties.has(names.nameOf(key))) this.#set(kind, id, [key], [null], false);
    }
    const isKnown = ([name, value]: [string, Value]): boolean =>
      value !== null || this.#real.graph.tokens.keys.idOf(name) >= 0;
    const entries = [...properties].filter(isKnown);
    const keys = entries.map(([name]) => this.keyToken(name));
    this.#set(
      kind,
      id,
      keys,
      entries.map(([, value]) => value),
      true,
    );
  }

  /** The count must not tell whether a hidden property was there. */
  #set(kind: EntityKind, id: number, keys: readonly number[], values: readonly Value[], countsAll: boolean): void {
    const { graph, counters } = this;
    const counted = keys.filter(
      (key, at) => countsAll || values[at] !== null || graph.property(kind, id, key) !== null,
    );
    const count = counters.propertiesSet + counted.length;
    if (kind === NODE ? graph.hasNode(id) : graph.hasRelationship(id)) {
      const names = this.#namesOf(kind, id);
      for (const key of keys) if (key >= 0) this.#demand('set_property', kind, names, graph.tokens.keys.nameOf(key));
      const realKeys = keys.map((key) => this.#realToken('keys', key));
      this.#discreetly(() =>
        kind === NODE
          ? this.#real.setNodePropertyList(id, realKeys, values)
          : this.#real.setRelationshipPropertyList(id, realKeys, values),
      );
      this.#copyProperties(kind, id, keys, realKeys);
    }
    counters.propertiesSet = count;
  }

  #copyProperties(kind: EntityKind, id: number, keys: readonly number[], realKeys: readonly number[]): void {
    const copy = this.#copy;
    if (copy === null) return;
    keys.forEach((key, at) => {
      const value = this.#real.graph.property(kind, id, realKeys[at]);
      if (value !== copy.graph.property(kind, id, key)) copy.setProperty(kind, id, key, value);
    });
  }

  #discreetly<T>(change: () => T): T {
    try {
      return change();
    } catch (error) {
      throw this.#withoutValues(error);
    }
  }

  /** A constraint's error names other entities and their values, which may be hidden. */
  #withoutValues(error: unknown): unknown {
    if (this.#rights.readsAll || !(error instanceof DatabaseError)) return error;
    const { code, gqlStatus } = error;
    if (code.endsWith('.ConstraintValidationFailed')) {
      return new DatabaseError(code, 'Another entity already exists with the values that a constraint makes unique.');
    }
    if (!code.endsWith('.ConstraintCreationFailed')) return error;
    return new DatabaseError(code, 'Unable to create the constraint: the data does not meet it.', { gqlStatus });
  }
}
