import { DEGREE, type Geodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { scale, type Vec3 } from '../../geodesy/numerics/vector.js';
import { builder } from './builder.js';

export const MM_PER_M = 1000;

export function toMm(metres: Vec3): Vec3 {
  return scale(metres, MM_PER_M);
}

export const XyzType = builder.objectRef<Vec3>('Xyz').implement({
  description:
    "A vector's geocentric X, Y and Z components. They are in metres, unless the name of the field that returns them gives another unit.",
  fields: (t) => ({
    x: t.float({ description: 'The X component, towards longitude 0 on the equator.', resolve: ([x]) => x }),
    y: t.float({ description: 'The Y component, towards longitude 90° east on the equator.', resolve: ([, y]) => y }),
    z: t.float({ description: 'The Z component, towards the north pole.', resolve: ([, , z]) => z }),
  }),
});

export const EnuType = builder.objectRef<Vec3>('Enu').implement({
  description:
    'A value for each of the local east, north and up directions on the GRS80 ellipsoid. The name of the field that returns it gives the unit.',
  fields: (t) => ({
    east: t.float({ description: 'The east component, along the parallel.', resolve: ([east]) => east }),
    north: t.float({ description: 'The north component, along the meridian.', resolve: ([, north]) => north }),
    up: t.float({ description: "The up component, along the ellipsoid's normal.", resolve: ([, , up]) => up }),
  }),
});

export const GeodeticType = builder.objectRef<Geodetic>('Geodetic').implement({
  description: 'A position as latitude, longitude and height on the GRS80 ellipsoid.',
  fields: (t) => ({
    latitudeDeg: t.float({
      description: 'The geodetic latitude in degrees, positive to the north.',
      resolve: ({ latitude }) => latitude / DEGREE,
    }),
    longitudeDeg: t.float({
      description: 'The longitude in degrees from -180 to 180, positive to the east.',
      resolve: ({ longitude }) => longitude / DEGREE,
    }),
    heightM: t.exposeFloat('height', { description: 'The height above the GRS80 ellipsoid, in metres.' }),
  }),
});
