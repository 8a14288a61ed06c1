import {
  EXPORT_FORMATS,
  type ExportFormat,
  type ExportTask,
  exportText,
} from '../../jobs/3-analysis/velocities/export.js';
import { builder, type Ref } from '../core/builder.js';
import { needs } from '../core/look-ahead.js';
import { VelocityFieldType } from './refs.js';

type Exportable = Omit<ExportTask, 'format'>;

const DESCRIPTIONS: Record<ExportFormat, string> = {
  sinex:
    'The cumulative solution as SINEX 2.02, with the full covariance, the discontinuities, and the seasonal and post-seismic terms. It can have up to 3,000 parameters.',
  ssc: 'The positions and velocities as an SSC table, in the layout that the ITRF uses.',
  csv: 'The velocities as CSV, with one row for each position segment.',
  psvelo: 'The velocities in mm per year as input for `gmt velo -Se`, with one line for each velocity.',
  geojson:
    'The velocities as GeoJSON, with one point for each position segment. The properties are the columns of `csv`.',
};

function exportType(name: string, description: string, formats: readonly ExportFormat[]): Ref<Exportable> {
  return builder.objectRef<Exportable>(name).implement({
    description: `${description} The tabular formats have realistic sigmas if the input had \`realisticSigmas\`.`,
    fields: (t) =>
      Object.fromEntries(
        formats.map((format) => [
          format,
          t.string({
            description: DESCRIPTIONS[format],
            extensions: format === 'sinex' ? needs('fullCovariance') : {},
            resolve: (source, _, { workspace }) => workspace.threads.run(exportText, { ...source, format }),
          }),
        ]),
      ),
  });
}

export const RelativeExportType = exportType(
  'RelativeVelocityExport',
  'Velocities relative to an Euler pole, in the file formats that they can be exported in.',
  ['csv', 'psvelo', 'geojson'],
);
const ExportType = exportType(
  'VelocityExport',
  'A cumulative solution in the file formats that it can be exported in.',
  EXPORT_FORMATS,
);

builder.objectField(VelocityFieldType, 'export', (t) =>
  t.field({
    type: ExportType,
    description: 'The cumulative solution as files, with the stations that the input asked for.',
    resolve: (result) => ({ result }),
  }),
);
