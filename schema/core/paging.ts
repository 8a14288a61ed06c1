import type { Page } from '../../db/sql/page.js';
import { DensifyError } from '../../errors/densify-error.js';
import { builder, type Ref } from './builder.js';

const DEFAULT_PAGE_SIZE = 100;
const LARGEST_PAGE = 10_000;

export const PAGE_ARGS = builder.args((t) => ({
  first: t.int({ defaultValue: DEFAULT_PAGE_SIZE, description: `How many to return, up to ${LARGEST_PAGE}.` }),
  after: t.string({ description: 'The `endCursor` of the page before.' }),
}));

export function pageSize(first: number | null | undefined): number {
  const size = first ?? DEFAULT_PAGE_SIZE;
  if (size < 0 || size > LARGEST_PAGE)
    throw new DensifyError('BAD_USER_INPUT', `first must be from 0 to ${LARGEST_PAGE}. Get the rest with after.`);
  return size;
}

/** A cursor holds its item's sort key, so a page stays right when items arrive or go. `pattern` is that key's form. */
export function readCursor(type: string, cursor: string, pattern: RegExp): RegExpExecArray {
  const text = Buffer.from(cursor, 'base64url').toString();
  const match = text.startsWith(`${type} `) && pattern.exec(text.slice(type.length + 1));
  if (!match)
    throw new DensifyError(
      'BAD_USER_INPUT',
      'after is not a cursor of this list. Use the endCursor of the page before.',
    );
  return match;
}

const PageInfoType = builder.objectRef<Page<string>>('PageInfo').implement({
  description: 'Where a page stands in its list.',
  fields: (t) => ({
    hasNextPage: t.exposeBoolean('hasNextPage', { description: 'Whether more follow.' }),
    hasPreviousPage: t.exposeBoolean('hasPreviousPage', { description: 'Whether any come before.' }),
    startCursor: t.string({
      nullable: true,
      description: "The first item's cursor. Null on an empty page.",
      resolve: ({ items }) => items[0],
    }),
    endCursor: t.string({
      nullable: true,
      description: 'Give it as `after` for the next page. Null on an empty page.',
      resolve: ({ items }) => items.at(-1),
    }),
  }),
});

export function connectionOf<T>(
  node: Ref<T> | PothosSchemaTypes.InterfaceRef<typeof builder.$inferSchemaTypes, T>,
  sortKey: (item: T) => string,
): Ref<Page<T>> {
  const cursorOf = (item: T): string => Buffer.from(`${node.name} ${sortKey(item)}`).toString('base64url');
  const nodeType = node as Ref<unknown>;
  const edge = builder.objectRef<{ item: T }>(`${node.name}Edge`).implement({
    description: 'An item of a page, with its cursor.',
    fields: (t) => ({
      cursor: t.string({
        description: 'Give it as `after` for the items that follow this one.',
        resolve: ({ item }) => cursorOf(item),
      }),
      node: t.field({ type: nodeType, description: 'The item.', resolve: ({ item }) => item }),
    }),
  });
  const connection = builder.objectRef<Page<T>>(`${node.name}Connection`);
  connection.implement({
    description: 'One page of a list.',
    fields: (t) => ({
      nodes: t.field({ type: [nodeType], description: 'The items of this page.', resolve: ({ items }) => items }),
      edges: t.field({
        type: [edge],
        description: 'The same, each with its cursor.',
        resolve: ({ items }) => items.map((item) => ({ item })),
      }),
      pageInfo: t.field({
        type: PageInfoType,
        description: 'How to get the next page.',
        resolve: (page) => ({ ...page, items: page.items.map(cursorOf) }),
      }),
      totalCount: t.int({ description: 'On all pages together.', resolve: ({ totalCount }) => totalCount }),
    }),
  });
  return connection;
}
