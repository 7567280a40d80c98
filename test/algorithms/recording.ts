import { fileURLToPath } from 'node:url';
import { messyGraph } from './graphs.js';

/** Each line is a query and the open GDS's answer, as `npm run test:gds -- --record` wrote it. */
export const recordingFile = fileURLToPath(new URL('gds-answers.jsonl', import.meta.url));
export const recordedGraph = messyGraph('small', 40, 130, 1);
