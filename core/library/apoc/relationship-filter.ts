import { backtickName } from '../../../grammar/index.js';
import { BOTH, type Direction, type Graph, INCOMING, OUTGOING } from '../../store/index.js';

export interface RelationshipChoice {
  /** Null for any type. */
  readonly name: string | null;
  /** Its token, or undefined for any type. */
  readonly type: number | undefined;
  readonly direction: Direction | typeof BOTH;
}

/** Reads APOC's `KNOWS>|<LIKES|FOLLOWS`. An empty filter takes every relationship. */
export function parseRelationshipFilter(graph: Graph, filter: string | null): RelationshipChoice[] {
  const choices = (filter ?? '').split('|');
  while (choices.length > 1 && choices.at(-1) === '') choices.pop();
  return choices.map((choice) => {
    const quoted = /`(.*)`/s.exec(choice);
    const marks = quoted === null ? choice : choice.replace(quoted[0], '');
    const name = (quoted?.[1] ?? choice.replace(/[<>:]/g, '').trim()) || null;
    const direction = marks.includes('<') ? INCOMING : marks.includes('>') ? OUTGOING : BOTH;
    return { name, type: name === null ? undefined : graph.tokens.types.idOf(name), direction };
  });
}

/** The same filter, written so that no two of its choices take one relationship from one node. */
export function withoutOverlaps(graph: Graph, filter: string | null): string {
  const choices = parseRelationshipFilter(graph, filter);
  const inDirection = (mark: string, opposite: Direction): string[] => {
    const names = new Set(choices.filter(({ direction }) => direction !== opposite).map(({ name }) => name));
    return names.has(null) ? [mark] : Array.from(names, (name) => backtickName(name!) + mark);
  };
  return [...inDirection('>', INCOMING), ...inDirection('<', OUTGOING)].join('|');
}
