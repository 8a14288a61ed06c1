// For applications: the best coordinates at an epoch, and the nearest stations.
import type { Station } from '../../db/stations/stations.js';
import { enuRotation, enuSigmas } from '../../geodesy/coordinates/ellipsoid.js';
import { rotate } from '../../geodesy/numerics/vector.js';
import type { Span } from '../../geodesy/prediction/basis.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import { type Answer, type Best, bestCoordinates, knownDataSpan } from '../../jobs/3-analysis/coordinates/best.js';
import { nearestStations } from '../../jobs/3-analysis/coordinates/nearest.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { addNoticeFields } from '../core/notice.js';
import { pageSize } from '../core/paging.js';
import { addPlaceFields } from '../core/placed.js';
import { SolutionType, StationType } from '../core/refs.js';
import { EnuType, toMm, XyzType } from '../core/shapes.js';

const NEAREST = 10;

const SourceKind = describedEnum('CoordinateSourceKind', 'What coordinates come from.', {
  FRAME: 'A loaded frame.',
  SAVED: 'A saved cumulative solution.',
  SOLUTION:
    "A network's nearest solution, in its stated frame or by its default alignment; or the nearest point of a station's series.",
});

const DataSpanType = builder.objectRef<Span>('DataSpan').implement({
  description: "The time that a source's data of a station spans. There may be gaps in it.",
  fields: (t) => ({
    from: t.expose('from', { type: 'Epoch', description: 'Its start.' }),
    to: t.expose('to', { type: 'Epoch', description: 'Its end.' }),
  }),
});

const WITHOUT_SPAN =
  "Where that is null, `dataFrom` and `dataTo` are both the source's reference epoch: an empty span.";
const USE_SPAN = 'Use `dataSpan`, which is null where the span is unknown.';

const SourceType = builder.objectRef<Best>('CoordinateSource').implement({
  description: 'Where coordinates come from.',
  fields: (t) => ({
    kind: t.expose('kind', { type: SourceKind, description: 'Which kind.' }),
    name: t.exposeString('name', { description: 'Of the frame, the saved solution or the network.' }),
    solution: t.expose('solution', { type: SolutionType, nullable: true, description: 'For the kind SOLUTION.' }),
    dataSpan: t.field({
      type: DataSpanType,
      nullable: true,
      description: 'The data behind them. Null where the source does not say, as an SSC table does not.',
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
    path: t.exposeStringList('path', { description: 'The frames that they went through.' }),
  }),
});

const PositionType = builder.objectRef<Best>('BestPosition').implement({
  description: 'A station at the epoch and in the frame that were asked for.',
  fields: (t) => ({
    frame: t.exposeString('frame', { description: 'The frame, under its own name.' }),
    xyz: t.expose('xyz', { type: XyzType, description: 'In metres.' }),
    sigmaEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description:
        "Realistic: of where the station was at the epoch. They allow for seasonal motion, noise, extrapolation, jumps, earthquakes and what the archive's solutions say. The covariances are realistic too.",
      resolve: ({ xyz, block }) => toMm(enuSigmas(enuRotation(xyz), block)),
    }),
    formalSigmaEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description: "The source's own, and for a frame from its sigmas in X, Y and Z alone. Null where it gives none.",
      resolve: ({ xyz, formalBlock }) => formalBlock && toMm(enuSigmas(enuRotation(xyz), formalBlock)),
    }),
    velocityEnuMmPerYr: t.field({
      type: EnuType,
      nullable: true,
      description: 'The linear part, in that frame. Null if no frame or saved solution has one.',
      resolve: ({ xyz, motion }) => motion && toMm(rotate(enuRotation(xyz), motion.velocity)),
    }),
    source: t.field({ type: SourceType, description: 'Where they come from.', resolve: (best) => best }),
    extrapolated: t.exposeBoolean('isExtrapolated', {
      description: 'The epoch lies outside the data behind them, or may do so because `source.dataSpan` is unknown.',
    }),
    jumpSince: t.exposeBoolean('hasJumpSince', {
      description:
        'A jump, or an earthquake that matters, lies between that data, or some of it, and the epoch. They can be off by its size.',
    }),
  }),
});
addPlaceFields(PositionType, (best) => best);
addNoticeFields(PositionType, 'Reasons to doubt them, and what was assumed.', ({ notices }) => notices);

const AnswerType = builder.objectRef<Answer>('StationCoordinates').implement({
  description: 'The answer for one station.',
  fields: (t) => ({
    ref: t.exposeString('ref', { description: 'As it was asked for.' }),
    station: t.expose('station', { type: StationType, nullable: true, description: 'Null if unknown or ambiguous.' }),
    position: t.expose('best', { type: PositionType, nullable: true, description: 'Null where there is a `problem`.' }),
    problem: t.exposeString('problem', { nullable: true, description: 'Why there is no position.' }),
  }),
});

const NearbyType = builder.objectRef<{ station: Station; distance: number }>('NearbyStation').implement({
  description: 'A station, and how far away it is.',
  fields: (t) => ({
    station: t.expose('station', { type: StationType, description: 'The station.' }),
    distanceKm: t.float({ description: 'On a sphere, so good to 0.5%.', resolve: ({ distance }) => distance / 1000 }),
  }),
});

builder.queryFields((t) => ({
  coordinates: t.field({
    type: [AnswerType],
    description:
      "Each station's best coordinates, from the frames, the saved solutions and the networks that have a stated frame or a default alignment.",
    args: {
      stations: t.arg.stringList({
        required: true,
        description: 'As for `station`; up to 10,000. The answers keep their order.',
      }),
      epoch: t.arg({ type: 'Epoch', required: true, description: 'When the coordinates are to hold.' }),
      frame: t.arg.string({ required: true, description: 'A published frame, or a loaded one.' }),
      sources: t.arg.stringList({
        description:
          'Only these frames, saved solutions and networks may serve. Every network still checks the answer.',
      }),
      table: t.arg.string({
        defaultValue: DEFAULT_TABLE,
        description: 'Whose accepted jumps and outlier periods count.',
      }),
    },
    resolve: (_, { stations, epoch, frame, ...rest }, { workspace }) =>
      bestCoordinates(workspace, { table: DEFAULT_TABLE, ...given(rest), stations, epoch, frame }),
  }),
  nearestStations: t.field({
    type: [NearbyType],
    description: 'Of the current solutions, the nearest first.',
    args: {
      latitudeDeg: t.arg.float({ required: true, description: 'Positive north.' }),
      longitudeDeg: t.arg.float({ required: true, description: 'Positive east, from -180 to 360.' }),
      first: t.arg.int({ defaultValue: NEAREST, description: 'How many.' }),
      withinKm: t.arg.float({ description: 'By default, at any distance.' }),
      network: t.arg.string({ description: 'By default, of any.' }),
    },
    resolve: (_, { latitudeDeg, longitudeDeg, first, ...rest }, { workspace }) =>
      nearestStations(workspace.db, { ...given(rest), latitudeDeg, longitudeDeg, first: pageSize(first ?? NEAREST) }),
  }),
}));
