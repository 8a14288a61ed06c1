// The queries for applications: a station's best coordinates at an epoch, and the stations nearest to a place.
import type { Station } from '../../db/stations/stations.js';
import { enuRotation, enuSigmas } from '../../geodesy/coordinates/ellipsoid.js';
import { rotate } from '../../geodesy/numerics/vector.js';
import type { EpochSpan } from '../../geodesy/prediction/basis.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import {
  type BestCoordinates,
  bestCoordinates,
  knownDataSpan,
  type StationCoordinates,
} from '../../jobs/3-analysis/coordinates/best.js';
import { nearestStations } from '../../jobs/3-analysis/coordinates/nearest.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { addNoticeFields } from '../core/notice.js';
import { pageSize } from '../core/paging.js';
import { addPlaceFields } from '../core/placed.js';
import { SolutionType, StationType } from '../core/refs.js';
import { EnuType, toMm, XyzType } from '../core/shapes.js';

const NEAREST = 10;

const SourceKind = describedEnum(
  'CoordinateSourceKind',
  "The kind of source that a station's best coordinates come from.",
  {
    FRAME: 'The coordinates come from a loaded frame.',
    SAVED: 'The coordinates come from a saved cumulative solution.',
    SOLUTION:
      "The coordinates come from a network's solution that is nearest in time, in its stated frame or by its default alignment, or from the nearest point of a station series.",
  },
);

const DataSpanType = builder.objectRef<EpochSpan>('DataSpan').implement({
  description: "The time that a source's data for one station covers. The data may have gaps within it.",
  fields: (t) => ({
    from: t.expose('from', { type: 'Epoch', description: 'The epoch at which the data starts.' }),
    to: t.expose('to', { type: 'Epoch', description: 'The epoch at which the data ends.' }),
  }),
});

const WITHOUT_SPAN =
  "If `dataSpan` is null, `dataFrom` and `dataTo` are both the source's reference epoch, which makes an empty span.";
const USE_SPAN = 'Use `dataSpan`, which is null where the span is unknown.';

const SourceType = builder.objectRef<BestCoordinates>('CoordinateSource').implement({
  description: "The source that a station's best coordinates come from.",
  fields: (t) => ({
    kind: t.expose('kind', {
      type: SourceKind,
      description: "Whether the source is a loaded frame, a saved cumulative solution or a network's solution.",
    }),
    name: t.exposeString('name', {
      description: 'The name of the frame, the saved cumulative solution or the network.',
    }),
    solution: t.expose('solution', {
      type: SolutionType,
      nullable: true,
      description: 'The solution or station series that gave the coordinates. Null unless `kind` is SOLUTION.',
    }),
    dataSpan: t.field({
      type: DataSpanType,
      nullable: true,
      description:
        'The time that the data behind the coordinates covers. Null if the source does not say, as is the case for an SSC table.',
      resolve: knownDataSpan,
    }),
    dataFrom: t.field({
      type: 'Epoch',
      description: `The start of \`dataSpan\`. ${WITHOUT_SPAN}`,
      deprecationReason: USE_SPAN,
      resolve: (best) => knownDataSpan(best)?.from ?? best.referenceEpoch,
    }),
    dataTo: t.field({
      type: 'Epoch',
      description: `The end of \`dataSpan\`. ${WITHOUT_SPAN}`,
      deprecationReason: USE_SPAN,
      resolve: (best) => knownDataSpan(best)?.to ?? best.referenceEpoch,
    }),
    path: t.exposeStringList('path', {
      description: 'The frames through which the coordinates were transformed from the source.',
    }),
  }),
});

const PositionType = builder.objectRef<BestCoordinates>('BestPosition').implement({
  description: "A station's best coordinates, at the epoch and in the frame that were asked for.",
  fields: (t) => ({
    frame: t.exposeString('frame', {
      description:
        "The name of the frame that the coordinates are in. It is the frame's own name, even if the query used an alias.",
    }),
    xyz: t.expose('xyz', { type: XyzType, description: 'The geocentric X, Y and Z, in metres.' }),
    sigmaEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description:
        "The realistic sigma of the station's position at the epoch, in east, north and up, in mm. It allows for seasonal motion, noise, extrapolation, jumps, earthquakes and any disagreement with the archive's solutions. The covariance fields are realistic too. It is never null, although its type allows that.",
      resolve: ({ xyz, block }) => toMm(enuSigmas(enuRotation(xyz), block)),
    }),
    formalSigmaEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description:
        "The source's own formal sigma in east, north and up, in mm. For a frame, it comes from the sigmas in X, Y and Z without their correlations. Null if the source gives none.",
      resolve: ({ xyz, formalBlock }) => formalBlock && toMm(enuSigmas(enuRotation(xyz), formalBlock)),
    }),
    velocityEnuMmPerYr: t.field({
      type: EnuType,
      nullable: true,
      description:
        "The station's linear velocity in the requested frame, in east, north and up, in mm per year. Null if no frame or saved cumulative solution has a velocity for the station.",
      resolve: ({ xyz, motion }) => motion && toMm(rotate(enuRotation(xyz), motion.velocity)),
    }),
    source: t.field({
      type: SourceType,
      description: 'The frame, saved cumulative solution or solution that the coordinates come from.',
      resolve: (best) => best,
    }),
    extrapolated: t.exposeBoolean('isExtrapolated', {
      description:
        'True if the epoch lies outside the data behind the coordinates, or may do so because `source.dataSpan` is unknown.',
    }),
    jumpSince: t.exposeBoolean('hasJumpSince', {
      description:
        'True if a jump or a significant earthquake lies between the epoch and some or all of the data behind the coordinates. The coordinates can then be wrong by the size of that jump.',
    }),
  }),
});
addPlaceFields(PositionType, (best) => best);
addNoticeFields(
  PositionType,
  'Warnings with reasons to doubt the coordinates, and with what had to be assumed.',
  ({ notices }) => notices,
);

const AnswerType = builder.objectRef<StationCoordinates>('StationCoordinates').implement({
  description: 'The answer of the query `coordinates` for one station.',
  fields: (t) => ({
    ref: t.exposeString('ref', { description: 'The station reference, exactly as the query gave it.' }),
    station: t.expose('station', {
      type: StationType,
      nullable: true,
      description: 'The station that `ref` means. Null if the reference is unknown or ambiguous.',
    }),
    position: t.expose('best', {
      type: PositionType,
      nullable: true,
      description: "The station's best coordinates. Null if there are none, and `problem` then says why.",
    }),
    problem: t.exposeString('problem', {
      nullable: true,
      description: 'Why the station has no `position`. Null if it has one.',
    }),
  }),
});

const NearbyType = builder.objectRef<{ station: Station; distance: number }>('NearbyStation').implement({
  description: 'A station, with its distance from the place that was asked about.',
  fields: (t) => ({
    station: t.expose('station', { type: StationType, description: 'A station near the given place.' }),
    distanceKm: t.float({
      description:
        'The distance from the given place to the station, in km. It is measured on a sphere, so it is accurate to 0.5%.',
      resolve: ({ distance }) => distance / 1000,
    }),
  }),
});

builder.queryFields((t) => ({
  coordinates: t.field({
    type: [AnswerType],
    description:
      'The best coordinates of each station at an epoch, in a frame. They come from the loaded frames, the saved cumulative solutions, and the networks that have a stated frame or a default alignment.',
    args: {
      stations: t.arg.stringList({
        required: true,
        description:
          'Up to 10,000 stations, each by its code, nine-character name, DOMES number or id. The answers are in the same order.',
      }),
      epoch: t.arg({ type: 'Epoch', required: true, description: 'The epoch at which the coordinates are to hold.' }),
      frame: t.arg.string({
        required: true,
        description: 'The name of the published or loaded frame that the coordinates are to be in.',
      }),
      sources: t.arg.stringList({
        description:
          'The names of the frames, saved cumulative solutions and networks that the coordinates may come from. By default, all. Every network is still used to check the answer.',
      }),
      table: t.arg.string({
        defaultValue: DEFAULT_TABLE,
        description: 'The name of the curation table whose accepted jumps and outlier periods apply.',
      }),
    },
    resolve: (_, { stations, epoch, frame, ...rest }, { workspace }) =>
      bestCoordinates(workspace, { table: DEFAULT_TABLE, ...given(rest), stations, epoch, frame }),
  }),
  nearestStations: t.field({
    type: [NearbyType],
    description: 'The stations of the current solutions that are nearest to a place, the nearest first.',
    args: {
      latitudeDeg: t.arg.float({ required: true, description: 'The latitude of the place, in degrees north.' }),
      longitudeDeg: t.arg.float({
        required: true,
        description: 'The longitude of the place, in degrees east from -180 to 360.',
      }),
      first: t.arg.int({
        defaultValue: NEAREST,
        description: 'The largest number of stations to return, up to 10,000.',
      }),
      withinKm: t.arg.float({
        description: 'Only stations within this distance of the place, in km. By default, there is no limit.',
      }),
      network: t.arg.string({
        description: 'Only stations of the network with this name. By default, those of every network.',
      }),
    },
    resolve: (_, { latitudeDeg, longitudeDeg, first, ...rest }, { workspace }) =>
      nearestStations(workspace.db, { ...given(rest), latitudeDeg, longitudeDeg, first: pageSize(first ?? NEAREST) }),
  }),
}));
