import { attachmentSizes } from '../../../db/check/attachments.js';
import type { ArchiveCheck } from '../../../db/check/rules.js';
import { UnreadableValue } from '../../../db/stored/shape.js';
import { RESIDUAL_BYTES } from '../../../geodesy/stack/residual-series.js';
import { covarianceBlocks } from '../../3-analysis/velocities/field.js';
import { covarianceBytes, MOST_COVARIANCE_ROWS, storedResult } from '../../3-analysis/velocities/result.js';

/**
 * Checks that each cumulative result has residuals and a covariance of the sizes that its stations require. Its saved
 * stack state is only a cache, and is not checked.
 */
export const checkResults: ArchiveCheck = async ({ db }, report) => {
  for (const { resultId, name, sizes } of await attachmentSizes(db)) {
    const subject = `Cumulative result ${resultId}${name === null ? '' : `, saved as ${name},`}`;
    const result = await storedResult(db, resultId).catch((error) => {
      if (!(error instanceof UnreadableValue)) throw error;
      report(`${subject} cannot be checked, because it cannot be read. See the check of stored values.`);
    });
    if (!result) continue;
    const { field } = result;
    const records = field.stations.reduce((most, { records: { first, count } }) => Math.max(most, first + count), 0);
    const rows = 3 * covarianceBlocks(field).length;
    const expected = {
      residuals: records * RESIDUAL_BYTES,
      covariance: rows > MOST_COVARIANCE_ROWS ? 0 : covarianceBytes(rows),
    };
    for (const part of ['residuals', 'covariance'] as const) {
      if ((sizes[part] ?? 0) !== expected[part]) report(`${subject} lacks some of its ${part}.`);
    }
  }
};
