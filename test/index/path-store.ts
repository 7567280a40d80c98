// Path indexes over a bare store, without Cypher, and the naive search that they are compared with.
import * as indexes from '#dist/core/index/index.js';
import { createGraph } from '#dist/core/store/index.js';
import { finish } from './support.js';

/** `(:A)-[:X|Y]->()<-[]-(:B:C)`, where a `?` in a node or step asks that its property `on` is true. */
export function patternOf(text: string) {
  const names = (inner: string) => inner.match(/\w+/g) ?? [];
  const nodes = [...text.matchAll(/\((.*?)\)/g)].map(([, inner]) => ({ variable: null, labels: names(inner) }));
  const steps = [...text.matchAll(/(<?)-\[(.*?)\]-(>?)/g)].map(([, left, inner, right]) => ({
    variable: null,
    types: names(inner),
    direction: left ? 'in' : right ? 'out' : 'both',
  }));
  const marked = text.match(/\(.*?\)|\[.*?\]/g).flatMap((part, position) => (part.includes('?') ? [position] : []));
  return { nodes, steps, where: marked.length === 0 ? null : JSON.stringify(marked) };
}

function isOn(graph, position: number, id: number) {
  return graph.property(position % 2, id, graph.tokens.keys.idOf('on')) === true;
}

function compileConditions({ where }) {
  return JSON.parse(where).map((position) => ({
    position,
    key: `on ${position % 2}`,
    properties: ['on'],
    test: (graph, id) => isOn(graph, position, id),
  }));
}

/** Every matching path, found by trying every relationship at every step. */
export function naivePaths(graph, { nodes, steps, where }): string[] {
  const meets = (position, id) => !JSON.parse(where ?? '[]').includes(position) || isOn(graph, position, id);
  const fits = (node, at) =>
    nodes[at].labels.every((label) => graph.labelNamesOf(node).includes(label)) && meets(2 * at, node);
  let paths = idsOf((from) => graph.nextNode(from))
    .filter((node) => fits(node, 0))
    .map((node) => [node]);
  steps.forEach(({ types, direction }, at) => {
    const moves = idsOf((from) => graph.nextRelationship(from))
      .filter(
        (id) =>
          (types.length === 0 || types.includes(graph.tokens.types.nameOf(graph.typeOf(id)))) && meets(2 * at + 1, id),
      )
      .flatMap((id) => {
        const [start, end] = [graph.startOf(id), graph.endOf(id)];
        const ways = { out: [[start, id, end]], in: [[end, id, start]] };
        return ways[direction] ?? (start === end ? ways.out : [...ways.out, ...ways.in]);
      })
      .filter((move) => fits(move[2], at + 1));
    paths = paths.flatMap((path) =>
      moves
        .filter(
          ([from, id]) => from === path.at(-1) && !path.some((other, position) => position % 2 === 1 && other === id),
        )
        .map(([, id, to]) => [...path, id, to]),
    );
  });
  return paths.map(String).sort();
}

export function idsOf(next: (from: number) => number): number[] {
  const ids = [];
  for (let id = next(0); id >= 0; id = next(id + 1)) ids.push(id);
  return ids;
}

export class PathStore {
  tip;
  manager;
  #nextId = 0;

  constructor(options = {}) {
    const host = {
      pinTip: () => {
        const graph = this.tip.pin();
        return { graph, release: () => graph.release() };
      },
      amend: async (work) => this.#advance((fork) => finish(work(this.tip, fork))),
    };
    this.manager = new indexes.IndexManager({ host, compileConditions, ...options });
    this.tip = createGraph().seal();
    this.#advance((fork) => finish(this.manager.open(fork, null)));
  }

  #advance(change) {
    const fork = this.tip.fork();
    try {
      change(fork);
    } catch (error) {
      fork.release();
      throw error;
    }
    this.tip.release();
    this.tip = fork.seal();
    this.manager.committed(fork);
  }

  /** Commits one transaction. */
  write(change) {
    const changed = this.tip.fork();
    try {
      change(this.#writer(changed), changed);
      const committed = finish(this.manager.commit(this.tip, changed.seal()));
      this.tip.release();
      this.manager.committed((this.tip = committed));
    } finally {
      changed.release();
    }
  }

  #writer(graph) {
    const { labels, types, keys } = graph.tokens;
    const writer = {
      node: (...names) => {
        graph.createNode(
          this.#nextId,
          names.map((name) => labels.intern(name)),
        );
        indexes.entityCreated(graph, 'node', this.#nextId, null);
        return this.#nextId++;
      },
      link: (start, type, end) => {
        graph.createRelationship(this.#nextId, types.intern(type), start, end);
        indexes.entityCreated(graph, 'relationship', this.#nextId, null);
        return this.#nextId++;
      },
      unlink(id) {
        indexes.deletingEntity(graph, 'relationship', id);
        graph.deleteRelationship(id);
      },
      detachDelete(node) {
        for (const id of graph.relationshipsOf(node)) writer.unlink(id);
        indexes.deletingEntity(graph, 'node', node);
        graph.deleteNode(node);
      },
      toggleLabel(node, name) {
        const label = labels.intern(name);
        if (graph.addLabel(node, label)) return indexes.labelAdded(graph, node, label, null);
        indexes.removingLabel(graph, node, label);
        graph.removeLabel(node, label);
      },
      setOn(entity, id, value) {
        const [kind, key] = [entity === 'node' ? 0 : 1, keys.intern('on')];
        const old = graph.property(kind, id, key);
        graph.setProperty(kind, id, key, value);
        indexes.propertyChanged(graph, entity, id, key, old, null);
      },
    };
    return writer;
  }

  create(name: string, pattern: string, maintenance = 'auto') {
    const definition = { kind: 'path', name, pattern: patternOf(pattern), maintenance };
    this.#advance((graph) => finish(this.manager.applySchemaChange(graph, { kind: 'createIndex', definition })));
  }

  drop(name: string) {
    this.#advance((graph) => finish(this.manager.applySchemaChange(graph, { kind: 'dropIndex', name })));
  }

  entry(name: string) {
    return indexes.catalogOf(this.tip).indexes.find(({ definition }) => definition.name === name);
  }

  status(name: string) {
    return this.manager.describe(this.tip, this.entry(name));
  }

  verify(name: string) {
    return finish(this.manager.verify(this.tip, name));
  }

  /** What the index holds, in the form of `naivePaths`. */
  paths(name: string): string[] {
    const { id, definition } = this.entry(name);
    const positions = Array.from({ length: 2 * definition.pattern.steps.length + 1 }, (_, position) => position);
    const cursor = new indexes.PathCursor(this.tip, id, positions);
    const paths = [];
    cursor.select(-1, -1);
    for (let count = cursor.fill(); count > 0; count = cursor.fill()) {
      for (let row = 0; row < count; row++)
        paths.push(positions.map((at) => cursor.ids[at * indexes.PathCursor.batchPaths + row]).join());
    }
    return paths.sort();
  }

  async close() {
    await this.manager.close();
    this.tip.release();
  }
}
