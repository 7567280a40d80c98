import type { Maker } from './values.js';

/** What a signature cannot tell about the calls whose names match. All profiles that match are merged, later over earlier. */
export interface Profile {
  /** Matches the name after `apoc.`. */
  names: RegExp;
  /** Makers by parameter, for those where any value of the type would nearly always be refused. */
  args?: Record<string, Maker>;
  /** Makes arguments that must fit each other. */
  together?: (...maker: Parameters<Maker>) => Record<string, string>;
  /** What to compare where the result has no one right value: an expression of `v`, or a procedure's clauses after YIELD *. */
  view?: string;
  anyListOrder?: boolean;
  /** It writes a text whose parts come in no set order, so only the words are compared, each as often as it occurs. */
  anyWordOrder?: boolean;
  /** It commits or changes the schema, so the graph is built again after it. */
  commits?: boolean;
  /** The real APOC never answers if an argument is null. */
  hangsOnNull?: boolean;
  /** Why no calls are generated. */
  untested?: string;
}
