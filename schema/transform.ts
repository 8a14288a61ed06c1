import { DensifyError } from '../geodesy/error.js';
import type { Vec3 } from '../geodesy/vector.js';
import { builder } from './builder.js';
import { XyzType } from './shapes.js';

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

const TransformedPointType = builder.objectRef<{ xyz: Vec3; velocityXyzMmPerYr?: Vec3 }>('TransformedPoint').implement({
  description: 'A point in the frame that was asked for.',
  fields: (t) => ({
    xyz: t.expose('xyz', { type: XyzType, description: 'In metres.' }),
    velocityXyzMmPerYr: t.expose('velocityXyzMmPerYr', {
      type: XyzType,
      nullable: true,
      description: 'Null where none was given.',
    }),
  }),
});

builder.queryField('transform', (t) =>
  t.field({
    type: [TransformedPointType],
    description:
      'Moves coordinates between frames with the published parameters, and between epochs with their velocity. Not available yet: it fails with NOT_IMPLEMENTED.',
    args: { input: t.arg({ type: TransformInput, required: true, description: 'The points and frames.' }) },
    resolve: () => {
      throw new DensifyError(
        'NOT_IMPLEMENTED',
        'transform is not available yet. For a station in a loaded frame, use Station.position, or align its series to that frame.',
      );
    },
  }),
);
