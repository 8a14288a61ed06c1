// The error of a predicted position in the absence of earthquakes and jumps: the part that formal sigmas leave out.

import { type Epoch, WEEK, YEAR, yearsBetween } from '../coordinates/epoch.js';
import { sum } from '../numerics/statistics.js';
import { type Vec3, vec3 } from '../numerics/vector.js';
import { middleOf, type PredictionBasis, type SourceFit, yearsOf, yearsOutside } from './basis.js';

// The vectors below are sigmas in east, north and up.

/**
 * Metres: a station's scatter about its line, from seasonal motion and noise. `typical` is used if no scatter was
 * measured, and `least` is the lower bound on a measured one.
 */
const SCATTER: Record<'typical' | 'least', Vec3> = { typical: [0.003, 0.003, 0.008], least: [0.0015, 0.0015, 0.004] };
/** Metres: the noise of a single solution, whatever its formal sigmas are. */
export const SOLUTION_NOISE: Vec3 = [0.002, 0.002, 0.005];
/** m/√yr, beyond the data: monument motion, and small steps that no curation table lists yet. */
const RANDOM_WALK: Vec3 = [0.002, 0.002, 0.005];
/**
 * A station that has departed from its line before is likely to do so again. Its random walk over one year is at least
 * this fraction of its scatter.
 */
const SCATTER_TO_WALK = 0.7;
/** m/yr, beyond the data: slow changes in the velocity of the station and of the frame. */
const DRIFT: Vec3 = [0.0007, 0.0007, 0.0015];
/** m/yr: the speed that is assumed for a station whose velocity is unknown. */
export const UNKNOWN_SPEED = 0.05;
/** m/yr: the sigma that is assumed for a velocity that comes without one. */
const UNSTATED_VELOCITY_SIGMA = 0.001;
/** Formal velocity sigmas assume white noise, which makes them too small by about this factor. */
const COLOURED_NOISE_FACTOR = 3;
/**
 * Under flicker noise and seasonal motion, a velocity's sigma is about this factor times the scatter, divided by the
 * data span in years.
 */
const SCATTER_TO_RATE = 2;
/** The time, in years, over which a solution's seasonal motion and flicker noise lose their correlation. */
const CORRELATION_YEARS = 0.25;
/** If the span of the data is unknown, it is assumed to be at least this many years from any epoch. */
export const UNKNOWN_SPAN_YEARS = 2;
/**
 * This factor enlarges the sigmas so that 95% of errors are within two sigmas in east, north and up at once. Normal
 * errors would need a factor of 1.2, and real errors have heavier tails.
 */
const THREE_COMPONENT_FACTOR = 1.3;

function scatterOf({ scatter }: SourceFit): Vec3 {
  return scatter ? vec3((axis) => Math.max(scatter[axis], SCATTER.least[axis])) : SCATTER.typical;
}

/** The realistic sigmas of the fit's velocity, in m/yr. */
function velocityError(fit: SourceFit): Vec3 {
  const formal = (axis: number): number => fit.velocitySigma?.[axis] ?? UNSTATED_VELOCITY_SIGMA / COLOURED_NOISE_FACTOR;
  if (!fit.areSpansKnown) return vec3((axis) => COLOURED_NOISE_FACTOR * formal(axis));
  const years = Math.max(Math.sqrt(sum(fit.spans.map((span) => yearsOf(span) ** 2))), WEEK / YEAR);
  const scatter = scatterOf(fit);
  // A fit to less than a year of data has absorbed seasonal motion into its velocity, so its scatter does not show that
  // motion.
  const effectiveScatter = (axis: number): number => Math.max(scatter[axis], years < 1 ? SCATTER.typical[axis] : 0);
  return vec3((axis) => Math.hypot(formal(axis), (SCATTER_TO_RATE * effectiveScatter(axis)) / years));
}

/**
 * Whether the fit's velocity is better than none. A velocity from a few days of data can be further from the truth than
 * zero is.
 */
export function isVelocityUseful(fit: SourceFit): boolean {
  const [east, north] = velocityError(fit);
  return THREE_COMPONENT_FACTOR * Math.max(east, north) < UNKNOWN_SPEED;
}

/** How far the epoch is assumed to lie outside the data, in years. */
function yearsBeyond(basis: PredictionBasis, epoch: Epoch): number {
  if (basis.kind === 'solution' || basis.fit.areSpansKnown) return yearsOutside(basis.data, epoch);
  const nearest = Math.min(...basis.statedEpochs.map((stated) => Math.abs(yearsBetween(stated, epoch))));
  return Math.hypot(nearest, UNKNOWN_SPAN_YEARS);
}

/**
 * Sigmas in metres in east, north and up. They are to be added in quadrature to the formal sigmas that the position has
 * in the middle of its data.
 */
export function steadyError(basis: PredictionBasis, epoch: Epoch): Vec3 {
  const { fit, data } = basis;
  const beyond = yearsBeyond(basis, epoch);
  const yearsPropagated =
    basis.kind === 'solution' || fit?.areSpansKnown ? yearsBetween(middleOf(data), epoch) : beyond;
  if (!fit)
    return vec3((axis) => Math.hypot(THREE_COMPONENT_FACTOR * SOLUTION_NOISE[axis], UNKNOWN_SPEED * yearsPropagated));
  const [scatter, rate] = [scatterOf(fit), velocityError(fit)];
  // A single solution includes the seasonal motion and the noise of its own time, and both are different at the epoch.
  const noise = (axis: number): number =>
    basis.kind === 'segment'
      ? scatter[axis]
      : Math.hypot(SOLUTION_NOISE[axis], scatter[axis] * Math.sqrt(2 * Math.min(1, beyond / CORRELATION_YEARS)));
  const walk = (axis: number): number =>
    Math.max(RANDOM_WALK[axis], SCATTER_TO_WALK * scatter[axis]) * Math.sqrt(beyond);
  return vec3(
    (axis) =>
      THREE_COMPONENT_FACTOR * Math.hypot(noise(axis), rate[axis] * yearsPropagated, walk(axis), DRIFT[axis] * beyond),
  );
}
