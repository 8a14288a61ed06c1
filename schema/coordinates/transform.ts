import { toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { scale, type Vec3 } from '../../geodesy/numerics/vector.js';
import { PUBLISHED_FRAMES, type PublishedFrame } from '../../geodesy/published/parameters.js';
import { type Transformed, transformPoints } from '../../jobs/3-analysis/coordinates/transform.js';
import { builder } from '../core/builder.js';
import { GeodeticType, MM_PER_M, toMm, XyzType } from '../core/shapes.js';

const XyzInput = builder.inputType('XyzInput', {
  description: 'Geocentric components.',
  fields: (t) => ({
    x: t.float({ required: true, description: 'Towards longitude 0 on the equator.' }),
    y: t.float({ required: true, description: 'Towards longitude 90 east on the equator.' }),
    z: t.float({ required: true, description: 'Towards the north pole.' }),
  }),
});

const PointInput = builder.inputType('PointInput', {
  description: 'A point to transform.',
  fields: (t) => ({
    xyz: t.field({ type: XyzInput, required: true, description: 'In metres.' }),
    velocityXyzMmPerYr: t.field({ type: XyzInput, description: 'In the same frame.' }),
  }),
});

const TransformInput = builder.inputType('TransformInput', {
  description: 'Points, and the frames and epochs to move them between.',
  fields: (t) => ({
    fromFrame: t.string({ required: true, description: 'The published frame that the points are in.' }),
    toFrame: t.string({ required: true, description: 'The published frame that is wanted.' }),
    epoch: t.field({ type: 'Epoch', required: true, description: 'When the given coordinates hold.' }),
    toEpoch: t.field({ type: 'Epoch', description: 'Needs a velocity for every point.' }),
    points: t.field({ type: [PointInput], required: true, description: 'The points.' }),
  }),
});

const TransformedPointType = builder.objectRef<Transformed>('TransformedPoint').implement({
  description: 'A point in the frame that was asked for.',
  fields: (t) => ({
    xyz: t.expose('xyz', { type: XyzType, description: 'In metres.' }),
    geodetic: t.field({
      type: GeodeticType,
      description: 'The same as latitude, longitude and height.',
      resolve: ({ xyz }) => toGeodetic(xyz),
    }),
    velocityXyzMmPerYr: t.field({
      type: XyzType,
      nullable: true,
      description: 'Null where none was given.',
      resolve: ({ velocity }) => velocity && toMm(velocity),
    }),
    epoch: t.expose('epoch', { type: 'Epoch', description: 'When the coordinates hold.' }),
    path: t.exposeStringList('path', { description: 'Every frame on the way, the two ends too.' }),
    sources: t.exposeStringList('sources', { description: 'The publications of the steps.' }),
  }),
});

const PublishedFrameType = builder.objectRef<PublishedFrame>('PublishedFrame').implement({
  description: 'A frame that 14 published parameters lead to.',
  fields: (t) => ({
    name: t.exposeString('name', { description: 'Arguments take it in any letter case, and without its punctuation.' }),
    aliases: t.exposeStringList('aliases', { description: "Other names, and the IGS's realizations of it." }),
    parent: t.exposeString('parent', {
      nullable: true,
      description: 'The frame that its parameters start from. Null for ITRF2020.',
    }),
    source: t.exposeString('source', { description: 'Who published them.' }),
    plateFixed: t.boolean({
      description:
        'It moves with a plate. Its name can be followed by the year at which it agrees with its parent, as in @2025.0.',
      resolve: ({ isPlateFixed }) => isPlateFixed ?? false,
    }),
  }),
});

function vectorOf({ x, y, z }: typeof XyzInput.$inferInput): Vec3 {
  return [x, y, z];
}

builder.queryFields((t) => ({
  publishedFrames: t.field({
    type: [PublishedFrameType],
    description: 'The frames that `transform` and `inFrame` know.',
    resolve: () => PUBLISHED_FRAMES,
  }),
  transform: t.field({
    type: [TransformedPointType],
    description:
      'Moves coordinates between frames with the published parameters, and between epochs with their velocity.',
    args: { input: t.arg({ type: TransformInput, required: true, description: 'The points and frames.' }) },
    resolve: (_, { input }) =>
      transformPoints({
        ...input,
        toEpoch: input.toEpoch ?? undefined,
        points: input.points.map(({ xyz, velocityXyzMmPerYr: given }) => ({
          xyz: vectorOf(xyz),
          velocity: given ? scale(vectorOf(given), 1 / MM_PER_M) : undefined,
        })),
      }),
  }),
}));
