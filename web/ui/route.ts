import { useMemo, useSyncExternalStore } from 'react';

/**
 * `#/view/name?parameters`. The route is in the URL's fragment, so that it works under any path prefix, and a long
 * selection of stations is never sent to the server.
 */
export interface Route {
  readonly view: string;
  readonly name: string;
  readonly params: Readonly<Record<string, string | undefined>>;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function parse(hash: string): Route {
  const [, view = '', name = '', search] = /^#?\/?([^/?]*)\/?([^?]*)\??(.*)$/.exec(hash) ?? [];
  return { view, name: decoded(name), params: Object.fromEntries(new URLSearchParams(search)) };
}

export function href(view: string, name = '', params: Route['params'] = {}): string {
  const given = Object.entries(params).flatMap(([key, value]) => (value ? [[key, value]] : []));
  const search = new URLSearchParams(given).toString().replaceAll('%2C', ',').replaceAll('%3A', ':');
  return `#/${view}${name && `/${encodeURIComponent(name)}`}${search && `?${search}`}`;
}

/** Changes some of the view's parameters without adding to the browser's history, so that Back leaves the view. */
export function setParams(changes: Route['params']): void {
  const { view, name, params } = parse(location.hash);
  history.replaceState(null, '', href(view, name, { ...params, ...changes }));
  dispatchEvent(new HashChangeEvent('hashchange'));
}

function subscribe(listener: () => void): () => void {
  addEventListener('hashchange', listener);
  return () => removeEventListener('hashchange', listener);
}

export function useRoute(): Route {
  const hash = useSyncExternalStore(subscribe, () => location.hash);
  return useMemo(() => parse(hash), [hash]);
}

export const listIn = (param: string | undefined): string[] => param?.split(',').filter(Boolean) ?? [];
