// A stored shape describes one kind of value that the archive keeps, without reference to any working type.
// Version 1 is stored bare. Any later version is stored as { "shapeVersion": N, "value": ... }.
import { DensifyError } from '../../errors/densify-error.js';
import { type Codec, Mismatch } from './codec.js';

export interface Shape<T> {
  /** What error messages call the value. */
  readonly name: string;
  /** The version that `write` produces. */
  readonly version: number;
  /** Returns the stored form, ready for `JSON.stringify`. */
  readonly write: (value: T) => unknown;
  /** Throws an `UnreadableValue` if the value is damaged, or is of a later version. */
  readonly read: (stored: unknown) => T;
}

export class UnreadableValue extends DensifyError {
  constructor(
    /** One sentence, without advice. */
    readonly problem: string,
    advice: string,
  ) {
    super('BAD_CONFIGURATION', `${problem} ${advice}`);
  }
}

export function damaged(name: string, fault: string): UnreadableValue {
  return new UnreadableValue(
    `The stored ${name} is damaged: ${fault}.`,
    'Run `densify check`, and restore the archive from a backup.',
  );
}

/**
 * `earlier` has a reader for each earlier version, starting with version 1. `codec` describes the version after the
 * last of those.
 */
export function shape<T>(
  name: string,
  codec: Codec<T>,
  earlier: readonly ((stored: unknown) => NoInfer<T>)[] = [],
): Shape<T> {
  const readers = [...earlier, codec.read];
  const version = readers.length;
  return {
    name,
    version,
    write: (value) => (version === 1 ? codec.write(value) : { shapeVersion: version, value: codec.write(value) }),
    read(stored) {
      const marked = stored as { shapeVersion?: unknown; value?: unknown } | null | undefined;
      const found = marked?.shapeVersion;
      if (typeof found === 'number' && found > version)
        throw new UnreadableValue(
          `The stored ${name} was written by a newer release of Densify: it has version ${found}, and this release reads up to version ${version}.`,
          'Upgrade Densify.',
        );
      const reader = found === undefined ? readers[0] : typeof found === 'number' && readers[found - 1];
      if (!reader) throw damaged(name, `its version is ${JSON.stringify(found)}`);
      try {
        return reader(found === undefined ? stored : marked?.value);
      } catch (error) {
        if (!(error instanceof Mismatch)) throw error;
        throw damaged(name, `${error.path.join('.') || 'it'} ${error.message}`);
      }
    },
  };
}

/**
 * `T` with every optional property made required, at any depth, so that the compiler compares optional properties too.
 */
export type Complete<T> = T extends ArrayBufferView | ReadonlyMap<unknown, unknown>
  ? T
  : T extends readonly unknown[]
    ? { readonly [Index in keyof T]: Complete<T[Index]> }
    : T extends object
      ? { readonly [Name in keyof Required<T>]: Complete<T[Name]> }
      : T;

/**
 * Ties a shape to a working type. It compiles only if the two have exactly the same properties and values, at every depth.
 * After renaming a working property, rename it in the shape too, and leave the stored key beside it as it is.
 */
export function shapeFor<Working>(described: Shape<Complete<Working>>): Shape<Working> {
  return described as unknown as Shape<Working>;
}
