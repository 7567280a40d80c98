// Judges a history of appends to lists, and reads of them, against the lists as they ended.

interface Timed {
  key: number;
  startMs: number;
  endMs: number;
}

export interface Append extends Timed {
  kind: 'append';
  /** No other append has it. */
  value: number;
  /** `refused` means that the client was told that it may retry, so the value must never appear. */
  outcome: 'acknowledged' | 'refused' | 'unknown';
  /** If acknowledged: the commit that its bookmark names, and the list that it returned. */
  commit?: number;
  seen?: number[];
}

export interface Read extends Timed {
  kind: 'read';
  /** The commit that the bookmark names which it was sent with. */
  after: number;
  seen: number[];
}

export type Operation = Append | Read;

/** Each anomaly begins with its kind: lost, repeated, invented, refused, forked, reordered or stale. */
export function anomaliesOf(history: readonly Operation[], lists: ReadonlyMap<number, number[]>): string[] {
  const anomalies: string[] = [];
  const appends = history.filter((operation) => operation.kind === 'append');
  const acknowledged = appends.filter(({ outcome }) => outcome === 'acknowledged');
  const byValue = new Map(appends.map((append) => [append.value, append]));
  const byKey = new Map<number, Append[]>();
  for (const append of acknowledged) byKey.set(append.key, [...(byKey.get(append.key) ?? []), append]);

  for (const [key, list] of lists) {
    let lastCommit = 0;
    for (const [at, value] of list.entries()) {
      const append = byValue.get(value);
      if (list.indexOf(value) < at) anomalies.push(`repeated: ${value} in list ${key}`);
      else if (append?.key !== key) anomalies.push(`invented: ${value} in list ${key}`);
      else if (append.outcome === 'refused') anomalies.push(`refused: ${value} is in list ${key} all the same`);
      else if (append.commit! <= lastCommit) anomalies.push(`reordered: ${value} in list ${key}, by its commit`);
      lastCommit = append?.commit ?? lastCommit;
    }
  }
  for (const { key, value } of acknowledged) {
    if (!lists.get(key)?.includes(value)) anomalies.push(`lost: ${value} of list ${key}`);
  }
  for (const { key, seen = [] } of history) {
    if (seen.some((value, at) => lists.get(key)?.[at] !== value))
      anomalies.push(`forked: list ${key} was once ${seen}`);
  }
  // Over all lists, an append that began after another had ended has a later commit.
  let latestStartMs = -Infinity;
  const inCommitOrder = acknowledged.toSorted((a, b) => a.commit! - b.commit!);
  for (const [at, { value, commit, startMs, endMs }] of inCommitOrder.entries()) {
    if (commit === inCommitOrder[at - 1]?.commit) anomalies.push(`forked: two appends have commit ${commit}`);
    if (endMs < latestStartMs) anomalies.push(`reordered: ${value} ended before an earlier commit began`);
    latestStartMs = Math.max(latestStartMs, startMs);
  }
  for (const read of history.filter((operation) => operation.kind === 'read')) {
    const missed = byKey
      .get(read.key)
      ?.find(({ commit, value }) => commit! <= read.after && !read.seen.includes(value));
    if (missed)
      anomalies.push(`stale: a read after commit ${read.after} lacks ${missed.value}, of commit ${missed.commit}`);
  }
  return anomalies;
}
