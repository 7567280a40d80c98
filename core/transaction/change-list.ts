/**
 * What a transaction changed, in order, with all ids and values decided. Its bytes are in the commit log, so an
 * operation keeps its number and layout for good. Ids, tokens and counts are varints; values are in the value codec.
 *
 *   1 create node          id, label count, labels, properties
 *   2 create relationship  id, type, start, end, properties
 *   3 set node property    id, key, value (null removes)
 *   4 set relationship property, likewise
 *   5 add label            node, label
 *   6 remove label         node, label
 *   7 delete node          id (with its labels and properties; its relationships are deleted on their own)
 *   8 delete relationship  id
 *   9 change schema        a `SchemaChange` as a JSON string
 *
 * Properties are a count, then a key and a value each.
 */
import { DatabaseError } from '../errors/index.js';
import type { SchemaChange } from '../index/index.js';
import { type EntityKind, NODE, RELATIONSHIP } from '../store/index.js';
import { ByteReader, ByteWriter, type Value } from '../values/index.js';

const Operation = {
  CreateNode: 1,
  CreateRelationship: 2,
  SetNodeProperty: 3,
  SetRelationshipProperty: 4,
  AddLabel: 5,
  RemoveLabel: 6,
  DeleteNode: 7,
  DeleteRelationship: 8,
  ChangeSchema: 9,
} as const;

/** Takes changes that are known to be valid. A new entity's values are not null. The arrays are not kept. */
export interface ChangeTarget {
  createNode(node: number, labels: readonly number[], keys: readonly number[], values: readonly Value[]): void;
  createRelationship(
    relationship: number,
    type: number,
    start: number,
    end: number,
    keys: readonly number[],
    values: readonly Value[],
  ): void;
  setProperty(kind: EntityKind, id: number, key: number, value: Value): void;
  addLabel(node: number, label: number): void;
  removeLabel(node: number, label: number): void;
  delete(kind: EntityKind, id: number): void;
}

export class ChangeList implements ChangeTarget {
  readonly #out = new ByteWriter(128);

  get byteLength(): number {
    return this.#out.length;
  }

  get bytes(): Uint8Array {
    return this.#out.finish();
  }

  truncate(byteLength: number): void {
    this.#out.truncate(byteLength);
  }

  createNode(node: number, labels: readonly number[], keys: readonly number[], values: readonly Value[]): void {
    this.#begin(Operation.CreateNode, node);
    this.#out.varint(labels.length);
    for (const label of labels) this.#out.varint(label);
    this.#properties(keys, values);
  }

  createRelationship(
    relationship: number,
    type: number,
    start: number,
    end: number,
    keys: readonly number[],
    values: readonly Value[],
  ): void {
    this.#begin(Operation.CreateRelationship, relationship);
    this.#out.varint(type);
    this.#out.varint(start);
    this.#out.varint(end);
    this.#properties(keys, values);
  }

  setProperty(kind: EntityKind, id: number, key: number, value: Value): void {
    this.#begin(kind === NODE ? Operation.SetNodeProperty : Operation.SetRelationshipProperty, id);
    this.#out.varint(key);
    this.#out.value(value);
  }

  addLabel(node: number, label: number): void {
    this.#begin(Operation.AddLabel, node);
    this.#out.varint(label);
  }

  removeLabel(node: number, label: number): void {
    this.#begin(Operation.RemoveLabel, node);
    this.#out.varint(label);
  }

  delete(kind: EntityKind, id: number): void {
    this.#begin(kind === NODE ? Operation.DeleteNode : Operation.DeleteRelationship, id);
  }

  changeSchema(change: SchemaChange): void {
    this.#out.u8(Operation.ChangeSchema);
    this.#out.string(JSON.stringify(change));
  }

  #begin(operation: number, id: number): void {
    this.#out.u8(operation);
    this.#out.varint(id);
  }

  #properties(keys: readonly number[], values: readonly Value[]): void {
    this.#out.varint(keys.length);
    for (let i = 0; i < keys.length; i++) {
      this.#out.varint(keys[i]);
      this.#out.value(values[i]);
    }
  }
}

export class ChangeReader {
  readonly #in: ByteReader;
  #keys: number[] = [];
  #values: Value[] = [];

  constructor(bytes: Uint8Array) {
    this.#in = new ByteReader(bytes);
  }

  get done(): boolean {
    return this.#in.done;
  }

  /** Applies up to `count` changes. It stops after a schema change, which it returns for the caller to apply. */
  applyTo(target: ChangeTarget, count: number): SchemaChange | null {
    for (let i = 0; i < count && !this.#in.done; i++) {
      const operation = this.#in.u8();
      if (operation === Operation.ChangeSchema) return JSON.parse(this.#in.string()) as SchemaChange;
      this.#apply(target, operation, this.#in.varint());
    }
    return null;
  }

  #apply(target: ChangeTarget, operation: number, id: number): void {
    const input = this.#in;
    switch (operation) {
      case Operation.CreateNode: {
        const labels: number[] = [];
        for (let count = input.varint(); count > 0; count--) labels.push(input.varint());
        this.#readProperties();
        return target.createNode(id, labels, this.#keys, this.#values);
      }
      case Operation.CreateRelationship: {
        const type = input.varint();
        const start = input.varint();
        const end = input.varint();
        this.#readProperties();
        return target.createRelationship(id, type, start, end, this.#keys, this.#values);
      }
      case Operation.SetNodeProperty:
        return target.setProperty(NODE, id, input.varint(), input.value());
      case Operation.SetRelationshipProperty:
        return target.setProperty(RELATIONSHIP, id, input.varint(), input.value());
      case Operation.AddLabel:
        return target.addLabel(id, input.varint());
      case Operation.RemoveLabel:
        return target.removeLabel(id, input.varint());
      case Operation.DeleteNode:
        return target.delete(NODE, id);
      case Operation.DeleteRelationship:
        return target.delete(RELATIONSHIP, id);
    }
    throw new DatabaseError(
      'Neo.DatabaseError.General.StorageDamageDetected',
      `A commit holds the unknown operation ${operation}.`,
    );
  }

  #readProperties(): void {
    this.#keys = [];
    this.#values = [];
    for (let count = this.#in.varint(); count > 0; count--) {
      this.#keys.push(this.#in.varint());
      this.#values.push(this.#in.value());
    }
  }
}
