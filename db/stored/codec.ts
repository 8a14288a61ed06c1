// Codecs, from which stored shapes are built. A codec converts between a working value and its stored form, and checks
// the stored form as it reads. A stored key is always a string literal, so renaming an identifier cannot change it.

export interface Codec<T> {
  readonly write: (value: T) => unknown;
  /** Throws a `Mismatch`. */
  readonly read: (stored: unknown) => T;
}

export type ValueOf<C extends { readonly read: (stored: unknown) => unknown }> = ReturnType<C['read']>;

/**
 * A stored value does not match its shape. Each enclosing list or object adds its index or key to `path` as the error
 * passes through it.
 */
export class Mismatch extends Error {
  readonly path: (string | number)[] = [];

  constructor(expected: string, found: unknown) {
    const shown = typeof found === 'string' || typeof found === 'object' ? JSON.stringify(found) : String(found);
    super(found === undefined ? 'is missing' : `should be ${expected}, and is ${shown.slice(0, 40)}`);
  }
}

function withPathStep(error: unknown, place: string | number): unknown {
  if (error instanceof Mismatch) error.path.unshift(place);
  return error;
}

/** A value that is stored as it is. */
export function checked<T>(expected: string, isValid: (stored: unknown) => boolean): Codec<T> {
  return {
    write: (value) => value,
    read(stored) {
      if (!isValid(stored)) throw new Mismatch(expected, stored);
      return stored as T;
    },
  };
}

export const text = checked<string>('a text', (stored) => typeof stored === 'string');
export const flag = checked<boolean>('true or false', (stored) => typeof stored === 'boolean');
export const integer = checked<number>('a whole number', Number.isInteger);
export const number = checked<number>('a number', Number.isFinite);

/**
 * JSON writes NaN and the infinities as null. This codec reads null as `meaning`, because arithmetic would treat null
 * as 0.
 */
export function numberOr(meaning: number): Codec<number> {
  return { write: (value) => value, read: (stored) => (stored === null ? meaning : number.read(stored)) };
}

/** A sigma, an RMS or another statistic, which too little data can leave undefined. */
export const statistic = numberOr(Number.NaN);

export function oneOf<const Values extends readonly string[]>(...values: Values): Codec<Values[number]> {
  return checked(`one of ${values.join(', ')}`, (stored) => values.includes(stored as string));
}

export function nullable<T>(codec: Codec<T>): Codec<T | null> {
  return {
    write: (value) => (value === null ? null : codec.write(value)),
    read: (stored) => (stored === null ? null : codec.read(stored)),
  };
}

export function optional<T>(codec: Codec<T>): Codec<T | undefined> {
  return {
    write: (value) => (value === undefined ? undefined : codec.write(value)),
    read: (stored) => (stored === undefined ? undefined : codec.read(stored)),
  };
}

/** For a key that earlier releases did not write. */
export function ifMissing<T>(codec: Codec<T>, fallback: NoInfer<T>): Codec<T> {
  return { write: codec.write, read: (stored) => (stored === undefined ? fallback : codec.read(stored)) };
}

function readItems(stored: unknown[], codecAt: (index: number) => AnyCodec): unknown[] {
  const items = new Array<unknown>(stored.length);
  let index = 0;
  try {
    for (; index < stored.length; index++) items[index] = codecAt(index).read(stored[index]);
  } catch (error) {
    throw withPathStep(error, index);
  }
  return items;
}

export function list<T>(item: Codec<T>): Codec<readonly T[]> {
  const codecAt = (): AnyCodec => item;
  return {
    write: (values) => values.map((value) => item.write(value)),
    read(stored) {
      if (!Array.isArray(stored)) throw new Mismatch('a list', stored);
      return readItems(stored, codecAt) as T[];
    },
  };
}

interface AnyCodec {
  readonly write: (value: never) => unknown;
  readonly read: (stored: unknown) => unknown;
}

export function tuple<const Items extends readonly AnyCodec[]>(
  ...items: Items
): Codec<{ readonly [Index in keyof Items]: ValueOf<Items[Index]> }> {
  const codecAt = (index: number): AnyCodec => items[index];
  return {
    write: (values) => items.map((item, index) => item.write(values[index] as never)),
    read(stored) {
      if (!Array.isArray(stored) || stored.length !== items.length)
        throw new Mismatch(`a list of ${items.length}`, stored);
      return readItems(stored, codecAt) as never;
    },
  };
}

export const vector = tuple(number, number, number);
export const statistics = tuple(statistic, statistic, statistic);

/** For the name of each property in the code, its stored key and its codec. */
type PropertyCodecs = Readonly<Record<string, readonly [storedKey: string, codec: AnyCodec]>>;

export interface ObjectCodec<T> extends Codec<T> {
  /** The stored key of each property, by its name in the code, in the order in which the properties were declared. */
  readonly storedKeys: Readonly<Record<string, string>>;
}

/**
 * Writes and reads the listed properties and no others. It keeps their order, on which some digests and a result's
 * `inputJson` depend.
 */
export function object<const Listed extends PropertyCodecs>(
  listed: Listed,
): ObjectCodec<{ readonly [Name in keyof Listed]: ValueOf<Listed[Name][1]> }> {
  const properties = Object.entries(listed).map(([name, [key, codec]]) => ({ name, key, codec }));
  const byName = new Map(properties.map((property) => [property.name, property]));
  const byKey = new Map(properties.map((property) => [property.key, property]));
  return {
    storedKeys: Object.fromEntries(properties.map(({ name, key }) => [name, key])),
    write(value) {
      const stored: Record<string, unknown> = {};
      for (const name in value) {
        const property = byName.get(name);
        if (property && value[name] !== undefined) stored[property.key] = property.codec.write(value[name] as never);
      }
      return stored;
    },
    read(found) {
      if (typeof found !== 'object' || found === null || Array.isArray(found)) throw new Mismatch('an object', found);
      const stored = found as Record<string, unknown>;
      const value: Record<string, unknown> = {};
      let [key, count] = ['', 0];
      try {
        for (key in stored) {
          const property = byKey.get(key);
          if (!property) continue;
          value[property.name] = property.codec.read(stored[key]);
          count++;
        }
        if (count < properties.length) {
          for (const property of properties) {
            key = property.key;
            const fallback = key in stored ? undefined : property.codec.read(undefined);
            if (fallback !== undefined) value[property.name] = fallback;
          }
        }
      } catch (error) {
        throw withPathStep(error, key);
      }
      return value as never;
    },
  };
}

/** One of two kinds of object. Only the first kind has the property `name`. */
export function either<First extends object, Second extends object>(
  name: Exclude<keyof First & string, keyof Second>,
  first: ObjectCodec<First>,
  second: ObjectCodec<Second>,
): Codec<First | Second> {
  const key = first.storedKeys[name];
  return {
    write: (value) => (name in value ? first.write(value as First) : second.write(value as Second)),
    read: (stored) => (key in Object(stored) ? first : second).read(stored),
  };
}
