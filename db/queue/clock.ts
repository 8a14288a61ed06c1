import { startBoss } from './boss.js';

const QUEUE = 'densify-clock';

/**
 * Calls `onTick` on a cron schedule in UTC, in just one of the processes that share the database. The process that
 * started last sets the schedule, and `reset` sets it again. The job queue must have been started first.
 */
export async function startClock(
  url: string,
  schedule: string | null,
  onTick: () => Promise<unknown>,
  onError: (error: Error) => void,
): Promise<{ reset(): Promise<void>; stop(): Promise<void> }> {
  const { boss, stop } = await startBoss(
    { connectionString: url, max: 1, application_name: 'densify clock' },
    { supervise: false, cronMonitorIntervalSeconds: 15, cronWorkerIntervalSeconds: 2 },
    [QUEUE],
    onError,
  );
  const reset = (): Promise<void> => (schedule === null ? boss.unschedule(QUEUE) : boss.schedule(QUEUE, schedule));
  await reset();
  await boss.work(QUEUE, () =>
    onTick().catch((error) => {
      onError(error);
      throw error;
    }),
  );
  return { reset, stop };
}
