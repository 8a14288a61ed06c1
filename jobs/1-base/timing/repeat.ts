import { setTimeout as sleep } from 'node:timers/promises';

/** Runs `step` again and again, until the function that this returns is called and has waited for the last. */
export function repeat(
  milliseconds: number,
  step: () => Promise<void>,
  onError: (error: Error) => void,
): () => Promise<void> {
  const ended = new AbortController();
  const loop = (async () => {
    while (await sleep(milliseconds, true, { signal: ended.signal }).catch(() => false)) await step().catch(onError);
  })();
  return () => {
    ended.abort();
    return loop;
  };
}
