import {
  type Direction,
  findGroup,
  firstSegment,
  type Graph,
  groupDegree,
  INCOMING,
  isMember,
  nextType,
  OUTGOING,
  pairsEnd,
  pairsStart,
  segmentLimit,
  words as arena,
} from '../../store/index.js';
import type { RowBuffer } from '../tree/index.js';
import type { ConditionTest } from './conditions.js';
import type { ResolvedNode, ResolvedStep } from './resolved-pattern.js';

const words = arena;

/** Tests the graph against the parts of a pattern. */
export class Matcher {
  readonly #tests = new Map<string, ConditionTest>();

  learn(key: string, test: ConditionTest): void {
    this.#tests.set(key, test);
  }

  /** The node must exist. */
  fitsNode(graph: Graph, { labels, conditions }: ResolvedNode, node: number): boolean {
    for (let i = 0; i < labels.length; i++) if (!graph.hasLabel(node, labels[i])) return false;
    return conditions.length === 0 || this.#meets(graph, conditions, node);
  }

  fitsStep(graph: Graph, { types, conditions }: ResolvedStep, relationship: number): boolean {
    if (!graph.hasRelationship(relationship)) return false;
    return (
      (types.length === 0 || types.includes(graph.typeOf(relationship))) && this.#meets(graph, conditions, relationship)
    );
  }

  /** The set of nodes to try for a node of a pattern: those of its rarest label. */
  candidates(graph: Graph, { labels }: ResolvedNode): number {
    if (labels.length === 0) return graph.nodeSet;
    return graph.labelMembers(labels.reduce((a, b) => (graph.labelCount(b) < graph.labelCount(a) ? b : a)));
  }

  /**
   * Appends a (neighbour, relationship) row for each way to take the step from `node` to one that fits `target`, and
   * returns how many relationships it looked at.
   */
  expand(graph: Graph, node: number, step: ResolvedStep, target: ResolvedNode, pairs: RowBuffer): number {
    let seen = 0;
    if (step.direction !== 'in') seen += this.#expandSide(graph, node, step, OUTGOING, target, pairs);
    if (step.direction !== 'out') seen += this.#expandSide(graph, node, step, INCOMING, target, pairs);
    return seen;
  }

  #expandSide(
    graph: Graph,
    node: number,
    step: ResolvedStep,
    side: Direction,
    target: ResolvedNode,
    pairs: RowBuffer,
  ): number {
    // An undirected step takes a self-loop once.
    const skipped = side === INCOMING && step.direction === 'both' ? node : -1;
    const { types } = step;
    let seen = 0;
    let type = types.length > 0 ? types[0] : nextType(graph.nodeTable, node, side, 0);
    for (let next = 1; type >= 0; next++) {
      const group = findGroup(graph.adjacency(type, side), node);
      const degree = groupDegree(group);
      if (degree > 0) this.#expandGroup(graph, group, skipped, step, target, pairs);
      seen += degree;
      if (types.length === 0) type = nextType(graph.nodeTable, node, side, type + 1);
      else type = next < types.length ? types[next] : -1;
    }
    return seen;
  }

  #expandGroup(
    graph: Graph,
    group: number,
    skipped: number,
    step: ResolvedStep,
    target: ResolvedNode,
    pairs: RowBuffer,
  ): void {
    const labelled = target.labels.length === 0 ? graph.nodeSet : graph.labelMembers(target.labels[0]);
    const needsMore = target.labels.length > 1 || target.conditions.length > 0 || step.conditions.length > 0;
    let at = pairs.reserve(groupDegree(group));
    const { data } = pairs;
    for (let segment = firstSegment(group), limit = segmentLimit(group); segment < limit; segment += 2) {
      for (let pair = pairsStart(segment), end = pairsEnd(segment); pair < end; pair += 2) {
        const neighbour = words[pair];
        if (neighbour === skipped || !isMember(labelled, neighbour)) continue;
        const relationship = words[pair + 1];
        if (
          needsMore &&
          !(this.fitsNode(graph, target, neighbour) && this.#meets(graph, step.conditions, relationship))
        ) {
          continue;
        }
        data[at++] = neighbour;
        data[at++] = relationship;
      }
    }
    pairs.count = at >> 1;
  }

  #meets(graph: Graph, conditions: readonly string[], id: number): boolean {
    for (let i = 0; i < conditions.length; i++) if (!this.#tests.get(conditions[i])!(graph, id)) return false;
    return true;
  }
}
