// A fault put in on purpose, for the checker to catch: a leader that acknowledges commits before it sends them.
import { Leadership } from '#dist/server/cluster/leadership.js';

const { replicate } = Leadership.prototype;
Leadership.prototype.replicate = async function (group, stored) {
  stored();
  setTimeout(() => replicate.call(this, group, () => {}).catch(() => {}), 1000);
};
