/**
 * Large data between threads. Receiving a structured clone is one long pause, whereas this form is put together again
 * in slices. Shared parts stay shared; there must be no cycles.
 *
 * `code` is a program for a stack machine, of pairs [operation, operand], that builds each part after its children.
 */
import type { Task } from '../tasks/index.js';
import { ByteReader, ByteWriter, type Value, WholeFloat } from '../values/index.js';

export interface FlatData {
  readonly code: Int32Array;
  /** In the value codec, in the order of their first use. */
  readonly scalars: Uint8Array;
  /** The lists of keys that objects have. */
  readonly shapes: readonly (readonly string[])[];
  /** What only a structured clone can carry. */
  readonly others: readonly unknown[];
}

const Op = { SmallInteger: 0, Scalar: 1, Known: 2, Other: 3, Array: 4, Map: 5, Object: 6 } as const;

const operationsPerStep = 4096;

const isScalar = (item: unknown): item is Value =>
  item === null || item instanceof WholeFloat || ['string', 'boolean', 'bigint', 'number'].includes(typeof item);

export function flatten(root: unknown): FlatData {
  const code: number[] = [];
  const scalars = new ByteWriter();
  const shapes = new Map<string, number>();
  const others: unknown[] = [];
  /** Each part but a small integer gets the next number when it is complete. */
  const known = new Map<unknown, number>();

  function shapeOf(item: object): number {
    const keys = JSON.stringify(Object.keys(item));
    if (!shapes.has(keys)) shapes.set(keys, shapes.size);
    return shapes.get(keys)!;
  }

  function add(item: unknown): void {
    // A plain -0 is not a Cypher value, so the codec cannot carry it, and as a key of `known` it would become 0.
    if (Object.is(item, -0)) return void code.push(Op.Other, others.push(item) - 1);
    if (typeof item === 'number' && item === (item | 0)) return void code.push(Op.SmallInteger, item);
    const number = known.get(item);
    if (number !== undefined) return void code.push(Op.Known, number);
    if (isScalar(item)) {
      scalars.value(item);
      code.push(Op.Scalar, 0);
    } else if (Array.isArray(item)) {
      for (const child of item) add(child);
      code.push(Op.Array, item.length);
    } else if (item instanceof Map) {
      for (const entry of item) entry.forEach(add);
      code.push(Op.Map, item.size);
    } else if (item !== undefined && Object.getPrototypeOf(item) === Object.prototype) {
      Object.values(item as object).forEach(add);
      code.push(Op.Object, shapeOf(item as object));
    } else {
      return void code.push(Op.Other, others.push(item) - 1);
    }
    known.set(item, known.size);
  }

  add(root);
  return {
    code: Int32Array.from(code),
    scalars: new Uint8Array(scalars.finish()),
    shapes: Array.from(shapes.keys(), (keys) => JSON.parse(keys) as string[]),
    others,
  };
}

export function* inflate({ code, scalars, shapes, others }: FlatData): Task<unknown> {
  const input = new ByteReader(scalars);
  const known: unknown[] = [];
  const stack: unknown[] = [];

  function build(operation: number, operand: number): unknown {
    if (operation === Op.Scalar) return input.value();
    if (operation === Op.Array) return stack.splice(stack.length - operand);
    if (operation === Op.Map) {
      const map = new Map<unknown, unknown>();
      const first = stack.length - 2 * operand;
      for (let at = first; at < stack.length; at += 2) map.set(stack[at], stack[at + 1]);
      stack.length = first;
      return map;
    }
    const object: Record<string, unknown> = {};
    const keys = shapes[operand];
    const first = stack.length - keys.length;
    for (let index = 0; index < keys.length; index++) object[keys[index]] = stack[first + index];
    for (let index = 0; index < keys.length; index++) stack.pop();
    return object;
  }

  function runSome(from: number, to: number): void {
    for (let at = from; at < to; at += 2) {
      const [operation, operand] = [code[at], code[at + 1]];
      if (operation === Op.SmallInteger) stack.push(operand);
      else if (operation === Op.Known) stack.push(known[operand]);
      else if (operation === Op.Other) stack.push(others[operand]);
      else stack.push(known[known.push(build(operation, operand)) - 1]);
    }
  }

  for (let at = 0; at < code.length; at += 2 * operationsPerStep) {
    runSome(at, Math.min(code.length, at + 2 * operationsPerStep));
    yield;
  }
  return stack[0];
}
