import type { Hint, MatchClause as MatchSyntax, PatternBody } from '../../grammar/index.js';
import { bindAs, bindPredicate } from './bind-expression.js';
import { bindPatterns } from './bind-pattern.js';
import type { VariableId } from './bound-expression.js';
import type { PathPattern } from './bound-pattern.js';
import type { Assignment, Clause, MatchClause, PlanHint } from './bound-query.js';
import { read } from './context.js';
import type { Scope } from './scope.js';
import { isOnly, T } from './static-type.js';
import { findNode } from './syntax-search.js';

type Matched = Pick<PatternBody, 'patterns' | 'mode' | 'where'>;

/** A MATCH, or the pattern of an expression. */
export function bindPatternBody(scope: Scope, { patterns, mode, where }: Matched): MatchClause {
  return {
    kind: 'match',
    optional: false,
    paths: bindPatterns(scope, patterns, mode),
    where: where === undefined ? null : bindPredicate(scope, where),
    repeatable: mode?.kind === 'repeatableElements',
  };
}

export function bindMatch(scope: Scope, syntax: MatchSyntax): MatchClause {
  const clause = { ...bindPatternBody(scope, syntax), optional: syntax.optional };
  if (!isConnected(clause.paths)) {
    const description =
      'Some patterns of this MATCH share no variable, so every match of one is paired with every match of the other.';
    scope.context.notify('cartesianProduct', syntax, description);
  }
  const hints = syntax.hints.flatMap((hint) => bindHint(scope, syntax, hint));
  return hints.length === 0 ? clause : { ...clause, hints };
}

/**
 * In Neo4j a path is put together from its parts, so one whose parts were all bound before is there even if its
 * OPTIONAL MATCH fails. `firstNew` is the first variable that the clause has declared.
 */
export function keepBoundPaths(scope: Scope, { optional, paths }: MatchClause, firstNew: VariableId): Clause[] {
  const items = paths.flatMap(({ variable, nodes, links }): Assignment[] => {
    const relationships = links.map((link) => (link.kind === 'repeat' ? link.trail : link.variable));
    if (!optional || variable === null || [...nodes, ...relationships].some((id) => id >= firstNew)) return [];
    const name = scope.context.variables[variable].name!;
    const { id } = scope.set(name, scope.context.newVariable(name, T.path));
    return [{ variable: id, expression: { kind: 'path', start: read(nodes[0]), links: relationships.map(read) } }];
  });
  return items.length === 0 ? [] : [{ kind: 'project', items }];
}

function isConnected(paths: readonly PathPattern[]): boolean {
  if (paths.length === 1) return true;
  const pathsByNode = new Map<VariableId, PathPattern[]>();
  for (const path of paths) {
    for (const node of path.nodes) pathsByNode.set(node, [...(pathsByNode.get(node) ?? []), path]);
  }
  const reached = new Set([paths[0]]);
  for (const path of reached) {
    for (const neighbour of path.nodes.flatMap((node) => pathsByNode.get(node)!)) reached.add(neighbour);
  }
  return reached.size === paths.length;
}

/** A hint must make sense, as in Neo4j. */
function bindHint(scope: Scope, match: MatchSyntax, hint: Hint): PlanHint[] {
  const { context } = scope;
  const refuse = (message: string): never =>
    context.failWith('Neo.ClientError.Statement.SyntaxError', hint, ['42N76', '42N77'], message);
  if (hint.kind === 'pathIndexHint') {
    context.requiredIndexes.add(hint.name);
    return [];
  }
  if (hint.kind === 'expandHint') context.fail(hint, '42I06', 'There is no hint USING EXPAND.');
  if ('variables' in hint) {
    const nodes = hint.variables.map((variable) => bindAs(scope, variable, T.node, 'operand').expression);
    if (findNode(match.patterns, (node) => node.kind === 'relationshipPattern') === undefined) {
      refuse('This hint needs a pattern with a relationship.');
    }
    return nodes.flatMap((node) => (node.kind === 'variable' ? [{ kind: 'join', variable: node.variable }] : []));
  }
  const { type, expression } = bindAs(scope, hint.variable, T.entity, 'operand');
  const variables = expression.kind === 'variable' ? [expression.variable] : [];
  const conditions = [match.patterns, match.where];
  const labelOrType = hint.labelOrType.name;
  if (findNode(conditions, (node) => node.kind === 'labelName' && node.name === labelOrType) === undefined) {
    refuse(`The hint names \`${labelOrType}\`, which this MATCH does not ask of \`${hint.variable.name}\`.`);
  }
  if (hint.kind === 'scanHint') return variables.map((variable) => ({ kind: 'scan', variable }));
  const properties = hint.properties.map(({ name }) => name);
  for (const key of properties) {
    if (findNode(conditions, (node) => (node.key as { name?: string } | undefined)?.name === key) !== undefined)
      continue;
    refuse(`The hint names the property \`${key}\`, on which this MATCH has no condition.`);
  }
  const entity = isOnly(type, T.relationship) ? 'relationship' : 'node';
  context.indexHints.push({ entity, labelOrType, properties, indexType: hint.indexType ?? null });
  const indexKind = hint.indexType?.toLowerCase() ?? null;
  return variables.map((variable) => ({ kind: 'index', variable, labelOrType, properties, indexKind }));
}
