// The chain runs every hour over years of weeks, so a step runs only when something that it depends on has changed. The
// archive stores a digest of the inputs on which each step last ran, and this file compares with it.

import { type LastRun, lastRuns, recordRun } from '../../../db/chain/chain-steps.js';
import { sha256 } from '../../../db/files/files.js';
import { identityVersion } from '../../../db/stations/records.js';
import { shapeFor } from '../../../db/stored/shape.js';
import { gpsWeekStart } from '../../../geodesy/coordinates/epoch.js';
import { ACCEPTED_PERIOD } from '../../1-base/stored/chain-digests.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import type { AcceptedPeriod } from '../../2-archive/tables/periods.js';
import type { ChainStep } from '../queue/steps.js';

/** What the stages of one chain job share. */
export interface ChainJobContext {
  readonly workspace: Workspace;
  readonly author: string;
  readonly signal: AbortSignal;
  /** If true, the steps that failed run again, even if their inputs have not changed. */
  readonly isRetry: boolean;
  /** The job's report, to which each stage appends. */
  readonly steps: ChainStep[];
}

export interface StepCache {
  /**
   * Returns undefined if the step has already run on these inputs. Otherwise the step is due, and the caller must call
   * the returned function after running it, with the error message if it failed.
   */
  ifDue(
    name: string | number,
    inputs: unknown,
  ): ((subject: string, error?: string | null) => Promise<void>) | undefined;
}

/**
 * Loads the last runs of the steps whose names start with `prefix`. `common` holds the inputs that all of these steps
 * depend on. Objects that go into a digest must be in their stored form, so that renaming a property changes no digest.
 */
export async function loadStepCache(
  { workspace: { db }, isRetry }: ChainJobContext,
  prefix: string,
  common: unknown,
): Promise<StepCache> {
  const [runs, identity] = [await lastRuns(db, prefix), await identityVersion(db)];
  return {
    ifDue(suffix, inputs) {
      const [name, digest] = [`${prefix}${suffix}`, sha256(JSON.stringify([identity, common, inputs]))];
      const last: LastRun | undefined = runs.get(name);
      if (last?.digest === digest && !(isRetry && last.error !== null)) return undefined;
      return (subject, error = null) => recordRun(db, { name, digest, subject, error });
    },
  };
}

const STORED_PERIOD = shapeFor<AcceptedPeriod>(ACCEPTED_PERIOD);

/**
 * The outlier periods that can affect a week, sorted and in their stored form, for a digest. A station's epoch can lie
 * up to a week outside its solution's week, so the neighbouring weeks count too.
 */
export function periodsNear(periods: readonly AcceptedPeriod[], gpsWeek: number): string[] {
  return periods
    .filter(({ fromEpoch, toEpoch }) => fromEpoch <= gpsWeekStart(gpsWeek + 2) && toEpoch >= gpsWeekStart(gpsWeek - 1))
    .map((period) => JSON.stringify(STORED_PERIOD.write(period)))
    .sort();
}
