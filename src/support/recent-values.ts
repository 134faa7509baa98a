const MOST_KEPT = 16;

/** Keeps the values that were used last. */
export class RecentValues<T> {
  private readonly values = new Map<string, T>();

  all(): Iterable<T> {
    return this.values.values();
  }

  get(key: string, make: () => T, isValid?: (value: T) => boolean): T {
    const known = this.values.get(key);
    const value = known !== undefined && isValid?.(known) !== false ? known : make();
    this.values.delete(key);
    this.values.set(key, value);
    if (this.values.size > MOST_KEPT) this.values.delete(this.values.keys().next().value ?? key);
    return value;
  }
}
