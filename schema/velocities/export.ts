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
    'SINEX 2.02 with the full covariance, the discontinuities, and the seasonal and post-seismic terms. Up to 3,000 parameters.',
  ssc: "The ITRF's table of positions and velocities.",
  csv: 'A row for each segment.',
  psvelo: 'For `gmt velo -Se`: a line for each velocity, in mm/yr.',
  geojson: "A point for each segment, with the CSV's columns as properties.",
};

function exportType(name: string, description: string, formats: readonly ExportFormat[]): Ref<Exportable> {
  return builder.objectRef<Exportable>(name).implement({
    description: `${description} The tables have realistic sigmas if the input had \`realisticSigmas\`.`,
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

export const RelativeExportType = exportType('RelativeVelocityExport', 'Velocities relative to a pole, as files.', [
  'csv',
  'psvelo',
  'geojson',
]);
const ExportType = exportType('VelocityExport', 'A cumulative solution as files.', EXPORT_FORMATS);

builder.objectField(VelocityFieldType, 'export', (t) =>
  t.field({
    type: ExportType,
    description: 'The stations that were asked for, as files.',
    resolve: (result) => ({ result }),
  }),
);
