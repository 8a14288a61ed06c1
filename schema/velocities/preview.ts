import type { Station } from '../../db/stations/stations.js';
import { subtract, type Vec3 } from '../../geodesy/numerics/vector.js';
import { notice } from '../../jobs/1-base/notices/notice.js';
import type { StationVelocity } from '../../jobs/3-analysis/velocities/field.js';
import type { EditPreview } from '../../jobs/3-analysis/velocities/preview.js';
import { previewEdits } from '../../jobs/3-analysis/velocities/preview.js';
import type { VelocityResult } from '../../jobs/3-analysis/velocities/result.js';
import { builder } from '../core/builder.js';
import { addNoticeFields } from '../core/notice.js';
import { StationType } from '../core/refs.js';
import { EnuType, toMm } from '../core/shapes.js';
import { EDITS_ARG, toEdits } from '../tables/bulk.js';
import { toRequest, VelocityInput } from './input.js';
import { type ResultStation, resultStationAt, StationVelocityType } from './refs.js';

interface StationPreview {
  readonly station: Station;
  readonly before?: ResultStation;
  readonly after?: ResultStation;
}

function findInResult(result: VelocityResult, { recordIds }: Station): ResultStation | undefined {
  const place = result.field.stations.findIndex(({ recordId }) => recordIds.includes(recordId));
  return place < 0 ? undefined : resultStationAt(result, place);
}

function changeOf({ before, after }: StationPreview, value: (station: StationVelocity) => Vec3): Vec3 | undefined {
  return before && after && toMm(subtract(value(after.station), value(before.station)));
}

const StationPreviewType = builder.objectRef<StationPreview>('StationPreview').implement({
  description: "How some edits of a curation table would change one station's trajectory.",
  fields: (t) => ({
    station: t.expose('station', { type: StationType, description: 'A station whose entries are edited.' }),
    before: t.expose('before', {
      type: StationVelocityType,
      nullable: true,
      description: "The station's trajectory with the table as it is. Null if the station has no velocity.",
    }),
    after: t.expose('after', {
      type: StationVelocityType,
      nullable: true,
      description: "The station's trajectory with the edits made. Null if the station would have no velocity.",
    }),
    velocityChangeEnuMmPerYr: t.field({
      type: EnuType,
      nullable: true,
      description:
        'The velocity of the latest segment in `after` minus that in `before`, in east, north and up, in mm per year. Null if `before` or `after` is null.',
      resolve: (preview) => changeOf(preview, ({ segments }) => segments[segments.length - 1].velocityEnu),
    }),
    wrmsChangeEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description:
        'The WRMS in `after` minus the WRMS in `before`, in east, north and up, in mm. An outlier that the stack rejects by itself counts in neither. Null if `before` or `after` is null.',
      resolve: (preview) => changeOf(preview, ({ wrmsEnu }) => wrmsEnu),
    }),
  }),
});

const PreviewType = builder.objectRef<EditPreview>('Preview').implement({
  description: 'A comparison of velocities as they are and as some edits of a curation table would leave them.',
  fields: (t) => ({
    stations: t.field({
      type: [StationPreviewType],
      description: 'The effect on each station whose entries are edited.',
      resolve: ({ stations, before, after }) =>
        stations.map((station) => ({
          station,
          before: findInResult(before, station),
          after: findInResult(after, station),
        })),
    }),
  }),
});
addNoticeFields(
  PreviewType,
  'The warnings that the cumulative solution would have with the edits, and the reason for any edited station that would have no velocity.',
  ({ stations, after: { field } }) => [
    ...field.warnings,
    ...field.skipped.flatMap(({ recordId, reason }) =>
      stations
        .filter(({ recordIds }) => recordIds.includes(recordId))
        .map(({ code }) => notice('STATION_LEFT_OUT', `${code}: ${reason}`, [code])),
    ),
  ],
);

builder.queryField('previewEdits', (t) =>
  t.field({
    type: PreviewType,
    description:
      'Shows how `editEntries` would change the velocities and WRMS of the edited stations. It changes nothing, and needs no token.',
    args: {
      ...EDITS_ARG,
      velocities: t.arg({
        type: VelocityInput,
        required: true,
        description:
          'The stack to compute with and without the edits, as for the query `velocities`. It has only the edited stations and any that `stations` names. Its `table` must be the table of the edits.',
      }),
    },
    resolve: (_, { edits, velocities }, { workspace, requestSeconds }) =>
      workspace.threads.run(previewEdits, {
        edits: toEdits(edits),
        request: toRequest(velocities),
        limitSeconds: requestSeconds,
      }),
  }),
);
