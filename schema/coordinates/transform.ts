import { toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { scale, type Vec3 } from '../../geodesy/numerics/vector.js';
import { PUBLISHED_FRAMES, type PublishedFrame } from '../../geodesy/published/parameters.js';
import { type TransformedPoint, transformPoints } from '../../jobs/3-analysis/coordinates/transform.js';
import { builder } from '../core/builder.js';
import { GeodeticType, MM_PER_M, toMm, XyzType } from '../core/shapes.js';

const XyzInput = builder.inputType('XyzInput', {
  description: "A vector's geocentric X, Y and Z components. The field that takes it gives the unit.",
  fields: (t) => ({
    x: t.float({ required: true, description: 'The X component, towards longitude 0 on the equator.' }),
    y: t.float({ required: true, description: 'The Y component, towards longitude 90° east on the equator.' }),
    z: t.float({ required: true, description: 'The Z component, towards the north pole.' }),
  }),
});

const PointInput = builder.inputType('PointInput', {
  description: 'A point to transform, with its velocity if that is known.',
  fields: (t) => ({
    xyz: t.field({
      type: XyzInput,
      required: true,
      description: "The point's geocentric X, Y and Z in `fromFrame`, in metres.",
    }),
    velocityXyzMmPerYr: t.field({
      type: XyzInput,
      description:
        "The point's velocity in X, Y and Z in `fromFrame`, in mm per year. It is required if `toEpoch` is given.",
    }),
  }),
});

const TransformInput = builder.inputType('TransformInput', {
  description: 'Points to transform, and the frames and epochs to transform them between.',
  fields: (t) => ({
    fromFrame: t.string({ required: true, description: 'The name of the published frame that the points are in.' }),
    toFrame: t.string({ required: true, description: 'The name of the published frame to transform the points to.' }),
    epoch: t.field({ type: 'Epoch', required: true, description: 'The epoch at which the given coordinates hold.' }),
    toEpoch: t.field({
      type: 'Epoch',
      description:
        'The epoch to propagate the points to. Every point then needs a velocity. By default, the points stay at `epoch`.',
    }),
    points: t.field({ type: [PointInput], required: true, description: 'The points to transform.' }),
  }),
});

const TransformedPointType = builder.objectRef<TransformedPoint>('TransformedPoint').implement({
  description: 'A point that has been transformed to the requested frame and epoch.',
  fields: (t) => ({
    xyz: t.expose('xyz', { type: XyzType, description: 'The transformed geocentric X, Y and Z, in metres.' }),
    geodetic: t.field({
      type: GeodeticType,
      description: 'The transformed position as latitude, longitude and height on the GRS80 ellipsoid.',
      resolve: ({ xyz }) => toGeodetic(xyz),
    }),
    velocityXyzMmPerYr: t.field({
      type: XyzType,
      nullable: true,
      description:
        'The transformed velocity in X, Y and Z, in mm per year. Null if the point was given without a velocity.',
      resolve: ({ velocity }) => velocity && toMm(velocity),
    }),
    epoch: t.expose('epoch', { type: 'Epoch', description: 'The epoch at which the transformed coordinates hold.' }),
    path: t.exposeStringList('path', {
      description: 'Every frame through which the point was transformed, including `fromFrame` and `toFrame`.',
    }),
    sources: t.exposeStringList('sources', {
      description: "The publications from which the parameters of the transformation's steps are taken.",
    }),
  }),
});

const PublishedFrameType = builder.objectRef<PublishedFrame>('PublishedFrame').implement({
  description:
    'A reference frame that is known by its 14 published transformation parameters, and not by station coordinates.',
  fields: (t) => ({
    name: t.exposeString('name', {
      description: "The frame's name. Arguments accept it in any letter case, and without its punctuation.",
    }),
    aliases: t.exposeStringList('aliases', {
      description: "Other names that are accepted for the frame, including those of the IGS's realizations of it.",
    }),
    parent: t.exposeString('parent', {
      nullable: true,
      description: 'The frame from which the published parameters lead to this frame. Null for ITRF2020.',
    }),
    source: t.exposeString('source', {
      description: "The source that published the frame's transformation parameters.",
    }),
    plateFixed: t.boolean({
      description:
        'True if the frame moves with a tectonic plate. Its name can then be followed by the year at which it coincides with its parent, as in @2025.0.',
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
    description: 'Every published frame that `transform` and `inFrame` accept.',
    resolve: () => PUBLISHED_FRAMES,
  }),
  transform: t.field({
    type: [TransformedPointType],
    description:
      'Transforms points between published frames with the published parameters, and propagates them between epochs with their velocities. The answers are in the order of the points.',
    args: {
      input: t.arg({
        type: TransformInput,
        required: true,
        description: 'The points, and the frames and epochs to transform them between.',
      }),
    },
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
