export const noArrow = 'Magpie has no Arrow server: projections and results travel over Bolt.';

/** Why there is no procedure of this name. */
export function whyAbsent(name: string): string {
  if (/pipeline|\.model\.|\.ml\.|graphSage/i.test(name))
    return 'Magpie does not have the machine-learning pipelines and models of GDS.';
  return /arrow/i.test(name) ? noArrow : 'Magpie has a part of GDS, which gds.list() names.';
}
