// The arguments, cursors and GraphQL types that all paged lists share.
import type { Page } from '../../db/sql/page.js';
import { DensifyError } from '../../errors/densify-error.js';
import { builder, type Ref } from './builder.js';

const DEFAULT_PAGE_SIZE = 100;
const LARGEST_PAGE = 10_000;

export interface PageArgs {
  readonly first?: number | null;
  readonly after?: string | null;
}

/** A page that can give each item's cursor. Cursors are made on demand, because most queries want only the last one. */
export interface Connection<T> extends Page<T> {
  cursorAt(index: number): string;
}

export type NodeRef<T> = Ref<T> | PothosSchemaTypes.InterfaceRef<typeof builder.$inferSchemaTypes, T>;

export const PAGE_ARGS = builder.args((t) => ({
  first: t.int({
    defaultValue: DEFAULT_PAGE_SIZE,
    description: `The largest number of items to return on this page, from 0 to ${LARGEST_PAGE}.`,
  }),
  after: t.string({
    description:
      'The `endCursor` of the previous page. Keep the other arguments the same. By default, the page starts at the first item.',
  }),
}));

export function pageSize(first: number | null | undefined): number {
  const size = first ?? DEFAULT_PAGE_SIZE;
  if (size < 0 || size > LARGEST_PAGE)
    throw new DensifyError(
      'BAD_USER_INPUT',
      `first must be from 0 to ${LARGEST_PAGE}. To get more items, ask for the next page with after.`,
    );
  return size;
}

/** A cursor holds its list's name and its item's sort key, so the next page stays right when items are added or removed. */
export function withCursors<T>(
  list: string,
  page: Page<T>,
  sortKey: (item: T, index: number) => string,
): Connection<T> {
  return {
    ...page,
    cursorAt: (index) => Buffer.from(`${list} ${sortKey(page.items[index], index)}`).toString('base64url'),
  };
}

export function badCursor(): DensifyError {
  return new DensifyError(
    'BAD_USER_INPUT',
    'The argument after is not a cursor of this list. Use the endCursor of the previous page.',
  );
}

/** The sort key in a cursor of `list`, matched against `pattern`. Undefined if no cursor is given. */
export function readCursor(list: string, after: PageArgs['after'], pattern: RegExp): RegExpExecArray | undefined {
  if (!after) return undefined;
  const text = Buffer.from(after, 'base64url').toString();
  const match = text.startsWith(`${list} `) && pattern.exec(text.slice(list.length + 1));
  if (!match) throw badCursor();
  return match;
}

const PageInfoType = builder.objectRef<Connection<unknown>>('PageInfo').implement({
  description: 'Where a page lies in its list, and how to get the next page.',
  fields: (t) => ({
    hasNextPage: t.exposeBoolean('hasNextPage', { description: 'True if the list has more items after this page.' }),
    hasPreviousPage: t.exposeBoolean('hasPreviousPage', {
      description: 'True if the list has items before this page.',
    }),
    startCursor: t.string({
      nullable: true,
      description: "The cursor of the page's first item. Null if the page is empty.",
      resolve: ({ items, cursorAt }) => (items.length > 0 ? cursorAt(0) : null),
    }),
    endCursor: t.string({
      nullable: true,
      description:
        "The cursor of the page's last item. Give it as `after` to get the next page. Null if the page is empty.",
      resolve: ({ items, cursorAt }) => (items.length > 0 ? cursorAt(items.length - 1) : null),
    }),
  }),
});

function defineConnection(node: Ref<unknown>): Ref<Connection<unknown>> {
  const edge = builder.objectRef<{ page: Connection<unknown>; index: number }>(`${node.name}Edge`).implement({
    description: `One \`${node.name}\` of a page, with its cursor.`,
    fields: (t) => ({
      cursor: t.string({
        description: 'The cursor of this item. Give it as `after` to get the items that follow.',
        resolve: ({ page, index }) => page.cursorAt(index),
      }),
      node: t.field({
        type: node,
        description: `The \`${node.name}\` that the cursor points to.`,
        resolve: ({ page, index }) => page.items[index],
      }),
    }),
  });
  return builder.objectRef<Connection<unknown>>(`${node.name}Connection`).implement({
    description: `One page of a list of \`${node.name}\` items.`,
    fields: (t) => ({
      nodes: t.field({ type: [node], description: 'The items of this page.', resolve: ({ items }) => items }),
      edges: t.field({
        type: [edge],
        description: 'The items of this page, each with its cursor.',
        resolve: (page) => page.items.map((_, index) => ({ page, index })),
      }),
      pageInfo: t.field({
        type: PageInfoType,
        description: 'Whether more pages follow, and the cursor that leads to the next one.',
        resolve: (page) => page,
      }),
      totalCount: t.exposeInt('totalCount', { description: 'The number of items on all pages together.' }),
    }),
  });
}

const connections = new Map<string, Ref<Connection<unknown>>>();

/** The type of a page of `node`. All lists of one node type share it. */
export function connectionOf<T>(node: NodeRef<T>): Ref<Connection<T>> {
  const connection = connections.get(node.name) ?? defineConnection(node as Ref<unknown>);
  connections.set(node.name, connection);
  return connection as Ref<Connection<T>>;
}
