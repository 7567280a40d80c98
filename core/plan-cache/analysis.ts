import { type Language, type LiftedSpan, normalize, parse, type Preamble } from '../../grammar/index.js';
import { bind, type Binding } from '../binder/index.js';
import type { FunctionTable } from '../callables/index.js';
import { DatabaseError } from '../errors/index.js';
import { createProcedureTable } from '../library/index.js';
import { type Plan, planQuery } from '../planner/index.js';
import type { Graph } from '../store/index.js';
import { float, type Value } from '../values/index.js';
import { readQueryOptions } from './query-options.js';
import { type Traits, traitsOf } from './traits.js';

/** All that the front end finds out about a query, as plain data. */
export interface Analysis {
  readonly preamble: Preamble;
  readonly binding: Omit<Binding, 'acceptsParameters'>;
  readonly traits: Omit<Traits, 'procedures'>;
  readonly plan: Plan;
  readonly literals: readonly Value[];
  readonly lifted: readonly LiftedSpan[];
}

/**
 * Parses, binds and plans a huge text, on a worker. It returns null to leave the text to the main thread, which knows
 * user-defined functions and procedures, and reports errors exactly.
 */
export function analyze(text: string, language: Language, graph: Graph, functions: FunctionTable): Analysis | null {
  const { lifted, values: literals } = normalize(text, float);
  const procedures = createProcedureTable();
  try {
    const { body, ...preamble } = parse(text, { language, lifted });
    if (body.kind !== 'query') return null;
    const full = bind(body.query, { text, language: preamble.language, functions, procedures });
    const { acceptsParameters, ...binding } = full;
    const { procedures: called, ...traits } = traitsOf(full, functions, procedures);
    const options = readQueryOptions(preamble.options, binding.batched);
    const plan = planQuery(binding.statement, graph, { ...options, inputs: { parameters: new Map(), literals } });
    return { preamble, binding, traits, plan, literals, lifted };
  } catch (error) {
    if (error instanceof DatabaseError || lifted.length > 0) return null;
    throw error;
  }
}
