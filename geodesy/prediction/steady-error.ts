// The error of a predicted position where nothing happens to the station: what formal sigmas leave out.
import { type Epoch, WEEK, YEAR, yearsBetween } from '../coordinates/epoch.js';
import { sum } from '../numerics/statistics.js';
import { type Vec3, vec3 } from '../numerics/vector.js';
import { type Basis, type Fit, middleOf, yearsOf, yearsOutside } from './basis.js';

// All are sigmas in east, north and up.

/** Metres: of a station about its line, from seasonal motion and noise. The first is used where none was measured. */
const SCATTER: Record<'typical' | 'least', Vec3> = { typical: [0.003, 0.003, 0.008], least: [0.0015, 0.0015, 0.004] };
/** Metres: what one solution strays by, whatever its sigmas say. */
export const SOLUTION_NOISE: Vec3 = [0.002, 0.002, 0.005];
/** m/√yr beyond the data: monument wander, and small steps that no table has yet. */
const RANDOM_WALK: Vec3 = [0.002, 0.002, 0.005];
/** A station that has left its line before will do so again: it walks by at least this share of its scatter in a year. */
const SCATTER_TO_WALK = 0.7;
/** m/yr beyond the data: slow changes of the station's velocity, and of the frame's. */
const DRIFT: Vec3 = [0.0007, 0.0007, 0.0015];
/** m/yr: of a station whose velocity nobody knows. */
export const UNKNOWN_SPEED = 0.05;
/** m/yr: of a velocity that comes without a sigma. */
const UNSTATED_VELOCITY_SIGMA = 0.001;
/** Formal velocity sigmas take the noise as white, which makes them too small by about this factor. */
const COLOURED_NOISE = 3;
/** Under flicker noise and seasonal motion, a velocity's sigma is about this times the scatter over the span. */
const SCATTER_TO_RATE = 2;
/** Years in which seasonal motion and flicker noise leave a solution's value. */
const CORRELATION_YEARS = 0.25;
/** Data whose span is unknown is taken to be at least so many years from any epoch. */
export const UNKNOWN_SPAN_YEARS = 2;
/**
 * Two sigmas are to hold 95% of errors in east, north and up at once. For normal errors that takes a factor of 1.2,
 * and real ones have heavier tails.
 */
const ALL_COMPONENTS = 1.3;

function scatterOf({ scatter }: Fit): Vec3 {
  return scatter ? vec3((axis) => Math.max(scatter[axis], SCATTER.least[axis])) : SCATTER.typical;
}

/** In m/yr. */
function velocityError(fit: Fit): Vec3 {
  const formal = (axis: number): number => fit.velocitySigma?.[axis] ?? UNSTATED_VELOCITY_SIGMA / COLOURED_NOISE;
  if (!fit.areSpansKnown) return vec3((axis) => COLOURED_NOISE * formal(axis));
  const years = Math.max(Math.sqrt(sum(fit.spans.map((span) => yearsOf(span) ** 2))), WEEK / YEAR);
  const scatter = scatterOf(fit);
  // A fit of less than a year has taken seasonal motion into its velocity, so its scatter does not show that motion.
  const wander = (axis: number): number => Math.max(scatter[axis], years < 1 ? SCATTER.typical[axis] : 0);
  return vec3((axis) => Math.hypot(formal(axis), (SCATTER_TO_RATE * wander(axis)) / years));
}

/** A velocity from a few days of data can be further off than no velocity at all. */
export function isVelocityUseful(fit: Fit): boolean {
  const [east, north] = velocityError(fit);
  return ALL_COMPONENTS * Math.max(east, north) < UNKNOWN_SPEED;
}

/** How far the epoch is taken to lie from the data, in years. */
function yearsBeyond(basis: Basis, epoch: Epoch): number {
  if (basis.kind === 'solution' || basis.fit.areSpansKnown) return yearsOutside(basis.data, epoch);
  const nearest = Math.min(...basis.statedEpochs.map((stated) => Math.abs(yearsBetween(stated, epoch))));
  return Math.hypot(nearest, UNKNOWN_SPAN_YEARS);
}

/** Sigmas in metres in east, north and up, to be added to the formal ones of the position amid its data. */
export function steadyError(basis: Basis, epoch: Epoch): Vec3 {
  const { fit, data } = basis;
  const beyond = yearsBeyond(basis, epoch);
  const carried = basis.kind === 'solution' || fit?.areSpansKnown ? yearsBetween(middleOf(data), epoch) : beyond;
  if (!fit) return vec3((axis) => Math.hypot(ALL_COMPONENTS * SOLUTION_NOISE[axis], UNKNOWN_SPEED * carried));
  const [scatter, rate] = [scatterOf(fit), velocityError(fit)];
  // A solution has the seasonal motion and the noise of its own time, and the station has other values at the epoch.
  const own = (axis: number): number =>
    basis.kind === 'segment'
      ? scatter[axis]
      : Math.hypot(SOLUTION_NOISE[axis], scatter[axis] * Math.sqrt(2 * Math.min(1, beyond / CORRELATION_YEARS)));
  const walk = (axis: number): number =>
    Math.max(RANDOM_WALK[axis], SCATTER_TO_WALK * scatter[axis]) * Math.sqrt(beyond);
  return vec3((axis) => ALL_COMPONENTS * Math.hypot(own(axis), rate[axis] * carried, walk(axis), DRIFT[axis] * beyond));
}
