import { useEffect } from 'react';
import { useLatest } from '../ui/use-latest';

/** Single keys for a whole view, except in a field or a dialog. One that is held down acts once. */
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
