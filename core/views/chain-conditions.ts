import { type Language, parse, type Statement } from '../../grammar/index.js';
import { bind, type Expression, type MatchClause, type VariableId } from '../binder/index.js';
import { FunctionTable, ProcedureTable } from '../callables/index.js';
import { compilePredicate } from '../compiler/index.js';
import { DatabaseError, semanticError } from '../errors/index.js';
import { type CompiledCondition, type ConditionCompiler, type IndexedPattern, patternText } from '../index/index.js';
import { createFunctionTable, createProcedureTable } from '../library/index.js';
import { conjunctsOf, variablesIn, visitExpression } from '../planner/index.js';
import { type MemoryAccount, NodeRef, RelationshipRef } from '../values/index.js';
import { changesByItself } from './definition.js';
import { environmentOf } from './upkeep-query.js';

/*
 * The WHERE of a path index. A condition is evaluated at commits and on opening, long after its statement, so its value
 * may depend on nothing but one entity.
 */

interface Tables {
  readonly functions: FunctionTable;
  readonly procedures: ProcedureTable;
}

const readsOtherEntities = ['startNode', 'endNode', 'elementId'];
const valueBytesMax = 1 << 26;

function refuse(reason: string): never {
  throw semanticError(`The WHERE of a path index cannot ${reason}.`);
}

const memory: MemoryAccount = {
  charge: () => undefined,
  release: () => undefined,
  ensureRoom: (bytes) => void (bytes > valueBytesMax && refuse('build so large a value')),
};

function bindPattern(pattern: IndexedPattern, language: Language, tables: Tables): MatchClause {
  const text = `MATCH ${patternText(pattern)}\nRETURN 1`;
  const { query } = parse(text, { language, lifted: [] }).body as Extract<Statement['body'], { kind: 'query' }>;
  return bind(query, { text, language, ...tables }).statement.query.clauses[0] as MatchClause;
}

/** A stored definition does not record its Cypher version. A text that both versions accept means the same in both. */
function bindInEitherLanguage(pattern: IndexedPattern, tables: Tables): MatchClause {
  try {
    return bindPattern(pattern, '5', tables);
  } catch {
    return bindPattern(pattern, '25', tables);
  }
}

function checkPart(part: Expression, { functions }: Tables): void {
  if (part.kind === 'parameter') refuse('have a parameter');
  if (part.kind === 'subquery') refuse('have a subquery or a pattern');
  if (part.kind !== 'call') return;
  if (changesByItself(part)) refuse(`call ${part.name}(), whose value changes by itself`);
  if (readsOtherEntities.includes(part.name) || functions.find(part.name)?.origin !== 'language') {
    refuse(`call ${part.name}(), which may read more than the entity itself`);
  }
}

/**
 * A copy with its variables numbered from 0, the subject first, so that conditions that differ only in names are equal.
 */
function renumbered(expression: Expression, subject: VariableId): Expression {
  const ids = [subject];
  const copy = (part: unknown, field: string = ''): unknown => {
    if (field === 'variable' || field === 'accumulator') {
      return ids.includes(part as number) ? ids.indexOf(part as number) : ids.push(part as number) - 1;
    }
    if (typeof part !== 'object' || part === null) return part;
    if (Array.isArray(part)) return part.map((item) => copy(item));
    return Object.fromEntries(Object.entries(part).map(([name, value]) => [name, copy(value, name)]));
  };
  return copy(expression) as Expression;
}

/** The keys that it reads of variable 0, or null if it uses the entity in a way that may read any. */
function propertiesOf(expression: Expression): string[] | null {
  const isSubject = (part: Expression): boolean => part.kind === 'variable' && part.variable === 0;
  const keys: string[] = [];
  let otherUses = 0;
  visitExpression(expression, {
    expression(part) {
      if (isSubject(part)) otherUses++;
      if ((part.kind === 'property' || part.kind === 'hasLabels') && isSubject(part.subject)) otherUses--;
      if (part.kind === 'property' && isSubject(part.subject)) keys.push(part.key);
    },
  });
  return otherUses === 0 ? keys : null;
}

function compileCondition(conjunct: Expression, elements: readonly VariableId[], tables: Tables): CompiledCondition {
  visitExpression(conjunct, { expression: (part) => checkPart(part, tables) });
  const [subject, ...others] = elements.filter((variable) => variablesIn(conjunct).has(variable));
  if (subject === undefined) refuse('have a condition that reads no node or relationship of the pattern');
  if (others.length > 0) refuse('have a condition that reads several nodes or relationships');
  const position = elements.indexOf(subject);
  const expression = renumbered(conjunct, subject);
  const holds = compilePredicate(expression, 0, { functions: tables.functions, profile: false });
  const Reference = position % 2 === 0 ? NodeRef : RelationshipRef;
  const exactly = (_: string, value: unknown): unknown =>
    typeof value === 'bigint' || typeof value === 'number' ? [Object.is(value, -0) ? '-0' : String(value)] : value;
  return {
    position,
    expression,
    key: `${position % 2} ${JSON.stringify(expression, exactly)}`,
    properties: propertiesOf(expression),
    test(graph, id) {
      try {
        return holds(environmentOf(graph, memory, 5), new Reference(id));
      } catch (error) {
        // A value of the wrong type must not fail the commit that stores it. Its entity does not meet the condition.
        if (error instanceof DatabaseError) return false;
        throw error;
      }
    },
  };
}

export function conditionCompiler(functions: FunctionTable | undefined): ConditionCompiler {
  return (pattern) => {
    const tables = { functions: functions ?? createFunctionTable(), procedures: createProcedureTable() };
    const { paths, where } = bindInEitherLanguage(pattern, tables);
    const [{ nodes, links }] = paths;
    const relationships = links.flatMap((link) => (link.kind === 'relationship' ? [link.variable] : []));
    const elements = nodes.flatMap((node, at) => (at === 0 ? [node] : [relationships[at - 1], node]));
    return conjunctsOf(where).map((conjunct) => compileCondition(conjunct, elements, tables));
  };
}
