// `--upgrade-syntax`: statements written for Neo4j 3 and 4.
import { backtickName, type Upgrade, upgradeSyntax } from '../../grammar/index.js';
import type { Shell } from './shell.js';

const shownLengthMax = 100;

function shown(text: string): string {
  const line = text.replace(/\s+/g, ' ').trim();
  return line.length > shownLengthMax ? `${line.slice(0, shownLengthMax)}...` : line || 'nothing';
}

const constraintTypes = { unique: 'UNIQUENESS', key: '_KEY', exists: '_EXISTENCE', type: '_TYPE' };

async function dropByName(dropped: NonNullable<Upgrade['dropped']>, shell: Shell): Promise<string> {
  const [word, listing, label, condition] =
    dropped.kind === 'createIndex'
      ? ['INDEX', 'INDEXES', dropped.labelsOrTypes[0], "type = 'RANGE' AND owningConstraint IS NULL"]
      : ['CONSTRAINT', 'CONSTRAINTS', dropped.labelOrType, `type ENDS WITH '${constraintTypes[dropped.type]}'`];
  const keys = dropped.properties.map(({ name }) => name);
  const [found] = await shell.lookUp(
    `SHOW ${listing} YIELD * WHERE entityType = $entity AND labelsOrTypes = [$label] AND properties = $keys AND ${condition} RETURN name`,
    { entity: dropped.entity.toUpperCase(), label: label.name, keys },
  );
  if (found === undefined)
    throw new Error(`there is no such ${word.toLowerCase()} on ${label.name}(${keys.join(', ')}) to drop`);
  return `DROP ${word} ${backtickName(found[0] as string)}`;
}

/** The statement in today's syntax. `report` is told each thing that was rewritten. */
export async function upgradedStatement(text: string, shell: Shell, report: (change: string) => void): Promise<string> {
  const upgrade = upgradeSyntax(text);
  const upgraded = upgrade.dropped === null ? upgrade.text : await dropByName(upgrade.dropped, shell);
  const changes = upgrade.dropped === null ? upgrade.changes : [{ before: text, after: upgraded }];
  for (const change of new Set(changes.map(({ before, after }) => `rewrote ${shown(before)} as ${shown(after)}`)))
    report(change);
  return upgraded;
}

export function isUpgradable(text: string): boolean {
  const { changes, dropped } = upgradeSyntax(text);
  return changes.length > 0 || dropped !== null;
}
