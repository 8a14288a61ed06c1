/** The in-memory caches of one open archive. Each is defined by the work that uses it, as a function that makes it. */
export class Caches {
  private readonly made = new Map<() => object, object>();

  /** The cache that `make` makes. It is made on first use. */
  of<Cache extends object>(make: () => Cache): Cache {
    if (!this.made.has(make)) this.made.set(make, make());
    return this.made.get(make) as Cache;
  }
}
