import type { Axis, Enu } from '../api/enu';
import { YEAR } from '../plot/content';
import type { FittedTrajectory, PlottedHistory } from './queries';

type Xyz = PlottedHistory['origin'];

/** The squared first eccentricity of the GRS80 ellipsoid. */
const ECCENTRICITY_SQUARED = 0.0066943800229;
const SEASONS_START = Date.UTC(2000, 0, 1);

/** The east, north and up offset of a point from an origin on the Earth's surface, in mm. */
export function offsetMm(origin: Xyz, point: Xyz): Enu {
  const longitude = Math.atan2(origin.y, origin.x);
  const latitude = Math.atan2(origin.z, (1 - ECCENTRICITY_SQUARED) * Math.hypot(origin.x, origin.y));
  const [x, y, z] = (['x', 'y', 'z'] as const).map((axis) => 1000 * (point[axis] - origin[axis]));
  const outward = x * Math.cos(longitude) + y * Math.sin(longitude);
  return {
    east: y * Math.cos(longitude) - x * Math.sin(longitude),
    north: z * Math.cos(latitude) - outward * Math.sin(latitude),
    up: z * Math.sin(latitude) + outward * Math.cos(latitude),
  };
}

/** One component of a trajectory, in mm from the series' origin. */
export interface ComponentModel {
  at(time: number): number;
  /** The straight line of the longest position segment. */
  trend(time: number): number;
}

/**
 * Evaluates the fitted terms as the schema defines them. This gives the model at any time, including between points and
 * at points that were left out.
 */
export function modelOf({ fit, referenceEpoch }: FittedTrajectory, origin: Xyz, axis: Axis): ComponentModel {
  const reference = Date.parse(referenceEpoch);
  const breaks = fit.jumps.map(({ epoch }) => Date.parse(epoch));
  const lines = fit.segments.map(({ xyz, velocityEnuMmPerYr, from, to }) => {
    const start = offsetMm(origin, xyz)[axis];
    return {
      span: Date.parse(to) - Date.parse(from),
      at: (time: number) => start + (velocityEnuMmPerYr[axis] * (time - reference)) / YEAR,
    };
  });
  const seasons = fit.seasonal.map(({ term, cosEnuMm, sinEnuMm }) => (time: number) => {
    const angle = ((term === 'ANNUAL' ? 2 : 4) * Math.PI * (time - SEASONS_START)) / YEAR;
    return cosEnuMm[axis] * Math.cos(angle) + sinEnuMm[axis] * Math.sin(angle);
  });
  const relaxations = fit.postSeismic.map(({ earthquake, kind, timeConstantYears, amplitudeEnuMm }) => {
    const start = Date.parse(earthquake);
    return (time: number) => {
      const elapsed = Math.max(time - start, 0) / YEAR / timeConstantYears;
      return amplitudeEnuMm[axis] * (kind === 'LOG' ? Math.log1p(elapsed) : -Math.expm1(-elapsed));
    };
  });
  const terms = [...seasons, ...relaxations];
  return {
    at: (time) =>
      terms.reduce((sum, term) => sum + term(time), lines[breaks.findLastIndex((epoch) => epoch <= time) + 1].at(time)),
    trend: lines.reduce((longest, line) => (line.span > longest.span ? line : longest)).at,
  };
}
