import { useEffect } from 'react';
import { useLatest } from '../ui/use-latest';

/**
 * Binds single keys for a whole view, except inside a form field or a dialog. A key that is held down acts only once.
 */
export function useKeys(actions: Readonly<Record<string, (() => void) | undefined>>): void {
  const latest = useLatest(actions);
  useEffect(() => {
    const listener = (event: KeyboardEvent): void => {
      if (event.ctrlKey || event.metaKey || event.altKey || event.repeat) return;
      if (event.target instanceof Element && event.target.closest('input, select, dialog')) return;
      latest.current[event.key]?.();
    };
    addEventListener('keydown', listener);
    return () => removeEventListener('keydown', listener);
  }, [latest]);
}
