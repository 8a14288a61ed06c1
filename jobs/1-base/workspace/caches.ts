/**
 * The in-memory caches of one open archive. A module defines its cache by a function that creates it, and that function
 * is the key here.
 */
export class Caches {
  private readonly byCreator = new Map<() => object, object>();

  /** Returns the cache that belongs to `create`, and creates it on first use. */
  of<Cache extends object>(create: () => Cache): Cache {
    if (!this.byCreator.has(create)) this.byCreator.set(create, create());
    return this.byCreator.get(create) as Cache;
  }
}
