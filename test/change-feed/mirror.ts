// A consumer of the change feed, which keeps a copy of the graph by element ids.
import { type Client, show } from '../support/index.js';

interface Entity {
  names: string[];
  ends?: string[];
  properties: Record<string, unknown>;
}

export class Mirror {
  readonly entities = new Map<string, Entity>();

  static async of(client: Client) {
    const mirror = new Mirror();
    for (const [id, names, properties] of await client.rows('MATCH (n) RETURN elementId(n), labels(n), properties(n)'))
      mirror.entities.set(id, { names, properties });
    const query = 'MATCH (a)-[r]->(b) RETURN elementId(r), [type(r)], properties(r), [elementId(a), elementId(b)]';
    for (const [id, names, properties, ends] of await client.rows(query))
      mirror.entities.set(id, { names, properties, ends });
    return mirror;
  }

  /** Works for DIFF and FULL alike, and throws if the event does not fit the copy. */
  apply({ elementId, operation, type, start, end, state: { before, after } }: any) {
    if (this.entities.has(elementId) === (operation === 'c')) throw new Error(`${operation} of ${elementId}`);
    const ends = type && [start.elementId, end.elementId];
    if (ends?.some((node: string) => !this.entities.has(node))) throw new Error(`${elementId} lacks an end`);
    const entity: Entity = this.entities.get(elementId) ?? { names: type ? [type] : [], ends, properties: {} };
    for (const [key, value] of Object.entries(before?.properties ?? {})) {
      if (show(entity.properties[key]) !== show(value)) throw new Error(`${elementId} had another ${key}`);
      delete entity.properties[key];
    }
    Object.assign(entity.properties, after?.properties);
    entity.names = [...entity.names.filter((name) => !before?.labels?.includes(name)), ...(after?.labels ?? [])];
    if (operation === 'd') this.entities.delete(elementId);
    else this.entities.set(elementId, entity);
  }

  /** Applies what came after the identifier, and gives the one to go on from. */
  async follow(client: Client, from: string) {
    const rows = await client.rows('CALL db.cdc.query($from) YIELD id, event', { from });
    for (const [, event] of rows) this.apply(event);
    return (rows.at(-1)?.[0] ?? from) as string;
  }

  lines() {
    return [...this.entities]
      .map(([id, { names, ends, properties }]) => `${id} ${names.toSorted()} ${ends} ${show(properties)}`)
      .sort();
  }
}
