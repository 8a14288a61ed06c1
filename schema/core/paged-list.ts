// Pages of a list that is in memory as a whole, such as the stations of a cumulative solution.
import type { GraphQLResolveInfo } from 'graphql';
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import { requireOrdered } from '../../jobs/1-base/lookup/user-input.js';
import { builder, type Ref } from './builder.js';
import type { Context } from './context.js';
import {
  badCursor,
  type Connection,
  connectionOf,
  type NodeRef,
  PAGE_ARGS,
  type PageArgs,
  pageSize,
  readCursor,
  withCursors,
} from './paging.js';

/** Compared part by part. It must not depend on the other items, or a cursor would move when they change. */
export type SortKey = readonly (string | number)[];

/** The sort key of a stored list that never changes, and so can keep its own order. */
export const STORED_ORDER = (): SortKey => [];

/** What sorting one item costs, in fields of the answer. A page of any size sorts the whole list. */
const FIELDS_PER_ITEM = 0.2;

function compareKeys(a: SortKey, b: SortKey): number {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return a[i] < b[i] ? -1 : 1;
  return 0;
}

function readKey(list: string, after: PageArgs['after']): SortKey | undefined {
  const match = readCursor(list, after, /^\[.+\]$/s);
  try {
    const key: unknown[] | undefined = match && JSON.parse(match[0]);
    if (!key || key.every((part) => typeof part === 'string' || typeof part === 'number')) return key;
  } catch {
    // Text that is not JSON is refused below, like any other bad cursor.
  }
  throw badCursor();
}

/** Items with equal keys keep their order. Each key gets the item's rank among its equals, so that no page skips one. */
function sortedWithKeys<T>(items: readonly T[], keyOf: (item: T) => SortKey): { item: T; key: SortKey }[] {
  const sorted = items.map((item) => ({ item, key: keyOf(item) })).sort((a, b) => compareKeys(a.key, b.key));
  let rank = 0;
  return sorted.map(({ item, key }, i) => {
    rank = i > 0 && compareKeys(key, sorted[i - 1].key) === 0 ? rank + 1 : 0;
    return { item, key: [...key, rank] };
  });
}

/** The page that a resolver's arguments ask for, of `items` in the order of their keys. */
export function pageOfList<T>(
  items: readonly T[],
  keyOf: (item: T) => SortKey,
  args: PageArgs,
  { allowance }: Context,
  { parentType, fieldName }: GraphQLResolveInfo,
): Connection<T> {
  const list = `${parentType.name}.${fieldName}`;
  const [size, after] = [pageSize(args.first), readKey(list, args.after)];
  allowance.spendFields(FIELDS_PER_ITEM * items.length);
  const all = sortedWithKeys(items, keyOf);
  const rest = after ? all.filter(({ key }) => compareKeys(key, after) > 0) : all;
  const shown = rest.slice(0, size);
  const page = {
    items: shown.map(({ item }) => item),
    hasNextPage: rest.length > size,
    hasPreviousPage: rest.length < all.length,
    totalCount: all.length,
  };
  return withCursors(list, page, (_, index) => JSON.stringify(shown[index].key));
}

/** Gives `parent` a paged field whose only arguments are `first` and `after`. */
export function addPagedField<Parent, T>(
  parent: Ref<Parent>,
  name: `${string}Page`,
  field: {
    readonly node: NodeRef<T>;
    readonly description: string;
    readonly itemsOf: (parent: Parent, context: Context) => readonly T[] | Promise<readonly T[]>;
    readonly keyOf: (item: T) => SortKey;
  },
): void {
  const type = connectionOf(field.node) as Ref<Connection<unknown>>;
  builder.objectField(parent as Ref<unknown>, name, (t) =>
    t.field({
      type,
      description: field.description,
      args: PAGE_ARGS,
      resolve: async (source, args, context, info) =>
        pageOfList(await field.itemsOf(source as Parent, context), field.keyOf, args, context, info),
    }),
  );
}

/** The items whose epochs lie from `from` to `to`, both included. */
export function withinEpochs<T extends { readonly epoch: Epoch }>(
  items: readonly T[],
  { from, to }: { readonly from?: Epoch; readonly to?: Epoch },
): T[] {
  requireOrdered(from, to);
  return items.filter(({ epoch }) => epoch >= (from ?? -Infinity) && epoch <= (to ?? Infinity));
}
