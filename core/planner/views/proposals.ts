/**
 * Derives, from one query, the views and path indexes that might serve it. What the query fixes becomes a condition, and
 * what it compares with a parameter becomes a key. Proposals need not be right: the advisor plans the query against each.
 */

import type { BoundQuery, BoundStatement, Expression, VariableId } from '../../binder/index.js';
import { DatabaseError } from '../../errors/index.js';
import { countCollected } from '../rewrites/count-collected.js';
import { childrenOf, expressionsOf, localsOf, queriesOf, variablesDeclaredBy, variablesIn } from '../walk.js';
import { asSubquery, placesOf } from './alternatives.js';
import { type Edge, variablesOfBody } from './body.js';
import { bothWays } from './correspondence.js';
import { Draft, type ExpressionTest, type Part, type Proposal } from './draft.js';
import type { Block } from './embedding.js';
import { componentOf } from './outline.js';
import { hasPart, mentionsAny } from './tree.js';

/**
 * The whole pattern, and what is left of it beyond each distance from the nodes that the query starts at. A pattern through
 * a hub has too many matches to keep, but its far side may not.
 */
function partsOf({ body, given }: Block, admits: ExpressionTest): Part[] {
  const isKeepable = ({ link }: Edge): boolean =>
    link.kind === 'relationship' ||
    (link.max < Infinity && link.predicates.every((part) => !hasPart(part, (inner) => !admits(inner))));
  const isSought = (node: VariableId): boolean =>
    body.conditions
      .flatMap(bothWays)
      .some(
        ({ operator, left, right }) =>
          operator === '=' &&
          variablesIn(left).has(node) &&
          !mentionsAny(variablesIn(right), variablesOfBody(body)) &&
          hasPart(right, (part) => !admits(part)),
      );
  const parts: Part[] = [];
  let near = new Set(body.nodes.filter((node) => given.has(node) || isSought(node)));
  const starts = new Set(near);
  let edges = body.edges.filter(isKeepable);
  for (let count = -1; count !== edges.length;) {
    count = edges.length;
    const open = new Set(body.edges.length === 0 ? body.nodes : edges.flatMap(({ left, right }) => [left, right]));
    for (const first of open) {
      const nodes = componentOf(first, edges);
      for (const node of nodes) open.delete(node);
      const own = edges.filter(({ left }) => nodes.has(left));
      const outside = body.edges.filter((edge) => !own.includes(edge));
      const isReached = (node: VariableId): boolean =>
        mentionsAny(componentOf(node, outside), starts) || starts.size === 0;
      const borders = [...nodes].filter((node) => outside.some(({ left, right }) => left === node || right === node));
      const entry = mentionsAny(nodes, starts) ? null : (borders.find(isReached) ?? null);
      for (const hasExtensions of body.extensions.length === 0 ? [false] : [true, false])
        parts.push({ nodes: [...nodes], edges: own, entry, hasExtensions });
    }
    const touching = body.edges.filter(({ left, right }) => near.has(left) || near.has(right));
    near = new Set([...near, ...touching.flatMap(({ left, right }) => [left, right])]);
    edges = edges.filter((edge) => !touching.includes(edge));
    // An edge that no view can keep may have been all that this step went past.
    if (edges.length === count && edges.some(({ left, right }) => near.has(left) || near.has(right))) count = -1;
  }
  return parts;
}

function* blocksIn(written: BoundQuery, outer: ReadonlySet<VariableId>): Iterable<Block> {
  const query = countCollected(written);
  for (const { at, given, block } of placesOf(query, outer)) {
    const clause = query.clauses[at];
    if (block !== null) yield block;
    if (clause.kind === 'match' && clause.optional) yield* blocksIn(asSubquery(query, at, given), given);
    const inner = new Set([
      ...given,
      ...(clause.kind === 'subquery' || clause.kind === 'union' ? [] : variablesDeclaredBy(clause)),
    ]);
    for (const nested of queriesOf(clause)) yield* blocksIn(nested, inner);
    function* within(part: Expression, scope: ReadonlySet<VariableId>): Iterable<Block> {
      if (part.kind === 'subquery')
        yield* blocksIn(part.mode === 'collect' ? part.query : { ...part.query, results: null }, scope);
      for (const child of childrenOf(part)) yield* within(child, new Set([...scope, ...localsOf(part)]));
    }
    for (const expression of expressionsOf(clause)) yield* within(expression, inner);
  }
}

export function proposalsFor({ query, variables }: BoundStatement, admits: ExpressionTest): Proposal[] {
  const names = variables.map(({ name }) => name);
  const isAdmitted: ExpressionTest = (part) =>
    part.kind !== 'path' &&
    part.kind !== 'let' &&
    (part.kind !== 'subquery' || part.mode !== 'collect') &&
    admits(part);
  return [...blocksIn(query, new Set())].flatMap((block) =>
    partsOf(block, isAdmitted).flatMap((part) => {
      try {
        return new Draft(block, part, isAdmitted, names).proposals();
      } catch (error) {
        // The writer refuses what no view can have.
        if (error instanceof DatabaseError) return [];
        throw error;
      }
    }),
  );
}
