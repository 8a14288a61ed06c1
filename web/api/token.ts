import { useSyncExternalStore } from 'react';

const [TOKEN, ROLE] = ['densify-token', 'densify-role'];
const listeners = new Set<() => void>();

/** The token is kept until the tab closes, and is never put in a URL. */
export const storedToken = (): string | null => sessionStorage.getItem(TOKEN);

export function storeToken(signedIn: { token: string; role: string } | null): void {
  if (signedIn) {
    sessionStorage.setItem(TOKEN, signedIn.token);
    sessionStorage.setItem(ROLE, signedIn.role);
  } else for (const key of [TOKEN, ROLE]) sessionStorage.removeItem(key);
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** Null until someone signs in. */
export const useRole = (): string | null => useSyncExternalStore(subscribe, () => sessionStorage.getItem(ROLE));

/** A role that an action requires. An admin may do whatever either role may. */
export type NeededRole = 'CURATOR' | 'INGEST';

export const useMay = (needed: NeededRole): boolean => [needed, 'ADMIN'].includes(useRole() ?? '');

export const useMayCurate = (): boolean => useMay('CURATOR');
