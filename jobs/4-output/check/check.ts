// Runs every check of an archive's consistency, for `densify check`.

import { inSnapshot } from '../../../db/backup/snapshot.js';
import { checkCovarianceValues, checkOriginals } from '../../../db/check/bytes.js';
import {
  type ArchiveCheck,
  checkCovarianceRows,
  checkEntries,
  checkFrames,
  checkNumbers,
  checkPositions,
  checkReferences,
  checkRevisions,
  checkStations,
} from '../../../db/check/rules.js';
import { appliedMigrations, isUpToDate, refuseNewer } from '../../../db/migrations/migrate.js';
import type { Db } from '../../../db/sql/connect.js';
import { faultOf } from '../../../db/sql/faults.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { checkResults } from './results.js';
import { checkStoredValues } from './stored-values.js';

export interface CheckResult {
  readonly check: string;
  readonly problemCount: number;
  /** The first problems found, up to `MOST_PROBLEMS`. */
  readonly problems: readonly string[];
}

const MOST_PROBLEMS = 20;

const CHECKS: Record<string, ArchiveCheck> = {
  originals: checkOriginals,
  positions: checkPositions,
  numbers: checkNumbers,
  'covariance rows': checkCovarianceRows,
  'covariance values': checkCovarianceValues,
  revisions: checkRevisions,
  stations: checkStations,
  frames: checkFrames,
  tables: checkEntries,
  results: checkResults,
  references: checkReferences,
  'stored values': checkStoredValues,
};

/**
 * The checks know only this release's schema. An upgrade cannot be undone, so an archive is never upgraded just to
 * check it.
 */
async function requireThisRelease(db: Db): Promise<void> {
  if (await isUpToDate(db)) return;
  refuseNewer(await appliedMigrations(db), 'archive');
  throw new DensifyError(
    'BAD_CONFIGURATION',
    'This archive is of an older release of Densify. Check it with that release, or back it up and check a restored copy.',
  );
}

/**
 * Each check reads its own snapshot. So the archive may be in use, and a check that cannot read its data does not stop
 * the others.
 */
export async function* checkArchive(db: Db): AsyncGenerator<CheckResult> {
  await requireThisRelease(db);
  for (const [check, run] of Object.entries(CHECKS)) {
    const problems: string[] = [];
    let problemCount = 0;
    const report = (problem: string): void => {
      if (++problemCount <= MOST_PROBLEMS) problems.push(problem);
    };
    try {
      await inSnapshot(db, (snapshot) => run(snapshot, report));
    } catch (error) {
      if (faultOf(error)) throw error;
      report(`The check could not read its data: ${(error as Error).message}.`);
    }
    yield { check, problemCount, problems };
  }
}
