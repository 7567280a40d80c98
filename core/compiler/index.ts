export type { CompileOptions } from './codegen/unit.js';
export { type CompiledQuery, compilePlan, compilePlanInSlices, compileWithInputs } from './compile-plan.js';
export { compilePredicate } from './compile-predicate.js';
