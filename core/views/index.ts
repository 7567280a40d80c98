export { conditionCompiler } from './chain-conditions.js';
export { viewCompiler } from './definition.js';
export { indexAdvisor } from './advice/advisor.js';
