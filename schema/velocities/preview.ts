import type { Station } from '../../db/stations/stations.js';
import { subtract, type Vec3 } from '../../geodesy/numerics/vector.js';
import { notice } from '../../jobs/1-base/notices/notice.js';
import type { StationVelocity } from '../../jobs/3-analysis/velocities/field.js';
import type { Preview } from '../../jobs/3-analysis/velocities/preview.js';
import { previewEdits } from '../../jobs/3-analysis/velocities/preview.js';
import type { Result } from '../../jobs/3-analysis/velocities/result.js';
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

function findInResult(result: Result, { recordIds }: Station): ResultStation | undefined {
  const place = result.field.stations.findIndex(({ recordId }) => recordIds.includes(recordId));
  return place < 0 ? undefined : resultStationAt(result, place);
}

function changeOf({ before, after }: StationPreview, value: (station: StationVelocity) => Vec3): Vec3 | undefined {
  return before && after && toMm(subtract(value(after.station), value(before.station)));
}

const StationPreviewType = builder.objectRef<StationPreview>('StationPreview').implement({
  description: 'What edits would do to one station.',
  fields: (t) => ({
    station: t.expose('station', { type: StationType, description: 'The station.' }),
    before: t.expose('before', {
      type: StationVelocityType,
      nullable: true,
      description: 'Now. Null if it has no velocity.',
    }),
    after: t.expose('after', {
      type: StationVelocityType,
      nullable: true,
      description: 'With the edits. Null if it would have none.',
    }),
    velocityChangeEnuMmPerYr: t.field({
      type: EnuType,
      nullable: true,
      description: 'After less before, in the latest segment.',
      resolve: (preview) => changeOf(preview, ({ segments }) => segments[segments.length - 1].velocityEnu),
    }),
    wrmsChangeEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description: 'After less before. An outlier that the stack rejects by itself is in neither.',
      resolve: (preview) => changeOf(preview, ({ wrmsEnu }) => wrmsEnu),
    }),
  }),
});

const PreviewType = builder.objectRef<Preview>('Preview').implement({
  description: 'Velocities as they are, and as some edits would leave them.',
  fields: (t) => ({
    stations: t.field({
      type: [StationPreviewType],
      description: 'Those whose entries are edited.',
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
  'Those that the velocities would have with the edits, and why a station would have none.',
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
      'What editEntries would do to the velocities and WRMS of the stations that it touches. It changes nothing, and needs no token.',
    args: {
      ...EDITS_ARG,
      velocities: t.arg({
        type: VelocityInput,
        required: true,
        description:
          'As for `velocities`. The edited stations join `stations`, which is otherwise empty. Its table must be that of the edits.',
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
