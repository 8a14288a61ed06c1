import DataLoader from 'dataloader';
import type { Role } from '../../db/sql/tables.js';
import type { Allowance } from '../../jobs/1-base/workspace/allowance.js';
import type { Workspace } from '../../jobs/1-base/workspace/workspace.js';
import { authorOf } from '../../jobs/2-archive/access/tokens.js';

/** What the resolvers of one request share. */
export interface Context {
  /** The archive, under the limits of this request's allowance. */
  readonly workspace: Workspace;
  /** The archive without those limits. Mutations use it, so that no limit can leave a change half made. */
  readonly unlimited: Workspace;
  readonly allowance: Allowance;
  /** A stack or other heavy computation that is estimated to take longer than this is refused. */
  readonly requestSeconds: number;
  readonly token: string | undefined;
  readonly loaders: Map<unknown, Map<string, DataLoader<unknown, unknown, unknown>>>;
}

export function createContext(unlimited: Workspace, allowance: Allowance, token: string | undefined): Context {
  const { workspace, limits } = allowance;
  return { workspace, unlimited, allowance, requestSeconds: limits.requestSeconds, token, loaders: new Map() };
}

/**
 * Makes `fetch` a per-request loader. Keys that are asked for with equal `args` go into one call. An error in the place of
 * a value fails only the field that asked for that key.
 */
export function defineLoader<Key, Value, Args = void>(
  fetch: (workspace: Workspace, keys: readonly Key[], args: Args) => Promise<readonly (Value | Error)[]>,
  identify: (key: Key) => unknown,
): (context: Context, key: Key, args: Args) => Promise<Value> {
  return ({ loaders, workspace }, key, args) => {
    const byArgs = loaders.get(fetch) ?? new Map<string, DataLoader<unknown, unknown, unknown>>();
    loaders.set(fetch, byArgs);
    const name = JSON.stringify([args]);
    const loader =
      (byArgs.get(name) as DataLoader<Key, Value, unknown> | undefined) ??
      new DataLoader((keys: readonly Key[]) => fetch(workspace, keys, args), { cacheKeyFn: identify });
    byArgs.set(name, loader as DataLoader<unknown, unknown, unknown>);
    return loader.load(key);
  };
}

/** For one key of a loader's batch, so that its failure does not fail the other keys. */
export function valueOrError<Value>(make: () => Value): Value | Error {
  try {
    return make();
  } catch (error) {
    return error as Error;
  }
}

/**
 * Runs a mutation with the token's name as its author, if the token is an admin's or has one of `roles`. The loaders are
 * cleared afterwards, so that the answer shows the change.
 */
export async function mutate<T>(
  context: Context,
  change: (workspace: Workspace, author: string) => Promise<T>,
  roles: readonly Role[] = ['curator'],
): Promise<T> {
  const { unlimited, allowance, token } = context;
  const author = await authorOf(unlimited.db, token, 'This mutation', roles);
  allowance.liftDeadline();
  const result = await change(unlimited, author);
  context.loaders.clear();
  return result;
}
