import type { CreateElement, MapEntry, Name, VariableId } from '../../binder/index.js';
import { TokenList } from '../../runtime/index.js';
import { type Code, js } from '../codegen/code.js';
import type { Scope } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitValue } from '../expressions/expression.js';
import { emitUnboxed } from './scan.js';

export const writeFuel = 100;

export function emitTokenList(kind: 'labels' | 'keys', names: readonly string[], stage: Stage): Code {
  return js`${stage.constant(new TokenList(names.map((name) => stage.unit.token(kind, name))))}.createIn(writer)`;
}

export function emitLabelTokens(labels: readonly Name[], scope: Scope, stage: Stage): Code {
  if (labels.every((label) => typeof label === 'string')) return emitTokenList('labels', [...new Set(labels)], stage);
  const names = labels.map((label) =>
    typeof label === 'string' ? stage.constant(label) : emitValue(label, scope, stage),
  );
  return js`dynamicLabelTokens(writer, [${names}])`;
}

/** If a key is repeated, its last entry wins. */
const distinctEntries = (entries: readonly MapEntry[]): MapEntry[] => [
  ...new Map(entries.map((entry) => [entry.key, entry])).values(),
];

/** An element's tokens and values, evaluated. */
export interface EvaluatedElement {
  /** A node's array of labels, or a relationship's type. */
  readonly tokens: Code;
  readonly keys: Code;
  readonly values: Code;
}

export function emitElementParts(element: CreateElement, scope: Scope, stage: Stage): EvaluatedElement {
  let tokens: Code;
  if (element.kind === 'node') tokens = emitLabelTokens(element.labels, scope, stage);
  else if (typeof element.type === 'string')
    tokens = js`${stage.constant(stage.unit.token('types', element.type))}.createIn(writer)`;
  else tokens = js`dynamicTypeToken(writer, ${emitValue(element.type, scope, stage)})`;
  tokens = stage.declare(tokens);

  if ('kind' in element.properties) {
    const map = stage.declare(js`entriesOf(environment, ${emitValue(element.properties, scope, stage)})`);
    return {
      tokens,
      keys: stage.declare(js`keyTokens(writer, ${map})`),
      values: stage.declare(js`[...${map}.values()]`),
    };
  }
  const entries = distinctEntries(element.properties);
  const values = stage.declare(js`[${entries.map((entry) => emitValue(entry.value, scope, stage))}]`);
  return {
    tokens,
    keys: stage.declare(
      emitTokenList(
        'keys',
        entries.map((entry) => entry.key),
        stage,
      ),
    ),
    values,
  };
}

/** The id of a node that a new relationship touches. */
export function emitEnd(variable: VariableId, scope: Scope, stage: Stage): Code {
  const { code, nullable } = emitUnboxed(scope.get(variable), 'node', stage);
  if (nullable)
    stage.line(js`if (${code} < 0) throw missingEndError(${stage.constant(stage.unit.plan.variableNames[variable])});`);
  return code;
}

/** Gives the new entity's id. */
export function emitElement(
  element: CreateElement,
  { tokens, keys, values }: EvaluatedElement,
  scope: Scope,
  stage: Stage,
): Code {
  stage.line(js`fuel -= ${writeFuel};`);
  if (element.kind === 'node') return stage.int(js`writer.createNode(${tokens}, ${keys}, ${values})`);
  const ends = [emitEnd(element.start, scope, stage), emitEnd(element.end, scope, stage)];
  return stage.int(js`writer.createRelationship(${tokens}, ${ends}, ${keys}, ${values})`);
}
