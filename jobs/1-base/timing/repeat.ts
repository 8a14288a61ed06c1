import { setTimeout as sleep } from 'node:timers/promises';

/**
 * Runs `action` repeatedly, with a pause of `milliseconds` before each run. Returns a function that ends the
 * repetition, and waits for any run that is under way.
 */
export function repeat(
  milliseconds: number,
  action: () => Promise<void>,
  onError: (error: Error) => void,
): () => Promise<void> {
  const aborter = new AbortController();
  const loop = (async () => {
    while (await sleep(milliseconds, true, { signal: aborter.signal }).catch(() => false))
      await action().catch(onError);
  })();
  return () => {
    aborter.abort();
    return loop;
  };
}
