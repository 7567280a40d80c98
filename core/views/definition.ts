import { parse } from '../../grammar/index.js';
import { bind, type Expression } from '../binder/index.js';
import type { FunctionTable } from '../callables/index.js';
import type { PatternIndexDefinition, ViewCompiler, ViewDefinition } from '../index/index.js';
import { createFunctionTable, createProcedureTable } from '../library/index.js';
import { outlinePathIndex, outlineView, refuseView, visitQuery } from '../planner/index.js';
import { CompiledView } from './compiled-view.js';

const readsClockAlways = /^timestamp$|\.(realtime|statement|transaction)$/;
const temporalConstructor = /^(date|datetime|localdatetime|localtime|time)(\.truncate)?$/;

/** Whether a call reads a clock or draws a random number. */
export function changesByItself({
  name,
  deterministic,
  arguments: inputs,
}: Extract<Expression, { kind: 'call' }>): boolean {
  if (!deterministic) return true;
  if (!temporalConstructor.test(name)) return readsClockAlways.test(name);
  const instant = inputs[name.endsWith('.truncate') ? 1 : 0];
  return instant === undefined || (instant.kind === 'map' && instant.entries.every(({ key }) => key === 'timezone'));
}

/** Why a definition cannot have this expression itself, whatever is inside it, or null if it can. */
export function objectionTo(part: Expression, functions: FunctionTable): string | null {
  if (part.kind === 'parameter') return 'have a parameter. Make what it is compared with a sort key or a column';
  if (part.kind !== 'call') return null;
  if (changesByItself(part)) return `call ${part.name}(), whose value changes by itself`;
  if (part.name === 'elementId') return 'call elementId(), whose value changes when a database is restored';
  return functions.find(part.name)?.origin === 'language' ? null : `call ${part.name}(), which may read anything`;
}

function textOf(definition: ViewDefinition | PatternIndexDefinition): string {
  if (definition.kind === 'view') return definition.query;
  const order = definition.on.length === 0 ? '' : `\nORDER BY ${definition.on.join(', ')}`;
  return `MATCH ${definition.pattern}\nRETURN null AS \`the rest of the match\`${order}`;
}

export function viewCompiler(functions: FunctionTable = createFunctionTable()): ViewCompiler {
  return (definition) => {
    const [text, { language }] = [textOf(definition), definition];
    const { body } = parse(text, { language, lifted: [] });
    if (body.kind !== 'query') refuseView('be a command');
    const binding = bind(body.query, { text, language, functions, procedures: createProcedureTable() });
    const { statement, columns } = binding;
    if (binding.type !== 'r') refuseView('write');
    if (binding.graph !== null || statement.requiredIndexes.length > 0) refuseView('have USE or a hint on an index');
    visitQuery(statement.query, {
      clause({ kind }) {
        if (kind === 'procedure' || kind === 'loadCsv') refuseView('call a procedure or load a file');
      },
      expression(part) {
        const objection = objectionTo(part, functions);
        if (objection !== null) refuseView(objection);
      },
    });
    const outline = definition.kind === 'view' ? outlineView(statement, columns) : outlinePathIndex(statement);
    return new CompiledView(outline, binding.tokenUses, functions, language === '25' ? 25 : 5);
  };
}
