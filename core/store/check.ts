/** Checks that a version's redundant structures agree with each other. */
import { cellArena, mainArena, words } from './arena.js';
import { forEachCell } from './columns.js';
import type { Graph } from './graph.js';
import * as kernel from './kernels.js';
import { BRANCH_SHIFT, type Direction, type EntityKind, INCOMING, LEAF_SHIFT, NODE, OUTGOING } from './layout.js';
import { RELATIONSHIP, Root } from './layout.js';
import { arrayValues, vectorAt } from './tables.js';

const FAULTS_MAX = 100;
const directions: Direction[] = [OUTGOING, INCOMING];

type Report = (fault: string) => void;

/** The first faults found, in words. A committed version has none. It reads the whole graph, without a pause. */
export function checkGraph(graph: Graph): string[] {
  const faults: string[] = [];
  const report: Report = (fault) => void (faults.length < FAULTS_MAX && faults.push(fault));
  checkNodes(graph, report);
  checkRelationships(graph, report);
  for (let type = 0; type < graph.tokens.types.size; type++) {
    for (const direction of directions) checkAdjacency(graph, type, direction, report);
  }
  checkProperties(graph, NODE, report);
  checkProperties(graph, RELATIONSHIP, report);
  return faults;
}

function countMembers(set: number, visit?: (id: number) => void): number {
  let count = 0;
  for (let id = kernel.nextMember(set, 0); id >= 0; id = kernel.nextMember(set, id + 1), count++) visit?.(id);
  return count;
}

function forEachLeaf(table: number, visit: (leafIndex: number) => void): void {
  for (let index = 0; index < words[table] << BRANCH_SHIFT; index++)
    if (kernel.leafAt(table, index) !== 0) visit(index);
}

function checkNodes(graph: Graph, report: Report): void {
  const bySet = new Int32Array(graph.tokens.labelSets.size);
  const byLabel = new Int32Array(graph.tokens.labels.size);
  const count = countMembers(graph.nodeSet, (node) => {
    const set = kernel.labelSetOf(graph.nodeTable, node);
    if (set === 0 || node >= graph.nodeIdLimit) report(`Node ${node} has no record.`);
    bySet[set]++;
    for (const label of graph.labelsOf(node)) {
      byLabel[label]++;
      if (!graph.hasLabel(node, label)) report(`Node ${node} is missing from a scan of one of its labels.`);
    }
    for (const direction of directions) {
      for (let type = -1; (type = kernel.nextType(graph.nodeTable, node, direction, type + 1)) >= 0;) {
        if (graph.degree(node, direction, type) === 0) report(`Node ${node} lists a type that it does not have.`);
      }
    }
  });
  if (count !== graph.nodeCount) report(`There are ${count} nodes, but the count is ${graph.nodeCount}.`);
  bySet.forEach((nodes, set) => {
    if (nodes !== kernel.arrayAt(graph.roots[Root.labelSetCounts], set)) report(`Label set ${set} is miscounted.`);
  });
  byLabel.forEach((nodes, label) => {
    if (nodes === graph.labelCount(label) && nodes === countMembers(graph.labelMembers(label))) return;
    report(`Label ${graph.tokens.labels.nameOf(label)} is miscounted.`);
  });
}

function checkRelationships(graph: Graph, report: Report): void {
  let byType = 0;
  graph.tokens.types.names.forEach((name, type) => {
    const count = countMembers(graph.typeMembers(type), (id) => {
      if (!graph.hasRelationship(id) || graph.typeOf(id) !== type) report(`Relationship ${id} is not of type ${name}.`);
    });
    if (count !== graph.typeCount(type)) report(`Type ${name} is miscounted.`);
    byType += count;
  });
  const count = countMembers(graph.relationshipSet, (id) => {
    if (!graph.hasNode(graph.startOf(id)) || !graph.hasNode(graph.endOf(id)))
      report(`Relationship ${id} lacks an end.`);
  });
  if (count !== graph.relationshipCount || count !== byType) report('The relationships are miscounted.');
}

function checkAdjacency(graph: Graph, type: number, direction: Direction, report: Report): void {
  const column = graph.adjacency(type, direction);
  const name = `${direction === OUTGOING ? 'outgoing' : 'incoming'} ${graph.tokens.types.nameOf(type)}`;
  const steps = new Int32Array(graph.tokens.labels.size);
  let total = 0;
  const checkGroup = (node: number, group: number): void => {
    let degree = 0;
    let previous = { neighbour: -1, id: -1 };
    graph.forEachRelationship(node, direction, type, (id, neighbour) => {
      const [start, end] = direction === OUTGOING ? [node, neighbour] : [neighbour, node];
      const agrees = graph.typeOf(id) === type && graph.startOf(id) === start && graph.endOf(id) === end;
      if (!agrees || !graph.hasRelationship(id)) report(`Node ${node} wrongly has relationship ${id} as ${name}.`);
      if ((neighbour - previous.neighbour || id - previous.id) <= 0) report(`Node ${node} has ${name} out of order.`);
      previous = { neighbour, id };
      degree++;
    });
    if (degree !== kernel.groupDegree(group)) report(`Node ${node} has a wrong degree for ${name}.`);
    if (kernel.nextType(graph.nodeTable, node, direction, type) !== type) report(`Node ${node} does not list ${name}.`);
    for (const label of graph.labelsOf(node)) steps[label] += degree;
    total += degree;
  };
  forEachLeaf(column, (leaf) => forEachCell(mainArena, column, leaf, checkGroup));
  if (total !== graph.typeCount(type)) report(`The adjacency for ${name} has ${total} of ${graph.typeCount(type)}.`);
  if (steps.some((count, label) => count !== graph.stepCount(label, type, direction))) {
    report(`The counts by label for ${name} are wrong.`);
  }
}

function checkProperties(graph: Graph, kind: EntityKind, report: Report): void {
  const entity = kind === NODE ? 'node' : 'relationship';
  graph.tokens.keys.names.forEach((name, key) => {
    const column = graph.column(kind, key);
    forEachLeaf(column, (leaf) => {
      if (!arrayValues(vectorAt(graph.roots[Root.keysByLeaf + kind], leaf)).includes(key)) {
        report(`Property ${name} is not listed for the ${entity}s from ${leaf << LEAF_SHIFT}.`);
      }
      forEachCell(cellArena, column, leaf, (id, cell) => {
        if (!kernel.isMember(graph.roots[Root.members + kind], id))
          report(`Deleted ${entity} ${id} still has ${name}.`);
        if (kernel.readCell(cell) === null) report(`Property ${name} of ${entity} ${id} has no value.`);
      });
    });
  });
}
