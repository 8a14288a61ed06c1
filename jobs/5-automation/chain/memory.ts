// The chain runs every hour over years of weeks, so a step runs only when something that it depends on has changed.

import { type LastRun, lastRuns, recordRun } from '../../../db/chain/chain-steps.js';
import { sha256 } from '../../../db/files/files.js';
import { identityVersion } from '../../../db/stations/records.js';
import { shapeFor } from '../../../db/stored/shape.js';
import { gpsWeekStart } from '../../../geodesy/coordinates/epoch.js';
import { ACCEPTED_PERIOD } from '../../1-base/stored/chain-digests.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import type { AcceptedPeriod } from '../../2-archive/tables/periods.js';
import type { Step } from '../queue/steps.js';

/** One run of what follows the ingest. */
export interface Round {
  readonly workspace: Workspace;
  readonly author: string;
  readonly signal: AbortSignal;
  /** What has failed runs again, even though nothing has changed. */
  readonly isRetry: boolean;
  readonly steps: Step[];
}

export interface Memory {
  /** Undefined if the step has run on these inputs. Else what to call when it has. */
  due(name: string | number, inputs: unknown): ((subject: string, error?: string | null) => Promise<void>) | undefined;
}

/** Of the steps whose names start with `prefix`. All of them depend on `common`. Objects that go into a digest must be in a stored form. */
export async function memoryOf(
  { workspace: { db }, isRetry }: Round,
  prefix: string,
  common: unknown,
): Promise<Memory> {
  const [runs, identity] = [await lastRuns(db, prefix), await identityVersion(db)];
  return {
    due(suffix, inputs) {
      const [name, digest] = [`${prefix}${suffix}`, sha256(JSON.stringify([identity, common, inputs]))];
      const last: LastRun | undefined = runs.get(name);
      if (last?.digest === digest && !(isRetry && last.error !== null)) return undefined;
      return (subject, error = null) => recordRun(db, { name, digest, subject, error });
    },
  };
}

const STORED_PERIOD = shapeFor<AcceptedPeriod>(ACCEPTED_PERIOD);

/** Those that can act on a week, in one order. A station's epoch can be up to a week outside it. */
export function periodsNear(periods: readonly AcceptedPeriod[], gpsWeek: number): string[] {
  return periods
    .filter(({ fromEpoch, toEpoch }) => fromEpoch <= gpsWeekStart(gpsWeek + 2) && toEpoch >= gpsWeekStart(gpsWeek - 1))
    .map((period) => JSON.stringify(STORED_PERIOD.write(period)))
    .sort();
}
