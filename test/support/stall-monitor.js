// Measures how long the main thread works without giving the event loop a turn. It goes by the thread's processor time,
// which other load on the machine does not lengthen. Where the system does not tell that, it takes the clock.
import { existsSync, readFileSync } from 'node:fs';

const file = '/proc/thread-self/schedstat';
const hasFile = existsSync(file);

export const threadMs = () => (hasFile ? Number(readFileSync(file, 'utf8').split(' ')[0]) / 1e6 : performance.now());

/** Tells `onSlice` the length of each stretch between two turns. Returns a function that stops it. */
export function watchSlices(onSlice) {
  let last = threadMs();
  const look = () => {
    onSlice(threadMs() - last);
    last = threadMs();
  };
  const timer = setInterval(look, 2).unref();
  return () => {
    clearInterval(timer);
    look();
  };
}
