import {
  type CreatePatternIndex,
  type CreateView,
  type Expression,
  type LabelExpression,
  type Language,
  type MapLiteral,
  type NodePattern,
  quoteName,
  type RelationshipPattern,
  type Span,
} from '../../grammar/index.js';
import type {
  IndexDefinition,
  IndexedPattern,
  PathMaintenance,
  PatternNode,
  PatternStep,
  ViewDefinition,
} from '../index/index.js';
import { type SchemaContext, syntaxError } from './constants.js';
import { flag, oneOf, readOptions } from './options.js';

const directions = { outgoing: 'out', incoming: 'in', both: 'both' } as const;

export function viewDefinition(context: SchemaContext, { query }: CreateView): ViewDefinition {
  return { kind: 'view', name: '', query: textOf(context, query), language: languageOf(context) };
}

/** The definition of a path or reachability index, with no name yet. */
export function patternIndexDefinition(context: SchemaContext, command: CreatePatternIndex): IndexDefinition {
  const { matched, patterns, on, options } = command;
  if (patterns.every(({ elements }) => elements.length === 1 && elements[0].kind === 'nodePattern')) {
    throw syntaxError(context, 'An indexed pattern needs at least one relationship', matched.start);
  }
  const chain = chainOf(context, command);
  if (command.type === 'REACHABILITY') return reachabilityDefinition(context, command, chain);
  const settings = { maintenance: oneOf(['auto', 'smt', 'tbt'], 'auto') };
  const maintenance = readOptions(context, 'path', settings, options).maintenance as PathMaintenance;
  if (chain !== null && context.indexes.chains.canTranslate(chain))
    return { kind: 'path', name: '', pattern: chain, maintenance };
  const [pattern, keys] = [textOf(context, matched), on.map((key) => textOf(context, key))];
  return { kind: 'pattern', name: '', pattern, on: keys, language: languageOf(context), maintenance };
}

function reachabilityDefinition(
  context: SchemaContext,
  { matched: { start }, options }: CreatePatternIndex,
  chain: IndexedPattern | null,
): IndexDefinition {
  if (chain === null || chain.where !== null || chain.nodes.some((node) => node.labels.length > 0)) {
    const rule = 'A reachability index is a plain chain of relationship types, with no label, predicate, length or ON';
    throw syntaxError(context, rule, start);
  }
  const anySubset = readOptions(context, 'reachability', { anySubset: flag(false) }, options).anySubset === true;
  if (anySubset && chain.steps.length > 1) throw syntaxError(context, '`anySubset` needs a pattern of one step', start);
  const steps = chain.steps.map(({ types, direction }) => ({ types, direction }));
  return { kind: 'reachability', name: '', steps, anySubset };
}

const textOf = ({ text }: SchemaContext, { start, end }: Span): string => text.slice(start, end);
const languageOf = ({ environment }: SchemaContext): Language => (environment.language === 25 ? '25' : '5');

/** The elements of a pattern that is one chain of single steps, with plain labels and types and no variable twice. */
function plainElementsOf({ patterns, on }: CreatePatternIndex): (NodePattern | RelationshipPattern)[] | null {
  const [{ variable, selector, mode, elements }] = patterns;
  if (patterns.length > 1 || on.length > 0 || (variable ?? selector ?? mode) !== undefined) return null;
  const plain = elements.filter((element, position): element is NodePattern | RelationshipPattern => {
    if (position % 2 === 0) return element.kind === 'nodePattern' && namesIn(element.labels, 'labelAnd') !== null;
    if (element.kind !== 'relationshipPattern' || (element.length ?? element.quantifier) !== undefined) return false;
    return namesIn(element.types, 'labelOr') !== null;
  });
  const names = plain.flatMap((element) => element.variable?.name ?? []);
  const hasParameter = plain.some(({ properties }) => properties?.kind === 'parameter');
  return plain.length === elements.length && new Set(names).size === names.length && !hasParameter ? plain : null;
}

/** Null if the pattern is more than a plain chain. Its property maps and inline conditions become one WHERE. */
function chainOf(context: SchemaContext, command: CreatePatternIndex): IndexedPattern | null {
  const elements = plainElementsOf(command);
  if (elements === null) return null;
  const taken = new Set(elements.flatMap((element) => element.variable?.name ?? []));
  const nodes: PatternNode[] = [];
  const steps: PatternStep[] = [];
  const conditions: Expression[] = [];
  const conjuncts: string[] = [];
  elements.forEach((element, position) => {
    let variable = element.variable?.name ?? null;
    for (const { key, value } of (element.properties as MapLiteral | undefined)?.entries ?? []) {
      variable ??= freshName(taken, element.kind === 'nodePattern' ? `n${position / 2}` : `r${(position - 1) / 2}`);
      conjuncts.push(`${quoteName(variable)}.${quoteName(key.name)} = ${operandText(context, value)}`);
    }
    if (element.where) conditions.push(element.where);
    if (element.kind === 'nodePattern') nodes.push({ variable, labels: namesIn(element.labels, 'labelAnd')! });
    else steps.push({ variable, types: namesIn(element.types, 'labelOr')!, direction: directions[element.direction] });
  });
  if (command.where) conditions.push(command.where);
  const isAlone = conditions.length + conjuncts.length === 1;
  for (const condition of conditions) conjuncts.push((isAlone ? textOf : operandText)(context, condition));
  return { nodes, steps, where: conjuncts.length === 0 ? null : conjuncts.join(' AND ') };
}

function freshName(taken: Set<string>, wanted: string): string {
  let name = wanted;
  while (taken.has(name)) name += '_';
  taken.add(name);
  return name;
}

function operandText({ text }: SchemaContext, expression: Expression): string {
  const written = text.slice(expression.start, expression.end);
  return 'value' in expression ? written : `(${written})`;
}

/** Null if the expression has any other operator. */
function namesIn(labels: LabelExpression | undefined, joinedBy: 'labelAnd' | 'labelOr'): string[] | null {
  if (labels === undefined) return [];
  if (labels.kind === 'labelName') return [labels.name];
  if (labels.kind !== joinedBy) return null;
  const parts = labels.operands.map((operand) => namesIn(operand, joinedBy));
  return parts.every((part) => part !== null) ? [...new Set(parts.flat())] : null;
}
