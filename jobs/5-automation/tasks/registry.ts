import { ping } from '../../../db/sql/connect.js';
import type { Task } from '../../1-base/threads/task.js';
import { importEarthquakes } from '../../2-archive/earthquakes/import.js';
import { importEquipment } from '../../2-archive/equipment/import.js';
import { prepareSolution } from '../../2-archive/ingest/prepare.js';
import { compareTables } from '../../2-archive/tables/compare.js';
import { exportTable } from '../../2-archive/tables/export.js';
import { importEntries } from '../../2-archive/tables/import.js';
import { validateStored } from '../../2-archive/validation/stored.js';
import { computeAlignments } from '../../3-analysis/align/compute.js';
import { combineWeeks } from '../../3-analysis/combine/combine.js';
import { detect } from '../../3-analysis/detection/detect.js';
import { displacementField } from '../../3-analysis/offsets/offsets.js';
import { fitStation } from '../../3-analysis/series/trajectory.js';
import { estimateVelocities } from '../../3-analysis/velocities/estimate.js';
import { exportText } from '../../3-analysis/velocities/export.js';
import { previewEdits } from '../../3-analysis/velocities/preview.js';
import { computeAndStoreVelocities } from '../../3-analysis/velocities/store.js';
import { computeUncertainties } from '../../3-analysis/velocities/uncertainty.js';
import { productText } from '../../4-output/products/files.js';
import { publishProducts } from '../../4-output/products/publish.js';

/** Every function that `threads.run` may be given. A worker thread finds it here by its name. */
export const TASKS: Readonly<Record<string, Task<never, unknown>>> = {
  combineWeeks,
  compareTables,
  computeAlignments,
  computeAndStoreVelocities,
  computeUncertainties,
  detect,
  displacementField,
  estimateVelocities,
  exportTable,
  exportText,
  fitStation,
  importEarthquakes,
  importEntries,
  importEquipment,
  ping,
  prepareSolution,
  previewEdits,
  productText,
  publishProducts,
  validateStored,
};
