import { allowance, setStoreLimit } from '../core/index.js';

/** A command that serves nobody needs no room for clients, so its store may take most of a container's memory. */
export function giveMemoryToStore(): void {
  if (allowance.isContained) setStoreLimit(allowance.memoryBytes * 0.75);
}
