import type { Membership } from '../catalog/index.js';
import { donorsOf, type Link } from './enlist.js';

/**
 * Drops the older half of a full stream, as far as every running member has it on its disk. A leader that is alone drops
 * nothing, since its own disk would then be the only place that has those commits.
 */
export async function trimStream(link: Link, own: Membership, ownRun: string): Promise<void> {
  const { stream, settings } = link;
  const others = donorsOf(link).filter(({ clusterId, run }) => clusterId === own.clusterId && run !== ownRun);
  if (others.length === 0) return;
  const { first, last, bytes } = await stream.state();
  if (bytes <= settings.streamBytes) return;
  const kept = Math.floor(((last - first) * settings.streamBytes) / bytes / 2);
  const sequence = Math.min(own.position.sequence, last - kept, ...others.map(({ saved }) => saved));
  if (sequence > first) await stream.trim(sequence);
}
