import type { Clause, Expression, LabelTest, VariableId } from '../../binder/index.js';
import { childrenOf, localsOf, variablesDeclaredBy, visitClause } from '../walk.js';
import { stepsOf } from './correspondence.js';

/** Functions that take a node or relationship, or a list or path of them, and read nothing that can change. */
const blindFunctions: ReadonlySet<string> = new Set([
  ...['id', 'type', 'startNode', 'endNode', 'nodes', 'relationships', 'length', 'size', 'isEmpty', 'valueType'],
  ...['coalesce', 'nullIf', 'head', 'last', 'tail', 'reverse'],
]);

/** Functions whose result holds no node or relationship, whatever they are given. */
const scalarFunctions: ReadonlySet<string> = new Set(['id', 'type', 'length', 'size', 'labels', 'keys', 'properties']);

/** What an expression reads of an entity that it is given. A null name stands for all. */
export interface EntityRead {
  readonly subject: Expression;
  readonly of: 'labels' | 'keys';
  readonly name: string | null;
}

/** Tells which values of some clauses may be or hold nodes and relationships, and so what the clauses read of the graph. */
export class EntityFlow {
  /** The variables of patterns that are one node or relationship. */
  readonly entities = new Set<VariableId>();
  readonly #holders = new Set<VariableId>();

  constructor(clauses: readonly Clause[]) {
    const flows: [VariableId, Expression[]][] = [];
    const noteClause = (clause: Clause): void => {
      for (const { nodes, links } of clause.kind === 'match' ? clause.paths : []) {
        const inner = links.flatMap((link) => (link.kind === 'repeat' ? link.nodes : []));
        for (const variable of [...nodes, ...inner, ...links.flatMap(stepsOf).map((step) => step.variable)])
          this.entities.add(variable);
      }
      if (clause.kind === 'match' || clause.kind === 'union')
        for (const variable of variablesDeclaredBy(clause)) this.#holders.add(variable);
      if (clause.kind === 'unwind') flows.push([clause.variable, [clause.list]]);
      const assignments = clause.kind === 'project' ? clause.items : clause.kind === 'aggregate' ? clause.keys : [];
      for (const { variable, expression } of assignments) flows.push([variable, [expression]]);
      for (const { variable, name, arguments: inputs } of clause.kind === 'aggregate' ? clause.aggregations : []) {
        if (name !== 'count') flows.push([variable, [...inputs]]);
      }
    };
    const noteExpression = (part: Expression): void => {
      for (const local of localsOf(part))
        flows.push([local, 'list' in part && part.kind !== 'reduce' ? [part.list] : [...childrenOf(part)]]);
    };
    for (const clause of clauses) visitClause(clause, { clause: noteClause, expression: noteExpression });
    for (const variable of this.entities) this.#holders.add(variable);
    for (let size = -1; size < this.#holders.size;) {
      size = this.#holders.size;
      for (const [variable, sources] of flows)
        if (sources.some((source) => this.mayHold(source))) this.#holders.add(variable);
    }
  }

  mayHold(expression: Expression): boolean {
    const any = (parts: readonly Expression[]): boolean => parts.some((part) => this.mayHold(part));
    switch (expression.kind) {
      case 'variable':
        return this.#holders.has(expression.variable);
      case 'property':
        // What is stored holds no entity, but a map may.
        return !this.#isEntity(expression.subject) && this.mayHold(expression.subject);
      case 'mapProjection':
        return any(childrenOf(expression).slice(this.#isEntity(expression.subject) ? 1 : 0));
      case 'call':
        return !scalarFunctions.has(expression.name) && any(expression.arguments);
      case 'subquery':
        return expression.mode === 'collect';
      case 'compare':
      case 'hasLabels':
      case 'isNull':
      case 'quantifier':
        return false;
      default:
        return any(childrenOf(expression));
    }
  }

  /** What an expression itself reads, apart from those inside it. */
  readsOf(expression: Expression): EntityRead[] {
    const read = (subject: Expression, of: EntityRead['of'], name: string | null): EntityRead[] =>
      this.mayHold(subject) ? [{ subject, of, name }] : [];
    switch (expression.kind) {
      case 'property':
        return read(expression.subject, 'keys', expression.key);
      case 'hasLabels':
        return labelNamesOf(expression.test).flatMap((name) => read(expression.subject, 'labels', name));
      case 'subscript':
        return expression.index.kind === 'literal' && typeof expression.index.value === 'number'
          ? []
          : read(expression.subject, 'keys', null);
      case 'mapProjection':
        return expression.all ? read(expression.subject, 'keys', null) : [];
      case 'call': {
        if (blindFunctions.has(expression.name)) return [];
        return expression.arguments.flatMap((input) =>
          read(input, expression.name === 'labels' ? 'labels' : 'keys', null),
        );
      }
      default:
        return [];
    }
  }

  #isEntity(expression: Expression): boolean {
    return expression.kind === 'variable' && this.entities.has(expression.variable);
  }
}

function labelNamesOf(test: LabelTest): (string | null)[] {
  if (test.kind === 'not') return labelNamesOf(test.operand);
  return 'operands' in test ? test.operands.flatMap(labelNamesOf) : [test.kind === 'name' ? test.name : null];
}
