import type { TadaDocumentNode } from 'gql.tada';
import { print } from 'graphql';
import { storedToken } from './token';

export class ApiError extends Error {
  constructor(
    message: string,
    readonly code: string,
  ) {
    super(message);
  }
}

export const isUnauthenticated = (error: unknown): boolean =>
  error instanceof ApiError && error.code === 'UNAUTHENTICATED';

interface GraphqlResponse<Data> {
  readonly data?: Data | null;
  readonly errors?: readonly { readonly message: string; readonly extensions?: { readonly code?: string } }[];
}

const bearer = (token: string | null): Record<string, string> => (token ? { authorization: `Bearer ${token}` } : {});

function send(url: string, init?: RequestInit): Promise<Response> {
  return fetch(url, init).catch(() => {
    throw new ApiError('The server does not answer. Check that it is running.', 'NO_ANSWER');
  });
}

async function dataOf<Data>(response: Response): Promise<Data> {
  const { data, errors }: GraphqlResponse<Data> = await response.json().catch(() => ({}));
  if (errors?.length) throw new ApiError(errors[0].message, errors[0].extensions?.code ?? 'UNKNOWN');
  if (!data) throw new ApiError(`The server answered with status ${response.status}, and no data.`, 'NO_ANSWER');
  return data;
}

/** `path` is relative to /download. If the server refuses, its error has the same format as a GraphQL error. */
export async function fetchDownload(path: string): Promise<Blob> {
  const response = await send(`download/${path}`, { headers: bearer(storedToken()) });
  return response.ok ? response.blob() : dataOf<never>(response);
}

export async function request<Data, Variables>(
  document: TadaDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
  { token = storedToken(), signal }: { token?: string | null; signal?: AbortSignal } = {},
): Promise<Data> {
  const response = await send('graphql', {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...bearer(token) },
    body: JSON.stringify({ query: print(document), variables }),
    signal,
  });
  return dataOf(response);
}
