import { type Entity, idOf, isEntity, isVirtual, propertyOf, Refusal } from '../../../callables/index.js';
import type { Task } from '../../../tasks/index.js';
import type { GraphWriter } from '../../../transaction/index.js';
import {
  asList,
  float,
  integer,
  type IntegerValue,
  isInteger,
  isNumber,
  kindOf,
  type ListValue,
  mapOf,
  NodeRef,
  type NumberValue,
  toDouble,
  typeNameOf,
  type Value,
} from '../../../values/index.js';
import { joinTexts } from '../../cypher/strings.js';
import { addToSum } from '../../cypher/sums.js';
import { javaText, longOf } from '../java/text.js';
import { ApocProcedures, type WritingContext } from './group.js';
import { setProperties } from './writes.js';

// A statement that meets another's lock runs again once it has it, so reading and writing under a lock is atomic, and
// `retryAttempts` has nothing to do.
const procedures = new ApocProcedures('apoc');
export const apocAtomic = procedures.definitions;

function lock(writer: GraphWriter, entity: Value): Entity {
  if (!isEntity(entity)) throw new Refusal(`Expected a node or a relationship, but got ${typeNameOf(entity)}`);
  if (entity instanceof NodeRef && !isVirtual(entity)) writer.lockNode(entity.nodeId);
  else if (!isVirtual(entity)) writer.lockRelationship(idOf(entity));
  return entity;
}

function addAtomic<Arguments extends Value[]>(
  head: string,
  description: string,
  change: (context: WritingContext, entity: Entity, old: Value, ...args: Arguments) => Value | Task<Value>,
): void {
  const signature = `atomic.${head.replace('(', '(container :: ANY, propertyName :: STRING, ').replace(')', ', retryAttempts = 5 :: INTEGER)')}`;
  procedures.addWriting<[Value, string, ...Arguments]>(
    `${signature} :: (container :: ANY, property :: STRING, oldValue :: ANY, newValue :: ANY)`,
    description,
    function* (context, container, key, ...args) {
      const entity = lock(context.writer, container);
      const old = propertyOf(context.environment, entity, key);
      if (old === null) throw new Refusal(`No such property, '${key}'.`, 'org.neo4j.graphdb.NotFoundException');
      const outcome = change(context, entity, old, ...args);
      const value = typeof outcome === 'object' && outcome !== null && 'next' in outcome ? yield* outcome : outcome;
      setProperties(context.writer, entity, new Map([[key, value]]));
      yield [entity, key, head.startsWith('concat') ? javaText(context.environment, old) : old, value];
    },
  );
}

/** The property keeps its type, so a fraction that is added to an integer is dropped. */
function shifted(old: Value, amount: NumberValue): Value {
  if (!isNumber(old)) throw new Refusal(`The property is ${typeNameOf(old)}, and not a number`);
  return addToSum(old, isInteger(old) ? longOf(amount) : amount);
}

addAtomic('add(number :: NUMBER)', 'Adds to a property.', (_, __, old, amount: NumberValue) => shifted(old, amount));
addAtomic('subtract(number :: NUMBER)', 'Subtracts from a property.', (_, __, old, amount: NumberValue) =>
  shifted(old, isInteger(amount) ? integer(-BigInt(amount)) : float(-toDouble(amount))),
);
addAtomic('concat(string :: STRING)', 'Appends text to a property.', ({ environment }, _, old, text: string) =>
  joinTexts(environment.memory, [javaText(environment, old), text], ''),
);
addAtomic(
  'insert(position :: INTEGER, value :: ANY)',
  'Puts a value into a list property.',
  (_, __, old, position: IntegerValue, value: Value) => {
    const items = asList(old) ?? [old];
    if (position < 0) throw new Refusal('The position cannot be negative');
    if (kindOf(items[0] ?? value) !== kindOf(value)) throw new Refusal(`The list cannot hold ${typeNameOf(value)}`);
    return items.toSpliced(Number(position), 0, value);
  },
);
addAtomic(
  'remove(position :: INTEGER)',
  'Takes an item out of a list property.',
  (_, __, old, position: IntegerValue) => {
    const items = asList(old);
    if (items === null || position < 0 || position >= items.length)
      throw new Refusal(`The property has no position ${position}`);
    return items.toSpliced(Number(position), 1);
  },
);
addAtomic(
  'update(operation :: STRING)',
  'Sets a property to an expression of `n`, the node or relationship.',
  function* (context, entity, _, expression: string) {
    const cursor = yield* context.run(`WITH $container AS n RETURN ${expression}`, mapOf({ container: entity }));
    return (yield* cursor.next())?.[0] ?? null;
  },
);

const [nodes, rels] = ['nodes :: LIST<NODE>', 'rels :: LIST<RELATIONSHIP>'];
for (const [name, inputs, what] of [
  ['all', `${nodes}, ${rels}`, 'nodes and relationships'],
  ['nodes', nodes, 'nodes'],
  ['rels', rels, 'relationships'],
  ['read.nodes', nodes, 'nodes'],
  ['read.rels', rels, 'relationships'],
]) {
  procedures.addWriting(
    `lock.${name}(${inputs})`,
    `Keeps other transactions from changing or locking some ${what} until this one ends.`,
    ({ writer }, ...lists: ListValue[]) => {
      for (const entity of lists.flat()) lock(writer, entity);
    },
  );
}
