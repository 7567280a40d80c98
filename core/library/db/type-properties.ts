// db.schema.nodeTypeProperties and relTypeProperties, which read every entity, and so use every core.
import {
  defineKernel,
  type KernelContext,
  type ProcedureContext,
  type ProcedureStream,
} from '../../callables/index.js';
import { type EntityKind, nextMember, NODE } from '../../store/index.js';
import type { Task } from '../../tasks/index.js';
import { formatType, isList, kindOf, typeOf, type Value, type ValueKind } from '../../values/index.js';

const idsPerMorsel = 1 << 14;
/** Fewer entities are read sooner than a worker starts. */
const parallelEntitiesMin = 100_000;
const bytesPerEntry = 256;

const javaTypeNames: Partial<Record<ValueKind, string>> = { integer: 'Long', float: 'Double', uuid: 'UUID' };

/** Cypher 5 reports the names of Neo4j's Java classes, such as `Long` and `StringArray`. */
export function javaTypeName(value: Value): string {
  if (value instanceof Uint8Array) return 'ByteArray';
  if (isList(value)) return `${javaTypeName(value[0] ?? '')}Array`;
  const kind = kindOf(value);
  return javaTypeNames[kind] ?? kind[0].toUpperCase() + kind.slice(1);
}

/** `first` is the least id that was counted. Rows are in its order, however the ids were shared among threads. */
interface Tally {
  count: number;
  first: number;
}

/** The entities that have one set of labels, or one type. */
interface Shape extends Tally {
  readonly names: readonly string[];
  readonly properties: Map<number, Tally & { readonly types: Set<string>; lastKind: ValueKind }>;
}

function* findShapes(
  { graph, memory, claimMorsel, advance }: KernelContext,
  { kind, usesJavaNames }: { kind: EntityKind; usesJavaNames: boolean },
): Task<Shape[]> {
  const shapes = new Map<unknown, Shape>();
  const note = (id: number): void => {
    const key = kind === NODE ? graph.labelsOf(id) : graph.typeOf(id);
    let shape = shapes.get(key);
    if (shape === undefined) {
      const names = typeof key === 'number' ? [graph.tokens.types.nameOf(key)] : graph.labelNamesOf(id).sort();
      memory.charge(2 * bytesPerEntry);
      shapes.set(key, (shape = { names, count: 0, first: id, properties: new Map() }));
    }
    shape.count++;
    for (const token of graph.propertyKeys(kind, id)) {
      let property = shape.properties.get(token);
      if (property === undefined) {
        memory.charge(bytesPerEntry);
        shape.properties.set(token, (property = { count: 0, first: id, types: new Set(), lastKind: 'null' }));
      }
      const value = graph.property(kind, id, token);
      property.count++;
      const valueKind = kindOf(value);
      if (valueKind === property.lastKind && typeof value !== 'object') continue;
      property.lastKind = valueKind;
      property.types.add(usesJavaNames ? javaTypeName(value) : formatType(typeOf(value)));
    }
  };
  const all = kind === NODE ? graph.nodeSet : graph.relationshipSet;
  for (;;) {
    const from = claimMorsel() * idsPerMorsel;
    let [id, seen] = [nextMember(all, from), 0];
    if (id < 0) return [...shapes.values()];
    for (; id >= 0 && id < from + idsPerMorsel; id = nextMember(all, id + 1)) {
      note(id);
      if (++seen % 64 === 0) yield;
    }
    advance(seen);
  }
}

const shapesKernel = defineKernel('db.schema.typeProperties', findShapes);

function addTally(total: Tally, part: Tally): void {
  total.count += part.count;
  total.first = Math.min(total.first, part.first);
}

function addShape(total: Shape, part: Shape): void {
  addTally(total, part);
  for (const [token, property] of part.properties) {
    const known = total.properties.get(token);
    if (known === undefined) total.properties.set(token, property);
    else addTally(known, property);
    for (const type of property.types) known?.types.add(type);
  }
}

export function* typeProperties(context: ProcedureContext, kind: EntityKind): ProcedureStream {
  const { graph, language } = context.environment;
  const total = kind === NODE ? graph.nodeCount : graph.relationshipCount;
  context.beginProgress('Reading properties', total);
  const input = { kind, usesJavaNames: language === 5 };
  const parts = yield* context.runOnWorkers(shapesKernel, input, total < parallelEntitiesMin ? 0 : Infinity);
  const shapes = new Map<string, Shape>();
  for (const shape of parts.flat()) {
    const key = JSON.stringify(shape.names);
    if (shapes.has(key)) addShape(shapes.get(key)!, shape);
    else shapes.set(key, shape);
    yield;
  }
  for (const { names, count, properties } of [...shapes.values()].sort((a, b) => a.first - b.first)) {
    const title = names.map((name) => `:\`${name}\``).join('');
    const head = kind === NODE ? [title, names] : [title];
    if (properties.size === 0) yield [...head, null, null, false];
    for (const [token, property] of [...properties].sort(([, a], [, b]) => a.first - b.first)) {
      yield [...head, graph.tokens.keys.nameOf(token), [...property.types].sort(), property.count === count];
    }
  }
}
