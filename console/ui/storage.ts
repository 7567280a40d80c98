// The browser's storage may be switched off, full, or hold what another version wrote. None of that stops the console.

export function load<Value>(key: string, otherwise: Value, isValid: (stored: unknown) => boolean): Value {
  try {
    const stored: unknown = JSON.parse(localStorage.getItem(`magpie.${key}`) ?? 'null');
    return isValid(stored) ? (stored as Value) : otherwise;
  } catch {
    return otherwise;
  }
}

/** Says whether it could. */
export function store(key: string, value: unknown): boolean {
  try {
    localStorage.setItem(`magpie.${key}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
