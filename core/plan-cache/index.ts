export { FrontEnd, type Prepared, type PreparedQuery, type RemoteFrontEnd } from './front-end.js';
export { PlannedQuery, RunnablePlan, type ParallelPlan } from './planned-query.js';
export { Query, noNotifications } from './query.js';
export { analyze } from './analysis.js';
export { trialMillisMin } from './trial-schedule.js';
