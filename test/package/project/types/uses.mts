import { type MagpieDatabase, type MagpieNode, openDatabase } from 'magpie';

export async function firstName(): Promise<string> {
  const db: MagpieDatabase = await openDatabase({ memory: true });
  const [{ p }] = await db.query<{ p: MagpieNode<{ name: string }> }>('MATCH (p) RETURN p');
  // @ts-expect-error -- Only a server has a port.
  await openDatabase({ port: 0 });
  return p.properties.name;
}
