import type { Assignment, CreateElement, Expression, SetItem, VariableId } from '../../binder/index.js';
import type { IndexSeek, Operator, ViewRead } from '../plan.js';
import { outputsOf } from '../walk.js';
import { describeExpression, type NameOf } from './describe-expression.js';
import { describeSearch } from './describe-search.js';
import { arrow, labelsText, type OperatorText, typesText } from './operator-text.js';

const listedMax = 20;

/** Describes operators, and notes the expressions that it has shown. */
export class OperatorDescriber {
  readonly expressions: Expression[] = [];

  constructor(readonly nameOf: NameOf) {}

  show(expression: Expression): string {
    this.expressions.push(expression);
    return describeExpression(expression, this.nameOf);
  }

  describe(operator: Operator): OperatorText {
    const { nameOf } = this;
    const names = (variables: readonly VariableId[]): string => variables.map(nameOf).join(', ');
    switch (operator.kind) {
      case 'nodeScan': {
        const name = operator.labels.length === 0 ? 'AllNodesScan' : 'NodeByLabelScan';
        return { name, details: nameOf(operator.variable) + labelsText(operator.labels), binds: [operator.variable] };
      }
      case 'tableSeek': {
        const { variable, label, equal } = operator;
        const values = equal.map(({ key, value }) => `${key}: ${this.show(value)}`).join(', ');
        return {
          name: 'NodeHashSeek',
          details: `${nameOf(variable)}${labelsText([label])} {${values}}`,
          binds: [variable],
        };
      }
      case 'morsel':
        return { name: 'Portion', details: `of ${operator.size}` };
      case 'relationshipScan':
        return {
          name: 'DirectedRelationshipTypeScan',
          details: `${nameOf(operator.variable)}:${operator.type}`,
          binds: [operator.variable],
        };
      case 'idSeek': {
        const { variable, entity, by } = operator;
        const name = `${entity === 'node' ? 'Node' : 'DirectedRelationship'}By${by === 'elementId' ? 'Element' : ''}IdSeek`;
        return { name, details: `${nameOf(variable)} IN ${this.show(operator.list)}`, binds: [variable] };
      }
      case 'indexSeek':
        return this.#indexSeek(operator);
      case 'pathIndex': {
        const { elements, given, indexName } = operator;
        const path = elements.map((variable, at) =>
          at % 2 === 0 ? `(${nameOf(variable)})` : `-[${nameOf(variable)}]-`,
        );
        const ends = elements.filter((_, at) => given[at] && (at === 0 || at === elements.length - 1));
        const details = `${path.join('')} in PATH INDEX ${indexName}${ends.length === 0 ? '' : ` at ${names(ends)}`}`;
        return { name: `PathIndex${['Scan', 'Seek', 'Seek(Into)'][ends.length]}`, details, binds: elements };
      }
      case 'view':
        return this.#viewRead(operator);
      case 'weight':
        return { name: 'Weight', details: nameOf(operator.variable), binds: [operator.variable] };
      case 'expand': {
        const { from, relationship, to, types, direction, labels, into } = operator;
        const details = `(${nameOf(from)})${arrow(nameOf(relationship) + typesText(types), direction)}(${nameOf(to)}${labelsText(labels)})`;
        const name = into ? 'Expand(Into)' : operator.closing === null ? 'Expand(All)' : 'Expand(Intersect)';
        return { name, details, binds: [relationship, to] };
      }
      case 'endpoints': {
        const { left, right, relationship, direction } = operator;
        const details = `(${nameOf(left.variable)})${arrow(nameOf(relationship), direction)}(${nameOf(right.variable)})`;
        return { name: 'ProjectEndpoints', details, binds: [left.variable, right.variable] };
      }
      case 'repeat': {
        const { from, to, min, max, into } = operator;
        const details = `(${nameOf(from)}) (...){${min}, ${max === Infinity ? '*' : max}} (${nameOf(to)})`;
        return { name: `VarLengthExpand(${into ? 'Into' : 'All'})`, details, binds: [to], nested: [operator.step] };
      }
      case 'search':
        return describeSearch(operator, this);
      case 'hashJoin': {
        const details = operator.keys
          .map(({ build, probe }) => `${this.show(probe)} = ${this.show(build)}`)
          .join(' AND ');
        const [key] = operator.keys;
        const name =
          key === undefined ? 'CartesianProduct' : key.build === key.probe ? 'NodeHashJoin' : 'ValueHashJoin';
        return { name, details, binds: operator.variables, nested: [operator.build] };
      }
      case 'countApply': {
        const { memo, mode, optional } = operator;
        const details = memo === null ? '' : memo === 'once' ? 'once' : `once for each ${nameOf(memo)}`;
        const name = mode === 'exists' ? 'SemiApply' : `${optional ? 'Optional' : ''}CountApply`;
        return { name, details, nested: [operator.operators] };
      }
      case 'storedCount': {
        const { label, step } = operator;
        const node = `(${labelsText(label === null ? [] : [label])})`;
        if (step === null) return { name: 'NodeCountFromCountStore', details: node };
        const details = `${node}${arrow(typesText(step.type === null ? [] : [step.type]), step.direction)}()`;
        return { name: 'RelationshipCountFromCountStore', details };
      }
      case 'requireEntity':
        return { name: 'Filter', details: `${nameOf(operator.variable)} IS NOT NULL` };
      case 'different':
        return { name: 'Filter', details: `disjoint(${names([operator.left.variable, operator.right.variable])})` };
      case 'acyclic':
        return { name: 'Filter', details: `acyclic(${this.show(operator.path)})` };
      case 'filter':
        return { name: 'Filter', details: this.show(operator.predicate) };
      case 'project':
        return { name: 'Projection', ...this.#assignments(operator.items) };
      case 'unwind':
        return { name: 'Unwind', ...this.#assignments([{ variable: operator.variable, expression: operator.list }]) };
      case 'loadCsv':
        return { name: 'LoadCSV', ...this.#assignments([{ variable: operator.variable, expression: operator.url }]) };
      case 'procedure': {
        const details = `${operator.name}(${operator.arguments.map((argument) => this.show(argument)).join(', ')})`;
        return { name: 'ProcedureCall', details, binds: operator.yields?.map((item) => item.variable) };
      }
      case 'optional':
        return { name: 'OptionalApply', details: '', binds: operator.variables, nested: [operator.operators] };
      case 'apply': {
        const name = operator.variables === null ? 'Foreach' : 'Apply';
        return { name, details: '', binds: operator.variables ?? [], nested: [operator.operators] };
      }
      case 'union':
        return {
          name: 'Union',
          details: '',
          binds: operator.outputs,
          nested: operator.branches.map((branch) => branch.operators),
        };
      case 'batches':
        return { name: 'TransactionApply', details: '', binds: operator.results ?? [], nested: [operator.operators] };
      case 'aggregate': {
        const calls = operator.aggregations.map((aggregation) => {
          const { name, distinct, arguments: inputs, weight, takesState } = aggregation;
          const inside = inputs.length === 0 ? '*' : inputs.map((input) => this.show(input)).join(', ');
          const call = `${name}(${distinct ? 'DISTINCT ' : takesState ? 'PARTIAL ' : ''}${inside})`;
          return `${call}${weight === undefined ? '' : ` WEIGHT ${this.show(weight)}`} AS ${names(outputsOf(aggregation))}`;
        });
        const details = [this.#assignments(operator.keys).details, ...calls].filter(Boolean).join(', ');
        return {
          name: 'EagerAggregation',
          details,
          binds: [...operator.keys.map((key) => key.variable), ...operator.aggregations.flatMap(outputsOf)],
        };
      }
      case 'distinct':
        return { name: 'Distinct', details: names(operator.variables) };
      case 'sort': {
        const details = operator.keys
          .map((key) => `${this.show(key.expression)} ${key.descending ? 'DESC' : 'ASC'}`)
          .join(', ');
        return { name: operator.keep === null ? 'Sort' : operator.presorted ? 'PartialTop' : 'Top', details };
      }
      case 'eager':
        return { name: 'Eager', details: '' };
      case 'firstRuns': {
        const [keep, keys] = [operator.keep, operator.keys].map((parts) => parts.map((part) => this.show(part)));
        return { name: 'Limit', details: `${keep.join(' + ')} values of ${keys.join(', ')}` };
      }
      case 'skip':
      case 'limit':
        return { name: operator.kind === 'skip' ? 'Skip' : 'Limit', details: this.show(operator.count) };
      case 'create':
        return { name: 'Create', details: this.#elements(operator.elements), binds: operator.variables };
      case 'merge': {
        const binds = operator.elements.map((element) => element.variable);
        return { name: 'Merge', details: this.#elements(operator.elements), binds, nested: [operator.match] };
      }
      case 'set':
        return { name: 'Set', details: operator.items.map((item) => this.#setItem(item)).join(', ') };
      case 'delete': {
        const details = operator.targets.map((target) => this.show(target)).join(', ');
        return { name: operator.detach ? 'DetachDelete' : 'Delete', details };
      }
    }
  }

  #assignments(items: readonly Assignment[]): Pick<OperatorText, 'details' | 'binds'> {
    const texts = items.map(({ variable, expression }) => `${this.show(expression)} AS ${this.nameOf(variable)}`);
    return { details: texts.join(', '), binds: items.map((item) => item.variable) };
  }

  #viewRead({ indexName, isPathIndex, table, columns, equal, lower, upper, backward }: ViewRead): OperatorText {
    const parts = [
      `${isPathIndex ? 'PATH INDEX' : 'VIEW'} ${indexName}${table === 0 ? '' : `, table ${table + 1}`}`,
      ...(equal.length === 0 ? [] : [`at ${equal.map(({ value }) => this.show(value)).join(', ')}`]),
      ...(lower === null ? [] : [`from ${this.show(lower)}`]),
      ...(upper === null ? [] : [`up to ${this.show(upper)}`]),
      ...(backward ? ['backwards'] : []),
    ];
    const isSeek = equal.length > 0 || lower !== null || upper !== null;
    const name = `${isPathIndex ? 'PathIndex' : 'View'}${isSeek ? 'Seek' : 'Scan'}`;
    return { name, details: parts.join(' '), binds: columns.map(({ variable }) => variable) };
  }

  #indexSeek({ variable, entity, indexText, unique, equal, condition }: IndexSeek): OperatorText {
    const terms = equal.map(({ value, isList }) => `${isList ? 'IN' : '='} ${this.show(value)}`);
    if (condition?.kind === 'range') {
      const { lower, upper } = condition;
      if (lower !== null) terms.push(`>${lower.inclusive ? '=' : ''} ${this.show(lower.value)}`);
      if (upper !== null) terms.push(`<${upper.inclusive ? '=' : ''} ${this.show(upper.value)}`);
    } else if (condition !== null) {
      const inputs = 'inputs' in condition ? condition.inputs : [condition.value];
      terms.push(`${condition.kind} ${inputs.map((input) => this.show(input)).join(', ')}`);
    }
    const ways = {
      range: 'SeekByRange',
      startsWith: 'SeekByRange',
      near: 'SeekByRange',
      box: 'SeekByRange',
      endsWith: 'EndsWithScan',
      contains: 'ContainsScan',
    };
    const way = condition !== null ? ways[condition.kind] : equal.length > 0 ? 'Seek' : 'Scan';
    return {
      name: `${entity === 'node' ? 'Node' : 'DirectedRelationship'}${unique ? 'Unique' : ''}Index${way}`,
      details: `${this.nameOf(variable)} in ${indexText}${terms.length === 0 ? '' : ` ${terms.join(', ')}`}`,
      binds: [variable],
    };
  }

  #elements(elements: readonly CreateElement[]): string {
    const { nameOf } = this;
    const token = (name: string | Expression): string =>
      typeof name === 'string' ? `:${name}` : `:$(${this.show(name)})`;
    const texts = elements.slice(0, listedMax).map((element) => {
      const own = nameOf(element.variable);
      if (element.kind === 'node') return `(${own}${element.labels.map(token).join('')})`;
      return `(${nameOf(element.start)})${arrow(own + token(element.type), 'out')}(${nameOf(element.end)})`;
    });
    return texts.join(', ') + (elements.length > listedMax ? `, and ${elements.length - listedMax} more` : '');
  }

  #setItem(item: SetItem): string {
    const subject = this.show(item.subject);
    const name = (part: string | Expression): string => (typeof part === 'string' ? part : `$(${this.show(part)})`);
    if ('labels' in item)
      return `${item.kind === 'removeLabels' ? 'REMOVE ' : ''}${subject}${labelsText(item.labels.map(name))}`;
    const target =
      item.kind === 'property' ? `${subject}.${name(item.key)} =` : `${subject} ${item.kind === 'merge' ? '+=' : '='}`;
    return `${target} ${this.show(item.value)}`;
  }
}
