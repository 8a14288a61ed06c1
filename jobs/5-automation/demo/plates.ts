// Gives simulated stations the motion of real tectonic plates.

import { DEGREE, fromGeodetic, MILLIARCSECOND } from '../../../geodesy/coordinates/ellipsoid.js';
import { subtract, type Vec3, vec3 } from '../../../geodesy/numerics/vector.js';
import { requirePublished } from '../../../geodesy/published/names.js';

/** A latitude and a longitude well inside each of the large plates. */
const INTERIORS = {
  ANTA: [-85, 0],
  AUST: [-25, 130],
  EURA: [55, 60],
  NAZC: [-20, -95],
  NOAM: [55, -90],
  NUBI: [0, 15],
  PCFC: [0, -165],
  SOAM: [-17, -45],
} as const;

type Plate = keyof typeof INTERIORS;

/**
 * The plate's rotation in ITRF2020, in radians a year. The plate-fixed frame removes this rotation, so its rates have
 * the opposite sign.
 */
export function plateRotation(plate: Plate): Vec3 {
  const { rates } = requirePublished(`ITRF2020-${plate}`);
  return vec3((axis) => -rates[4 + axis] * MILLIARCSECOND);
}

/** The plate whose interior is nearest, which only roughly follows the real boundaries. */
export function nearestPlate(xyz: Vec3): Plate {
  const distanceTo = (plate: Plate): number => {
    const [latitude, longitude] = INTERIORS[plate].map((degrees) => degrees * DEGREE);
    return Math.hypot(...subtract(xyz, fromGeodetic({ latitude, longitude, height: 0 })));
  };
  return (Object.keys(INTERIORS) as Plate[]).reduce((a, b) => (distanceTo(a) <= distanceTo(b) ? a : b));
}
