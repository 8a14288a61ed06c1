import type { ArchiveCheck } from '../../../db/check/rules.js';
import { forEachJsonValue, type JsonColumn } from '../../../db/check/values.js';
import type { Job } from '../../../db/queue/jobs.js';
import { EVIDENCE } from '../../../db/stored/entries.js';
import { EQUIPMENT_ITEMS, LOGGED_POSITION } from '../../../db/stored/equipment.js';
import { FRAME_SEGMENTS, POST_SEISMIC_TERMS } from '../../../db/stored/frames.js';
import { type Shape, UnreadableValue } from '../../../db/stored/shape.js';
import { SOLUTION_DETAIL, SOLUTION_INPUTS, SOLUTION_WARNINGS } from '../../../db/stored/solutions.js';
import { COMBINATION_REPORT } from '../../1-base/stored/combination-report.js';
import { CHAIN_JOB_REPORT, COMBINATION_JOB_REPORT, DETECTION_JOB_REPORT } from '../../1-base/stored/job-reports.js';
import {
  CHAIN_INPUT,
  COMBINATION_INPUT,
  DEFAULT_ALIGNMENT,
  DETECTION_INPUT,
  FETCH_INPUT,
  UPLOAD_INPUT,
  VELOCITIES_INPUT,
} from '../../1-base/stored/requests.js';
import { VELOCITY_FIELD } from '../../1-base/stored/velocity-field.js';

/** The stored shape of each JSON column, by the column's name. */
type ColumnShapes = Readonly<Record<string, Pick<Shape<unknown>, 'name' | 'read'>>>;

const JOB_SHAPES: Record<Job['kind'], ColumnShapes> = {
  velocities: { input: VELOCITIES_INPUT },
  detection: { input: DETECTION_INPUT, report: DETECTION_JOB_REPORT },
  combination: { input: COMBINATION_INPUT, report: COMBINATION_JOB_REPORT },
  fetch: { input: FETCH_INPUT, report: CHAIN_JOB_REPORT },
  chain: { input: CHAIN_INPUT, report: CHAIN_JOB_REPORT },
  upload: { input: UPLOAD_INPUT, report: CHAIN_JOB_REPORT },
};

/** `label` is an SQL expression that names a row in a report. Rows in which the column is null are skipped. */
function columnsOf(
  tables: string,
  label: string,
  shapes: ColumnShapes,
  condition = 'true',
): (JsonColumn & { shape: ColumnShapes[string] })[] {
  return Object.entries(shapes).map(([column, shape]) => ({
    from: `${tables} where ${condition} and ${column} is not null`,
    column,
    label,
    shape,
  }));
}

/** Every column of JSON in the archive, with its shape. */
export const STORED_COLUMNS = [
  ...columnsOf('solution', "'Solution ' || key", { inputs: SOLUTION_INPUTS, warnings: SOLUTION_WARNINGS }),
  ...columnsOf('solution_detail join solution on id = solution_id', "'Solution ' || key", { detail: SOLUTION_DETAIL }),
  ...columnsOf('combination join solution on id = solution_id', "'Solution ' || key", { report: COMBINATION_REPORT }),
  ...columnsOf('network', "'Network ' || name", { default_alignment: DEFAULT_ALIGNMENT }),
  ...columnsOf(
    'frame_station join frame on frame.id = frame_id join site on site.id = site_id',
    "'Station ' || code || ' of the frame ' || name",
    { segments: FRAME_SEGMENTS, post_seismic: POST_SEISMIC_TERMS },
  ),
  ...columnsOf('equipment_setup join site on site.id = site_id', "'Station ' || code", { items: EQUIPMENT_ITEMS }),
  ...columnsOf('equipment_history', "'Station ' || code", { items: EQUIPMENT_ITEMS, xyz: LOGGED_POSITION }),
  ...columnsOf('jump', "'Jump ' || id", { evidence: EVIDENCE }),
  ...columnsOf('outlier_period', "'Outlier period ' || id", { evidence: EVIDENCE }),
  ...columnsOf('velocity_result', "'Cumulative result ' || id", { field: VELOCITY_FIELD }),
  ...Object.entries(JOB_SHAPES).flatMap(([kind, shapes]) =>
    columnsOf('job', "'Job ' || id", shapes, `kind = '${kind}'`),
  ),
];

/** Checks that every value stored as JSON matches its shape, in a version that this release can read. */
export const checkStoredValues: ArchiveCheck = async (snapshot, report) => {
  for (const column of STORED_COLUMNS) {
    await forEachJsonValue(snapshot, column, (value, label) => {
      try {
        column.shape.read(value);
      } catch (error) {
        if (!(error instanceof UnreadableValue)) throw error;
        report(`${label}: ${error.problem}`);
      }
    });
  }
};
