import { useLayoutEffect, useReducer } from 'preact/hooks';

/** Something that changes, and that components can follow with `useChanges`. */
export class Observable {
  readonly #listeners = new Set<() => void>();
  /** Counts the changes. */
  version = 0;

  subscribe(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  protected changed(): void {
    this.version++;
    for (const listener of [...this.#listeners]) listener();
  }
}

export class Cell<Value> extends Observable {
  #value: Value;

  constructor(value: Value) {
    super();
    this.#value = value;
  }

  get value(): Value {
    return this.#value;
  }

  set value(value: Value) {
    if (Object.is(value, this.#value)) return;
    this.#value = value;
    this.changed();
  }
}

export function useChanges(observable: Observable): void {
  const [, render] = useReducer<number, void>((count) => count + 1, 0);
  const { version } = observable;
  useLayoutEffect(() => {
    if (observable.version !== version) render();
    return observable.subscribe(render);
  }, [observable]);
}

export function useCell<Value>(cell: Cell<Value>): Value {
  useChanges(cell);
  return cell.value;
}
