import { type FunctionEnvironment, idOf, Refusal } from '../../callables/index.js';
import { entityNotFoundError } from '../../errors/index.js';
import { asList, isInteger, NodeRef, RelationshipRef, typeNameOf, type Value } from '../../values/index.js';

/** APOC takes an entity, its id, its element id, or a list of those. */
export function idsOf({ graph }: FunctionEnvironment, kind: 'node' | 'relationship', given: Value): number[] {
  return (given === null ? [] : (asList(given) ?? [given])).map((value) => {
    let id: number;
    if (value instanceof (kind === 'node' ? NodeRef : RelationshipRef)) id = idOf(value as NodeRef | RelationshipRef);
    else if (isInteger(value)) id = Number(value);
    else if (typeof value === 'string') id = Number(/^[45]:.*:(\d+)$/.exec(value)?.[1] ?? -1);
    else throw new Refusal(`Can't convert ${typeNameOf(value)} to a ${kind}`, 'java.lang.RuntimeException');
    if (id >= 0 && id < 2 ** 31 && (kind === 'node' ? graph.hasNode(id) : graph.hasRelationship(id))) return id;
    throw entityNotFoundError(`There is no ${kind} with the id ${id}`);
  });
}
