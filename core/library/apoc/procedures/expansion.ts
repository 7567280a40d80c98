import { type FunctionEnvironment, Refusal } from '../../../callables/index.js';
import type { Graph } from '../../../store/index.js';
import type { Value } from '../../../values/index.js';
import { parseRelationshipFilter, type RelationshipChoice } from '../functions/general.js';
import type { Config } from './config.js';
import { idsOf } from './entities.js';

/** The end of a path, which leads back to its start. */
export interface Branch {
  readonly node: number;
  readonly relationship: number;
  readonly depth: number;
  readonly parent: Branch | null;
}

const bytesPerBranch = 72;

/** `+Allowed|-Denied|/Terminator|>End`. A name may be `*`, or several joined by `:`, which a node must all have. */
class LabelFilter {
  readonly #byMark = new Map<string, string[][]>();

  constructor(
    readonly graph: Graph,
    text: string,
  ) {
    let mark = '+';
    for (const [, own, names] of text.matchAll(/([-+/>]?)\s*([^|]+)/g)) {
      mark = own || mark;
      this.#byMark.set(mark, [...(this.#byMark.get(mark) ?? []), names.trim().split(':').filter(Boolean)]);
    }
  }

  uses(mark: string): boolean {
    return this.#byMark.has(mark);
  }

  marks(mark: string, node: number): boolean {
    const has = (name: string): boolean =>
      name === '*' || this.graph.hasLabel(node, this.graph.tokens.labels.idOf(name));
    return this.#byMark.get(mark)?.some((names) => names.every(has)) ?? false;
  }
}

type Uniqueness = (branch: Branch) => boolean;

function uniquenessNamed(name: string): Uniqueness {
  const [, what, scope] = /^(NODE|RELATIONSHIP)_(GLOBAL|LEVEL|PATH)$/.exec(name.toUpperCase()) ?? [];
  if (name.toUpperCase() === 'NONE') return () => true;
  if (what === undefined) throw new Refusal(`'${name}' is no supported uniqueness`);
  const field = what === 'NODE' ? 'node' : 'relationship';
  if (scope === 'PATH') {
    return (branch) => {
      for (let earlier = branch.parent; earlier !== null; earlier = earlier.parent)
        if (earlier[field] === branch[field]) return false;
      return true;
    };
  }
  const seen = new Set<number>();
  return (branch) => {
    const key = branch[field] + (scope === 'LEVEL' ? branch.depth * 2 ** 31 : 0);
    return branch[field] < 0 || seen.size < seen.add(key).size;
  };
}

/** The traversal behind `apoc.path.*`. */
export class Expansion {
  readonly #environment: FunctionEnvironment;
  readonly #config: Config;
  readonly #isNew: Uniqueness;
  readonly #relationships: RelationshipChoice[][];
  readonly #labels: LabelFilter[];
  /** 1 if the first relationship filter is used once, and the label filters start after it; otherwise 0. */
  readonly #leadIn: number;
  readonly #nodes: Record<'end' | 'terminator' | 'allowed' | 'denied', ReadonlySet<number>>;
  readonly #minDepth: number;
  readonly #filtersStart: boolean;

  constructor(environment: FunctionEnvironment, config: Config, uniqueness: string) {
    const { graph } = environment;
    this.#environment = environment;
    this.#config = config;
    this.#isNew = uniquenessNamed(uniqueness);
    this.#leadIn = Number(!config.flag('beginSequenceAtStart', true));
    this.#minDepth = config.number('minLevel', -1);
    this.#filtersStart = config.flag('filterStartNode', false) && this.#leadIn === 0;
    const sequence = config.text('sequence', '').split(',');
    const filters = (key: string, parity: number): string[] =>
      sequence.length > 1
        ? sequence.filter((_, index) => (index + this.#leadIn) % 2 === parity)
        : config.text(key, '').split(',');
    this.#labels = filters('labelFilter', 0).map((text) => new LabelFilter(graph, text));
    this.#relationships = filters('relationshipFilter', 1).map((text) => parseRelationshipFilter(graph, text));
    const nodes = (...keys: string[]): ReadonlySet<number> => new Set(idsOf(environment, 'node', config.list(...keys)));
    this.#nodes = {
      ...{ end: nodes('endNodes'), terminator: nodes('terminatorNodes') },
      ...{ allowed: nodes('allowlistNodes', 'whitelistNodes'), denied: nodes('denylistNodes', 'blacklistNodes') },
    };
  }

  /** Yields the end of each path that qualifies, and `undefined` where the search can pause. */
  *from(starts: Value): Generator<Branch | undefined, void> {
    const { memory } = this.#environment;
    const [isBreadthFirst, maxDepth] = [this.#config.flag('bfs', true), this.#config.number('maxLevel', -1)];
    let remaining = this.#config.number('limit', -1);
    const roots = idsOf(this.#environment, 'node', starts).map((node) => ({
      node,
      relationship: -1,
      depth: 0,
      parent: null,
    }));
    // Both lists have their next branch last.
    let [waiting, nextLevel]: Branch[][] = [roots.reverse(), []];
    let charged = 0;
    try {
      while (remaining !== 0) {
        if (waiting.length === 0) [waiting, nextLevel] = [nextLevel.reverse(), []];
        const branch = waiting.pop();
        if (branch === undefined) return;
        const { includes, continues } = this.#isNew(branch)
          ? this.#judge(branch)
          : { includes: false, continues: false };
        if (includes) remaining--;
        yield includes ? branch : undefined;
        if (!continues || branch.depth === maxDepth) continue;
        const children = this.#children(branch);
        for (const child of isBreadthFirst ? children : children.reverse())
          (isBreadthFirst ? nextLevel : waiting).push(child);
        const needed = (waiting.length + nextLevel.length + branch.depth) * bytesPerBranch;
        if (needed > charged) memory.charge(-charged + (charged = needed));
      }
    } finally {
      memory.release(charged);
    }
  }

  #children(parent: Branch): Branch[] {
    const cycle = Math.max(1, this.#relationships.length - this.#leadIn);
    const index = parent.depth < this.#leadIn ? 0 : this.#leadIn + ((parent.depth - this.#leadIn) % cycle);
    const children: Branch[] = [];
    for (const { type, direction } of this.#relationships[index] ?? this.#relationships[0]) {
      this.#environment.graph.forEachRelationship(parent.node, direction, type, (relationship, node) =>
        children.push({ node, relationship, depth: parent.depth + 1, parent }),
      );
    }
    return children;
  }

  #judge({ node, depth }: Branch): { includes: boolean; continues: boolean } {
    const { end, terminator, allowed, denied } = this.#nodes;
    const [endsByLabel, endsByNode] = [
      this.#labels.some((filter) => filter.uses('>') || filter.uses('/')),
      end.size + terminator.size > 0,
    ];
    const deepEnough = depth >= this.#minDepth;
    if (depth === 0 && !this.#filtersStart)
      return { includes: deepEnough && !endsByLabel && !endsByNode, continues: true };
    const filter = this.#labels[(depth - this.#leadIn) % this.#labels.length];
    const [isLastByLabel, isLastByNode] = [filter.marks('/', node), terminator.has(node)];
    const [isEndByLabel, isEndByNode] = [isLastByLabel || filter.marks('>', node), isLastByNode || end.has(node)];
    const passes =
      !filter.marks('-', node) &&
      !denied.has(node) &&
      (isEndByLabel || !filter.uses('+') || filter.marks('+', node)) &&
      (isEndByNode || allowed.size === 0 || allowed.has(node));
    return {
      includes: passes && deepEnough && (isEndByLabel || !endsByLabel) && (isEndByNode || !endsByNode),
      continues: passes && !(deepEnough && (isLastByLabel || isLastByNode)),
    };
  }
}
