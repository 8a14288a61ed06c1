import {
  QueryClient,
  type UseMutationResult,
  type UseQueryOptions,
  type UseQueryResult,
  useMutation,
  useQuery,
} from '@tanstack/react-query';
import type { TadaDocumentNode } from 'gql.tada';
import { print } from 'graphql';
import { request } from './request';

// The server often runs on the browser's own machine, so requests are sent even when the browser is offline.
export const client = new QueryClient({
  defaultOptions: {
    queries: {
      retry: false,
      staleTime: 60_000,
      refetchOnWindowFocus: false,
      networkMode: 'always',
      structuralSharing: false,
    },
    mutations: { networkMode: 'always' },
  },
});

type Options<Data> = Omit<UseQueryOptions<Data>, 'queryKey' | 'queryFn'>;

/** The cache key is the query's text and its variables, which the Query dialog reads from the cache to show them. */
export function apiQuery<Data, Variables>(
  document: TadaDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
): UseQueryOptions<Data> {
  return { queryKey: [print(document), variables], queryFn: ({ signal }) => request(document, variables, { signal }) };
}

export function useApi<Data, Variables>(
  document: TadaDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
  options?: Options<NoInfer<Data>>,
): UseQueryResult<Data> {
  return useQuery({ ...apiQuery(document, variables), ...options });
}

interface Page<Item> {
  readonly nodes: readonly Item[];
  readonly pageInfo: { readonly hasNextPage: boolean; readonly endCursor: string | null };
}

/** Fetches every page of a list. The document must have the variable `$after`. */
export function useList<Data, Variables, Item>(
  document: TadaDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
  pageOf: (data: Data) => Page<Item>,
): UseQueryResult<Item[]> {
  return useQuery({
    queryKey: [print(document), variables],
    queryFn: async ({ signal }) => {
      const items: Item[] = [];
      for (let after: string | null = null; ; ) {
        const { nodes, pageInfo }: Page<Item> = pageOf(await request(document, { ...variables, after }, { signal }));
        items.push(...nodes);
        if (!pageInfo.hasNextPage) return items;
        after = pageInfo.endCursor;
      }
    },
  });
}

/**
 * Refetches whatever an edit or a job may have changed. Queries marked `isSnapshot`, such as a preview or an estimate,
 * keep the result that they had.
 */
export function refresh(): Promise<void> {
  return client.invalidateQueries({ predicate: ({ meta }) => !meta?.isSnapshot });
}

/**
 * A mutation that is sent with the stored token. The views are refreshed even if it fails, because a conflict means
 * that the page is out of date.
 */
export function useChange<Data, Variables>(
  document: TadaDocumentNode<Data, Variables>,
): UseMutationResult<Data, Error, Variables> {
  return useMutation({
    mutationFn: (variables: Variables) => request(document, variables),
    onSettled: () => void refresh(),
  });
}
