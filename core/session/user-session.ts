import type { ExecuteOptions, Session, StateKind } from '../callables/index.js';
import { Counters } from '../transaction/index.js';
import type { MapValue, Value } from '../values/index.js';
import type { Transaction, User } from './api.js';
import { type Engine, wholeEngine } from './engine.js';

export class UserSession implements Session {
  readonly user: User | null;
  readonly #engine: Engine;
  readonly #begin: () => Transaction;

  /** `begin` gives an auto-commit transaction of the user. */
  constructor(engine: Engine, user: User | null, begin: () => Transaction) {
    this.#engine = engine;
    this.user = user;
    this.#begin = begin;
  }

  state<State>(kind: StateKind<State>): State {
    const { states } = kind.isShared === true ? wholeEngine(this.#engine) : this.#engine;
    if (!states.has(kind)) states.set(kind, kind.create());
    return states.get(kind) as State;
  }

  async execute(text: string, parameters: MapValue, { onRow, signal }: ExecuteOptions = {}): Promise<Counters> {
    signal?.throwIfAborted();
    const transaction = this.#begin();
    const stop = (): void => transaction.terminate();
    const row = (values: readonly Value[]): boolean => {
      onRow?.(values);
      return true;
    };
    signal?.addEventListener('abort', stop);
    try {
      const result = await transaction.run(text, parameters);
      return (await result.pull(-1, { row }))!.counters ?? new Counters();
    } finally {
      signal?.removeEventListener('abort', stop);
    }
  }
}
