// Generates calls from the signatures that a server shows.
import type { Client } from '../../support/index.js';
import type { Random } from '../random.js';
import { functionProfiles } from './function-profiles.js';
import { bindingsFor, type SmallGraph } from './graphs.js';
import { procedureProfiles } from './procedure-profiles.js';
import type { Profile } from './profile.js';
import { float, integer, listOf, makerOfType, number, oneOf } from './values.js';

export interface Callable {
  name: string;
  kind: 'function' | 'aggregate' | 'procedure';
  signature: string;
  parameters: { name: string; type: string; default?: string }[];
  hasOutputs: boolean;
  writes: boolean;
  deprecated: boolean;
}

export async function callablesOf(client: Client): Promise<Callable[]> {
  const listed = (what: string, kind: string, hasOutputs: string, writes: string) =>
    client.rows(`SHOW ${what} YIELD * WHERE name STARTS WITH 'apoc.'
      RETURN {name: name, kind: ${kind}, signature: signature, parameters: argumentDescription,
        hasOutputs: ${hasOutputs}, writes: ${writes}, deprecated: isDeprecated}`);
  return [
    ...(await listed('FUNCTIONS', "CASE WHEN aggregating THEN 'aggregate' ELSE 'function' END", 'true', 'false')),
    ...(await listed('PROCEDURES', "'procedure'", 'returnDescription <> []', "mode IN ['WRITE', 'SCHEMA']")),
  ].flat();
}

export function profileOf({ name, kind }: Callable) {
  const profiles = kind === 'procedure' ? procedureProfiles : functionProfiles;
  const matching = profiles.filter(({ names }) => names.test(name.slice('apoc.'.length)));
  const args = Object.assign({}, ...matching.map((profile) => profile.args));
  return Object.assign({}, ...matching, { args }) as Profile & Required<Pick<Profile, 'args'>>;
}

function argumentsFor(callable: Callable, random: Random) {
  const { args, together, hangsOnNull } = profileOf(callable);
  const fitted = together?.(random) ?? {};
  const needed = callable.parameters.findLastIndex(({ name, default: given }) => !given || name in fitted) + 1;
  const count = random.chance(0.4) ? callable.parameters.length : random.between(needed, callable.parameters.length);
  return callable.parameters.slice(0, count).map(({ name, type }) => {
    if (random.chance(0.04) && !hangsOnNull) return 'null';
    return fitted[name] ?? (args[name] ?? makerOfType(type))(random);
  });
}

export function randomCall(callable: Callable, graph: SmallGraph, random: Random) {
  const { name, kind, hasOutputs } = callable;
  const { view } = profileOf(callable);
  const args = argumentsFor(callable, random);
  let text = `${name}(${args.join(', ')})`;
  if (kind === 'procedure') {
    const outputs = [
      ...callable.signature
        .split(') :: (')
        .at(-1)!
        .matchAll(/(\w+) ::/g),
    ].map(([, output]) => output);
    const columns = outputs
      .filter((output) => !/^(time|timeTaken|runtime)$/.test(output))
      .map((output) => `\`${output}\``)
      .join(', ');
    text = hasOutputs ? `CALL ${text} YIELD ${columns} ${view ?? `RETURN ${columns}`}` : `CALL ${text} RETURN 1`;
  } else if (kind === 'aggregate') {
    const rows = oneOf(listOf(integer, 0, 9), listOf(float), listOf(number))(random);
    text = `WITH *, ${rows} AS xs UNWIND range(0, size(xs) - 1) AS place WITH *, xs[place] AS x RETURN ${text} AS v`;
  } else {
    text = view === undefined ? `RETURN ${text} AS v` : `WITH ${text} AS v RETURN ${view} AS v`;
  }
  return bindingsFor(text, graph) + text;
}
