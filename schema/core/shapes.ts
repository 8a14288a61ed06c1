import { DEGREE, type Geodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { scale, type Vec3 } from '../../geodesy/numerics/vector.js';
import { builder } from './builder.js';

export const MM_PER_M = 1000;

export function toMm(metres: Vec3): Vec3 {
  return scale(metres, MM_PER_M);
}

export const XyzType = builder.objectRef<Vec3>('Xyz').implement({
  description: "Geocentric components: in metres, unless the field's name gives another unit.",
  fields: (t) => ({
    x: t.float({ description: 'Towards longitude 0 on the equator.', resolve: ([x]) => x }),
    y: t.float({ description: 'Towards longitude 90 east on the equator.', resolve: ([, y]) => y }),
    z: t.float({ description: 'Towards the north pole.', resolve: ([, , z]) => z }),
  }),
});

export const EnuType = builder.objectRef<Vec3>('Enu').implement({
  description: "Local components on GRS80, in the unit that the field's name gives.",
  fields: (t) => ({
    east: t.float({ description: 'Along the parallel.', resolve: ([east]) => east }),
    north: t.float({ description: 'Along the meridian.', resolve: ([, north]) => north }),
    up: t.float({ description: "Along the ellipsoid's normal.", resolve: ([, , up]) => up }),
  }),
});

export const GeodeticType = builder.objectRef<Geodetic>('Geodetic').implement({
  description: 'On GRS80, with longitude from -180 to 180.',
  fields: (t) => ({
    latitudeDeg: t.float({ description: 'Positive north.', resolve: ({ latitude }) => latitude / DEGREE }),
    longitudeDeg: t.float({ description: 'Positive east.', resolve: ({ longitude }) => longitude / DEGREE }),
    heightM: t.exposeFloat('height', { description: 'Above the ellipsoid.' }),
  }),
});
