/** How generated code reaches the functions of the statement's table. */
import { assert } from '../../errors/index.js';
import type { Code } from '../codegen/code.js';
import type { Stage } from '../codegen/stage.js';

export function scalarFunction(name: string, stage: Stage): Code {
  const definition = stage.unit.options.functions.find(name, stage.unit.options.language);
  assert(definition?.kind === 'scalar', `the function ${name} exists`);
  return stage.constant(definition.call);
}

/** The hidden procedure that computes a function, if that function pauses. */
export function procedureBehind(name: string, stage: Stage): string | undefined {
  const definition = stage.unit.options.functions.find(name, stage.unit.options.language);
  return definition?.kind === 'scalar' ? definition.procedure : undefined;
}
