// Loaded into the server. It prints each long stretch of the main thread, and with SOAK_PROFILE what ran in it.
import { Session } from 'node:inspector';
import { isMainThread } from 'node:worker_threads';
import { watchSlices } from '../support/stall-monitor.js';

/** The call stacks that took most of the profile's last `ms`, innermost function first. */
function describeEnd({ nodes, samples, timeDeltas }, ms) {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const callers = new Map(nodes.flatMap((node) => (node.children ?? []).map((child) => [child, node])));
  const times = new Map();
  for (let at = samples.length - 1, left = ms; at > 0 && left > 0; left -= timeDeltas[at--] / 1000) {
    const names = [];
    for (let node = byId.get(samples[at]); node && names.length < 7; node = callers.get(node.id)) {
      names.push(node.callFrame.functionName || '?');
    }
    times.set(names.join(' < '), (times.get(names.join(' < ')) ?? 0) + timeDeltas[at] / 1000);
  }
  const longest = [...times].sort(([, a], [, b]) => b - a).slice(0, 3);
  return longest.map(([stack, time]) => `\nprofile ${Math.round(time)} ${stack}`).join('');
}

function startProfiling() {
  const session = new Session();
  session.connect();
  session.post('Profiler.enable');
  session.post('Profiler.start');
  return (ms) => {
    let description = '';
    // A profile that is begun before the last one ends does not have to look at all compiled code again.
    console.profile();
    session.post('Profiler.stop', (_, { profile }) => (description = describeEnd(profile, ms)));
    session.post('Profiler.start');
    console.profileEnd();
    return description;
  };
}

if (isMainThread) {
  const explain = process.env.SOAK_PROFILE ? startProfiling() : () => '';
  watchSlices((ms) => ms >= 40 && console.log(`slice ${Math.round(ms)}${ms >= 125 ? explain(ms) : ''}`));
}
