import { exactnessOf } from '../../paths/index.js';
import type { Search } from '../plan.js';
import { arrow, type Describer, type OperatorText, typesText } from './operator-text.js';

const exactnessTexts = {
  always: 'shortest walks are trails',
  distinctEnds: 'shortest walks are trails unless they return to the start',
  checked: 'each walk is checked',
};

function nameOf({ origin, into, spec }: Search): string {
  const ends = into ? '(Into)' : '(All)';
  if (origin === 'shortestPath') return 'ShortestPath';
  if (origin === 'selector') return `StatefulShortestPath${ends}`;
  return (spec.selection === 'all' ? 'VarLengthExpand' : 'FrontierSearch') + ends;
}

export function describeSearch(search: Search, describer: Describer): OperatorText {
  const { spec, nodes, links, into, indexName } = search;
  const pieces = spec.links.map(({ steps, min, max }, at) => {
    const body = steps.map((step) => arrow(typesText(step.types), step.direction)).join('()');
    const quantifier = links[at].trail === null ? '' : `{${min},${max === Infinity ? '' : max}}`;
    return `${steps.length > 1 ? `(()${body}())` : body}${quantifier}(${describer.nameOf(nodes[at + 1])})`;
  });
  const filters = [
    ...search.junctions.flat(),
    ...links.flatMap((link) => [...link.stepPredicates.flat(), ...link.repetitionPredicates]),
  ];
  const predicates = [...filters, ...search.residualPredicates, ...links.flatMap((link) => link.residualPredicates)];
  const exactness = exactnessOf(
    spec.links,
    spec.acyclic || spec.hasResidual || links.some((link) => link.repetitionPredicates.length > 0),
  );
  const isUnrestricted = filters.length + search.taken.length === 0 && spec.links[0].max === Infinity;
  const isDecided =
    spec.index?.covers &&
    spec.selection === 'shortest' &&
    spec.needs === 'ends' &&
    exactness !== 'checked' &&
    isUnrestricted;
  const usesIndex = indexName !== null && (into || isDecided);
  const details = [
    `(${describer.nameOf(nodes[0])})${pieces.join('')}`,
    predicates.length === 0 ? '' : ` WHERE ${predicates.map((predicate) => describer.show(predicate)).join(' AND ')}`,
    into ? '' : `, from ${describer.nameOf(nodes.at(spec.fromRight ? -1 : 0)!)}`,
    usesIndex ? `, index ${indexName}` : '',
    spec.selection === 'all' ? '' : `; ${exactnessTexts[exactness]}`,
  ].join('');
  const name = !usesIndex
    ? nameOf(search)
    : !isDecided
      ? `ReachGuarded${nameOf(search)}`
      : into
        ? 'ReachProbe'
        : 'ReachJoin';
  return { name, details, binds: [nodes[0], nodes.at(-1)!] };
}
