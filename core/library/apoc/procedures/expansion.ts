import { type FunctionEnvironment, Refusal } from '../../../callables/index.js';
import type { Graph } from '../../../store/index.js';
import type { MemoryAccount, Value } from '../../../values/index.js';
import type { Config } from '../config.js';
import { idsOf } from '../entities.js';
import { parseRelationshipFilter, type RelationshipChoice } from '../relationship-filter.js';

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
  /** For each mark, the sets of labels that have it. The empty set stands for `*`, which only `+` knows. */
  readonly #sets: Record<string, number[][]> = { '+': [], '-': [], '/': [], '>': [] };

  constructor(
    readonly graph: Graph,
    text: string,
  ) {
    for (const [, mark, names] of text.matchAll(/\s*([-+/>]?)\s*([^|]+)/g)) {
      const labels = names
        .trim()
        .split(':')
        .filter((name) => name !== '' && !(name === '*' && (mark || '+') === '+'));
      if (names.trim() !== '') this.#sets[mark || '+'].push(labels.map((name) => graph.tokens.labels.idOf(name)));
    }
  }

  uses(mark: string): boolean {
    return this.#sets[mark].length > 0;
  }

  marks(mark: string, node: number): boolean {
    return (
      this.uses(mark) && this.#sets[mark].some((labels) => labels.every((label) => this.graph.hasLabel(node, label)))
    );
  }
}

type Uniqueness = (branch: Branch) => boolean;

/** RECENT remembers so many, and forgets the one that was met longest ago. */
const recentMax = 10_000;

function uniquenessNamed(name: string, memory: MemoryAccount): Uniqueness {
  const [, what, scope] = /^(NODE|RELATIONSHIP)_(GLOBAL|LEVEL|PATH|RECENT)$/.exec(name.toUpperCase()) ?? [];
  if (name.toUpperCase() === 'NONE') return () => true;
  if (what === undefined) throw new Refusal(`'${name}' is no supported uniqueness`);
  const idAt =
    what === 'NODE' ? (branch: Branch): number => branch.node : (branch: Branch): number => branch.relationship;
  if (scope === 'PATH') {
    return (branch) => {
      const id = idAt(branch);
      for (let earlier = branch.parent; earlier !== null; earlier = earlier.parent)
        if (idAt(earlier) === id) return false;
      return true;
    };
  }
  const seen = new Set<number>();
  return (branch) => {
    if (idAt(branch) < 0) return true;
    const key = idAt(branch) + (scope === 'LEVEL' ? branch.depth * 2 ** 31 : 0);
    const isNew = !(scope === 'RECENT' ? seen.delete(key) : seen.has(key));
    if (!isNew && scope !== 'RECENT') return false;
    seen.add(key);
    if (scope === 'RECENT' && seen.size > recentMax) seen.delete(seen.values().next().value!);
    else if (scope !== 'RECENT' && seen.size % 1024 === 0) memory.charge(1024 * 24);
    return isNew;
  };
}

const [isIncluded, isContinued] = [1, 2];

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
  readonly #endsByLabel: boolean;

  constructor(environment: FunctionEnvironment, config: Config, uniqueness: string) {
    const { graph } = environment;
    this.#environment = environment;
    this.#config = config;
    this.#isNew = uniquenessNamed(uniqueness, environment.memory);
    this.#leadIn = Number(!config.flag('beginSequenceAtStart', true));
    this.#minDepth = config.integer('minLevel', -1);
    this.#filtersStart = config.flag('filterStartNode', false) && this.#leadIn === 0;
    const sequence = config.text('sequence', '').split(',');
    const filters = (key: string, parity: number): string[] =>
      sequence.length > 1
        ? sequence.filter((_, index) => (index + this.#leadIn) % 2 === parity)
        : config.text(key, '').split(',');
    this.#labels = filters('labelFilter', 0).map((text) => new LabelFilter(graph, text));
    this.#relationships = filters('relationshipFilter', 1).map((text) => parseRelationshipFilter(graph, text));
    this.#endsByLabel = this.#labels.some((filter) => filter.uses('>') || filter.uses('/'));
    // The older name of a setting counts if the newer one has no nodes.
    const nodes = (...keys: string[]): ReadonlySet<number> =>
      new Set(idsOf(environment, 'node', keys.map((key) => config.list(key)).find((list) => list.length > 0) ?? []));
    this.#nodes = {
      ...{ end: nodes('endNodes'), terminator: nodes('terminatorNodes') },
      ...{ allowed: nodes('allowlistNodes', 'whitelistNodes'), denied: nodes('denylistNodes', 'blacklistNodes') },
    };
  }

  /** Yields the end of each path that qualifies, and `undefined` where the search can pause. */
  *from(starts: Value): Generator<Branch | undefined, void> {
    const { memory } = this.#environment;
    const [isBreadthFirst, maxDepth] = [this.#config.flag('bfs', true), this.#config.integer('maxLevel', -1)];
    let remaining = this.#config.integer('limit', -1);
    const roots = idsOf(this.#environment, 'node', starts).map((node) => ({
      node,
      relationship: -1,
      depth: 0,
      parent: null,
    }));
    // Breadth first, branches are met in the order in which they are made, so repeats can be dropped at once.
    const isNew = this.#isNew;
    // Both lists have their next branch last.
    let [waiting, nextLevel]: Branch[][] = [roots.toReversed(), []];
    roots.forEach(isNew);
    let [charged, work] = [0, 0];
    try {
      while (remaining !== 0) {
        if (waiting.length === 0) [waiting, nextLevel] = [nextLevel.reverse(), []];
        const branch = waiting.pop();
        if (branch === undefined) return;
        const verdict = isBreadthFirst || branch.depth === 0 || isNew(branch) ? this.#judge(branch) : 0;
        if (verdict & isIncluded) {
          remaining--;
          yield branch;
        }
        if (++work > 1024) {
          work = 0;
          yield undefined;
        }
        if (!(verdict & isContinued) || branch.depth === maxDepth) continue;
        const children: Branch[] = isBreadthFirst ? nextLevel : [];
        work += this.#expand(branch, (child) => (isBreadthFirst && !isNew(child)) || children.push(child));
        if (!isBreadthFirst) while (children.length > 0) waiting.push(children.pop()!);
        const needed = (waiting.length + nextLevel.length + branch.depth) * bytesPerBranch;
        if (needed > charged) memory.charge(-charged + (charged = needed + 4096));
      }
    } finally {
      memory.release(charged);
    }
  }

  /** Gives the number of children. */
  #expand(parent: Branch, take: (child: Branch) => unknown): number {
    const cycle = Math.max(1, this.#relationships.length - this.#leadIn);
    const index = parent.depth < this.#leadIn ? 0 : this.#leadIn + ((parent.depth - this.#leadIn) % cycle);
    let count = 0;
    for (const { type, direction } of this.#relationships[index] ?? this.#relationships[0]) {
      this.#environment.graph.forEachRelationship(parent.node, direction, type, (relationship, node) => {
        count++;
        // Whatever the uniqueness, APOC does not take one relationship twice in a row.
        if (relationship !== parent.relationship) take({ node, relationship, depth: parent.depth + 1, parent });
      });
    }
    return count;
  }

  /** Gives `isIncluded` and `isContinued` as bits. */
  #judge({ node, depth }: Branch): number {
    const { end, terminator, allowed, denied } = this.#nodes;
    const endsByNode = end.size + terminator.size > 0;
    const deepEnough = depth >= this.#minDepth;
    if (depth === 0 && !this.#filtersStart)
      return isContinued | (deepEnough && !this.#endsByLabel && !endsByNode ? isIncluded : 0);
    const filter = this.#labels[(depth - this.#leadIn) % this.#labels.length];
    const isLastByLabel = filter.marks('/', node);
    const isLastByNode = endsByNode && terminator.has(node);
    const isEndByLabel = isLastByLabel || filter.marks('>', node);
    const isEndByNode = isLastByNode || (endsByNode && end.has(node));
    const passes =
      !filter.marks('-', node) &&
      (denied.size === 0 || !denied.has(node)) &&
      (isEndByLabel || !filter.uses('+') || filter.marks('+', node)) &&
      (isEndByNode || allowed.size === 0 || allowed.has(node));
    if (!passes) return 0;
    const includes = deepEnough && (isEndByLabel || !this.#endsByLabel) && (isEndByNode || !endsByNode);
    return (includes ? isIncluded : 0) | (deepEnough && (isLastByLabel || isLastByNode) ? 0 : isContinued);
  }
}
