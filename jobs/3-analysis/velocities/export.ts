// Writes a cumulative solution as a SINEX, SSC, CSV, psvelo or GeoJSON file.

import type { Db } from '../../../db/sql/connect.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { listed } from '../../../errors/listed.js';
import type { Cumulative } from '../../../formats/velocities/cumulative.js';
import { cumulativeSinex } from '../../../formats/velocities/sinex.js';
import { writeSsc } from '../../../formats/velocities/ssc.js';
import { writeGeoJson, writePsvelo, writeVelocityCsv } from '../../../formats/velocities/tables.js';
import type { Vec3 } from '../../../geodesy/numerics/vector.js';
import { askedStations, covarianceBlocks, type VelocityField } from './field.js';
import { inputJson } from './provenance.js';
import { covarianceOf, type VelocityResult } from './result.js';

export const EXPORT_FORMATS = ['sinex', 'ssc', 'csv', 'psvelo', 'geojson'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

export interface ExportTask {
  readonly result: VelocityResult;
  readonly format: ExportFormat;
  /** rad/yr: the Euler pole that the velocities are to be relative to. */
  readonly rotation?: Vec3;
}

const WRITERS = { ssc: writeSsc, csv: writeVelocityCsv, psvelo: writePsvelo, geojson: writeGeoJson };
/** A SINEX file with this many parameters is about 120 MB, and an API response must hold it in one string. */
const MOST_ROWS_IN_RESPONSE = 3000;

function toCumulative(field: VelocityField, rotation?: Vec3): Cumulative {
  const { provenance, frameFit, datumParameters, frameName, referenceEpoch } = field;
  const datum = frameFit.residuals
    .filter(({ role }) => role === 'DATUM')
    .map(({ station }) => field.stations[station].name.code);
  const comments = [
    `Cumulative solution in ${frameName}, by Densify ${provenance.softwareVersion}.`,
    ...(field.framePath ? [`Transformed after its adjustment: ${field.framePath.join(' > ')}.`] : []),
    ...(datumParameters.length > 0
      ? [`Minimum constraints (${datumParameters.join(', ').toLowerCase()}) on ${listed(datum, Infinity)}.`]
      : []),
    'The covariance is formal, and scaled by the variance factors.',
    `Input: ${inputJson(provenance)}`,
  ];
  return {
    frameName,
    referenceEpoch,
    created: provenance.request.asOf,
    comments,
    stations: askedStations(field),
    rotation,
  };
}

export function requireRelativeFormat(format: ExportFormat): void {
  if (format === 'sinex' || format === 'ssc')
    throw new DensifyError(
      'BAD_USER_INPUT',
      `The ${format} format holds only velocities in the frame itself. Use csv, psvelo or geojson for velocities relative to a pole.`,
    );
}

/** Returns the file's text in pieces, so that a large file need not be held in one string. */
export async function exportPieces(db: Db, { result, format, rotation }: ExportTask): Promise<Iterable<string>> {
  const { field } = result;
  if (rotation) requireRelativeFormat(format);
  if (field.askedCount === 0)
    throw new DensifyError(
      'CANNOT_STACK',
      `None of the stations has a velocity, so there is nothing to export. ${field.skipped[0]?.reason ?? ''}`,
    );
  const solution = toCumulative(field, rotation);
  return format === 'sinex'
    ? cumulativeSinex(solution, covarianceBlocks(field), await covarianceOf(db, result))
    : [WRITERS[format](solution)];
}

/** Returns the file as one string, for an API response. Refuses a SINEX file that is too large for that. */
export async function exportText(db: Db, task: ExportTask): Promise<string> {
  const rows = askedStations(task.result.field).reduce(
    (count, { segments, seasons }) => count + 6 * segments.length * (1 + seasons.length),
    0,
  );
  if (task.format === 'sinex' && rows > MOST_ROWS_IN_RESPONSE) {
    throw new DensifyError(
      'TOO_LARGE',
      `The SINEX file would have ${rows} parameters, and a response can hold at most ${MOST_ROWS_IN_RESPONSE}. Save the solution, and write it with \`densify velocities show NAME --format sinex\`.`,
    );
  }
  return [...(await exportPieces(db, task))].join('');
}
