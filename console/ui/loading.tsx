import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { isConnected } from '../api/connection.js';
import { useCell } from './cell.js';
import { Failure, Loading } from './controls.js';

export interface Loaded<Data> {
  readonly data?: Data;
  readonly error?: Error;
}

/** Loads anew when an input changes or the connection is back, and `everyMs` after each answer while the page is seen. */
export function useLoaded<Data>(
  load: (signal: AbortSignal) => Promise<Data>,
  inputs: readonly unknown[],
  everyMs?: number,
): Loaded<Data> {
  const [state, setState] = useState<Loaded<Data>>({});
  const connected = useCell(isConnected);
  useEffect(() => {
    if (!connected) return undefined;
    const aborter = new AbortController();
    let timer: number | undefined;
    const refresh = async (isFirst: boolean): Promise<void> => {
      try {
        if (isFirst || !document.hidden) {
          const data = await load(aborter.signal);
          if (!aborter.signal.aborted) setState({ data });
        }
      } catch (error) {
        // A lost connection has its own banner, under which the last figures stay.
        if (!aborter.signal.aborted)
          setState((last) => (isConnected.value || !last.data ? { error: error as Error } : last));
      }
      if (everyMs !== undefined && !aborter.signal.aborted) timer = setTimeout(() => void refresh(false), everyMs);
    };
    void refresh(true);
    return () => {
      aborter.abort();
      clearTimeout(timer);
    };
  }, [connected, ...inputs]);
  return state;
}

export function WhenLoaded<Data>({
  from,
  children,
}: {
  from: Loaded<Data>;
  children(data: Data): ComponentChildren;
}): VNode {
  if (from.error) return <Failure error={from.error} />;
  return from.data === undefined ? <Loading /> : <>{children(from.data)}</>;
}

export interface Action {
  readonly isBusy: boolean;
  readonly error: Error | null;
  run(work: () => Promise<unknown>): void;
}

/** The state of what a button or form sets off. */
export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, 'run'>>({ isBusy: false, error: null });
  const run: Action['run'] = (work) => {
    setState({ isBusy: true, error: null });
    work().then(
      () => setState({ isBusy: false, error: null }),
      (error: Error) => setState({ isBusy: false, error: error.name === 'AbortError' ? null : error }),
    );
  };
  return { ...state, run };
}
