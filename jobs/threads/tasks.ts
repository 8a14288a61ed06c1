import { type Db, ping } from '../../db/connect.js';
import type { ErrorCode } from '../../geodesy/error.js';
import { computeAlignments } from '../align/compute.js';
import { combineWeeks } from '../combine/combine.js';
import { detect } from '../detection/detect.js';
import { displacementField } from '../earthquakes/offsets.js';
import { prepareSolution } from '../ingest/prepare.js';
import { productText } from '../products/files.js';
import { publishProducts } from '../products/publish.js';
import { importEarthquakes, importEquipment } from '../stations/import.js';
import { compareTables } from '../tables/compare.js';
import { exportTable } from '../tables/export.js';
import { importEntries } from '../tables/import.js';
import { previewEdits } from '../tables/preview.js';
import { validateStored } from '../validation/stored.js';
import { estimateVelocities } from '../velocities/estimate.js';
import { exportText } from '../velocities/export.js';
import { keepVelocities } from '../velocities/keep.js';
import { fitStation } from '../velocities/trajectory.js';
import { computeUncertainties } from '../velocities/uncertainty.js';

/** The heavy work. Each task reads through its thread's own connection, so a query's matrices never cross the main thread. */
export const TASKS = {
  ping,
  prepare: prepareSolution,
  align: computeAlignments,
  velocities: estimateVelocities,
  keep: keepVelocities,
  trajectory: fitStation,
  uncertainty: computeUncertainties,
  export: exportText,
  product: productText,
  validate: validateStored,
  publish: publishProducts,
  detect,
  offsets: displacementField,
  combine: combineWeeks,
  preview: previewEdits,
  compare: compareTables,
  importEntries,
  exportTable,
  importEquipment,
  importEarthquakes,
} satisfies Record<string, (db: Db, input: never) => Promise<unknown>>;

export type TaskName = keyof typeof TASKS;
export type TaskInput<Name extends TaskName> = Parameters<(typeof TASKS)[Name]>[1];
export type TaskOutput<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;

/** A thrown error would lose its class and its code on the way between threads. */
export type TaskReply =
  | { readonly kind: 'done'; readonly output: unknown }
  | { readonly kind: 'refused'; readonly code: ErrorCode; readonly message: string };
