/**
 * The filters of `gds.graph.filter`: Cypher conditions on a node `n` or a relationship `r`, made of labels or types,
 * numeric properties, parameters, comparisons, and `degree`. Every value is a number, and a truth is 1 or 0.
 */

import {
  type ComparisonOperator,
  CypherSyntaxError,
  type Expression,
  type LabelExpression,
  parse,
} from '../../../grammar/index.js';
import {
  hasBit,
  isMissingAt,
  type ProjectedType,
  type ReadyProjection,
  type RelationshipTest,
} from '../../algorithms/index.js';
import { Refusal } from '../../callables/index.js';
import { float, isNumber, type MapValue, toDouble, type Value } from '../../values/index.js';
import { chooseNames } from './jobs.js';

/** Takes a node, or a position in one type's lists. A missing property is NaN, for which only `<>` holds. */
type Term = (item: number) => number;

/** What the variable of a filter stands for. */
interface Subject {
  readonly variable: 'n' | 'r';
  hasLabel(name: string): Term;
  property(name: string): Term;
  degree?(types: string[]): Term;
}

const comparisons: Record<ComparisonOperator, (left: number, right: number) => boolean> = {
  '=': (left, right) => left === right,
  '<>': (left, right) => left !== right,
  '<': (left, right) => left < right,
  '<=': (left, right) => left <= right,
  '>': (left, right) => left > right,
  '>=': (left, right) => left >= right,
};

/** Longer texts would hold up the main thread while they are parsed. */
const filterLengthMax = 10_000;

function parseFilter(text: string): Expression {
  if (text.length > filterLengthMax) throw new Refusal(`A filter may have at most ${filterLengthMax} characters.`);
  try {
    const { body } = parse(`RETURN (${text.trim() === '*' ? 'true' : text}\n)`);
    const clauses = body.kind === 'query' && body.query.kind === 'singleQuery' ? body.query.clauses : [];
    const [clause] = clauses;
    if (clauses.length === 1 && clause.kind === 'return' && clause.items.length === 1)
      return clause.items[0].expression;
  } catch (error) {
    if (!(error instanceof CypherSyntaxError)) throw error;
  }
  throw new Refusal(`The filter \`${text}\` is not a valid expression.`);
}

function compileFilter(root: Expression, subject: Subject, parameters: MapValue): (item: number) => boolean {
  const refuse = (what: string): never => {
    throw new Refusal(`A filter on \`${subject.variable}\` cannot have ${what}.`);
  };
  const constant = (value: Value | undefined, what: string): Term => {
    const number = typeof value === 'boolean' ? +value : isNumber(value) ? toDouble(value) : refuse(what);
    return () => number;
  };
  const checkVariable = (operand: Expression): void => {
    if (operand.kind !== 'variable' || operand.name !== subject.variable)
      refuse(operand.kind === 'variable' ? `the variable \`${operand.name}\`` : 'a nested property');
  };
  const not =
    (term: Term): Term =>
    (item) =>
      +(term(item) !== 1);
  const all =
    (terms: Term[]): Term =>
    (item) =>
      +terms.every((term) => term(item) === 1);
  const any =
    (terms: Term[]): Term =>
    (item) =>
      +terms.some((term) => term(item) === 1);
  const labelTerm = (labels: LabelExpression): Term => {
    if (labels.kind === 'labelName') return subject.hasLabel(labels.name);
    if (labels.kind === 'labelNot') return not(labelTerm(labels.operand));
    if (labels.kind !== 'labelAnd' && labels.kind !== 'labelOr') return refuse('a wildcard or a dynamic label');
    // In GDS, `r:A:B` means either type.
    const isEither = labels.kind === 'labelOr' || (labels.colon && subject.variable === 'r');
    return (isEither ? any : all)(labels.operands.map(labelTerm));
  };
  const termOf = (expression: Expression): Term => {
    switch (expression.kind) {
      case 'boolean':
      case 'integer':
      case 'float':
        return constant(expression.kind === 'float' ? float(expression.value) : expression.value, '');
      case 'parameter':
        return constant(
          parameters.get(expression.name),
          `\`$${expression.name}\` unless \`parameters\` gives a number for it`,
        );
      case 'property':
        checkVariable(expression.subject);
        return subject.property(expression.key.name);
      case 'hasLabels':
        checkVariable(expression.operand);
        return labelTerm(expression.labels);
      case 'unary':
        return expression.operator === 'NOT' ? not(termOf(expression.operand)) : refuse('arithmetic');
      case 'binary': {
        const [left, right] = [termOf(expression.left), termOf(expression.right)];
        if (expression.operator === 'XOR') return (item) => +((left(item) === 1) !== (right(item) === 1));
        if (expression.operator !== 'AND' && expression.operator !== 'OR')
          return refuse(`the operator ${expression.operator}`);
        return (expression.operator === 'AND' ? all : any)([left, right]);
      }
      case 'comparison': {
        const terms = expression.operands.map(termOf);
        return all(
          expression.operators.map(
            (operator, at) => (item) => +comparisons[operator](terms[at](item), terms[at + 1](item)),
          ),
        );
      }
      case 'functionCall': {
        if (expression.name.toLowerCase() !== 'degree' || subject.degree === undefined)
          return refuse(`the function ${expression.name}`);
        return subject.degree(
          expression.arguments.map((type) =>
            type.kind === 'string' ? type.value : refuse('a degree of anything but types in quotes'),
          ),
        );
      }
      default:
        return refuse('anything but labels, numeric properties, parameters, comparisons, AND, OR, XOR and NOT');
    }
  };
  const term = termOf(root);
  return (item) => term(item) === 1;
}

export function nodeFilter(projection: ReadyProjection, text: string, parameters: MapValue): (node: number) => boolean {
  const subject: Subject = {
    variable: 'n',
    hasLabel(name) {
      const bits = projection.labels.get(name);
      if (bits === undefined) throw new Refusal(`Unknown label \`${name}\`.`);
      return (node) => +hasBit(bits, node);
    },
    property(name) {
      const column = projection.nodeProperties.get(name)?.column;
      if (column === undefined) throw new Refusal(`Unknown property \`${name}\`.`);
      if (column.lists !== null) throw new Refusal(`A filter cannot compare the lists of \`${name}\`.`);
      if (column.remainders !== null)
        throw new Refusal(`A filter cannot compare \`${name}\`, which has integers beyond 2^53.`);
      return (node) => (isMissingAt(column, node) ? NaN : column.values[node]);
    },
    degree(types) {
      const chosen = chooseNames(types.length > 0 ? types : ['*'], projection.types, 'relationshipTypes');
      const lists = chosen.map((name) => projection.types.get(name)!.relationships.offsets);
      return (node) => lists.reduce((sum, offsets) => sum + offsets[node + 1] - offsets[node], 0);
    },
  };
  return compileFilter(parseFilter(text), subject, parameters);
}

/** Null for a filter that keeps all. */
export function relationshipFilter(
  { types }: ReadyProjection,
  text: string,
  parameters: MapValue,
): RelationshipTest | null {
  if (text.trim() === '*') return null;
  const expression = parseFilter(text);
  const subjectOf = (type: string, { properties, relationships }: ProjectedType): Subject => ({
    variable: 'r',
    hasLabel(name) {
      if (!types.has(name)) throw new Refusal(`Unknown relationship type \`${name}\`.`);
      return () => +(name === type);
    },
    property(name) {
      const isKnown = [...types.values()].some((other) => other.properties.some((property) => property.name === name));
      if (!isKnown) throw new Refusal(`Unknown property \`${name}\`.`);
      const column = relationships.columns[properties.findIndex((property) => property.name === name)] as
        Float64Array | undefined;
      return (position) => column?.[position] ?? NaN;
    },
  });
  const tests = new Map(
    Array.from(types, ([name, type]) => [name, compileFilter(expression, subjectOf(name, type), parameters)]),
  );
  return (type, position) => tests.get(type)!(position);
}
