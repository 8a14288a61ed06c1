// The errors that earthquakes and jumps cause in a predicted position.

import { type Epoch, toIsoDate, YEAR, yearsBetween } from '../coordinates/epoch.js';
import { type PostSeismicTerm, postSeismicEnu } from '../coordinates/frame.js';
import { rms, sum } from '../numerics/statistics.js';
import { horizontalNorm, scale, subtract, type Vec3, vec3, ZERO } from '../numerics/vector.js';
import { isSpanKnown, nearestIn, type PredictionBasis, SAME_JUMP, type SegmentBoundary, yearsOf } from './basis.js';
import { fittedAt, logarithm, misfitAt, STEP, stepResidual, valueAt } from './line-misfit.js';
import { UNKNOWN_SPAN_YEARS } from './steady-error.js';

/** An earthquake of the catalogue, an accepted jump, or both. */
export interface StationEvent {
  readonly epoch: Epoch;
  /**
   * A phrase for messages, such as "the accepted jump of 2010-02-27". It is built on demand, because few events are
   * ever named.
   */
  name(): string;
  readonly isEarthquake: boolean;
  readonly isAccepted: boolean;
  readonly changesVelocity: boolean;
  /** Metres: the horizontal displacement that is expected from the catalogue's magnitude and distance. */
  readonly expected?: number;
}

export interface EventError {
  readonly event: StationEvent;
  /**
   * `between`: a step lies between the data and the epoch. `within`: the source was fitted across a step, or may have
   * been. `velocity`: the source was fitted across a step in other data, which biases the velocity. `relaxation`: the
   * error comes from post-seismic motion.
   */
  readonly kind: 'between' | 'within' | 'velocity' | 'relaxation';
  /** Metres, in east, north and up. */
  readonly sigma: Vec3;
}

/** Metres: the sigmas of a jump of unknown size. */
export const TYPICAL_JUMP: Vec3 = [0.02, 0.02, 0.03];
/** m/yr: the sigma of a change of velocity of unknown size. */
const TYPICAL_VELOCITY_CHANGE = 0.003;
/**
 * The sigmas of an earthquake's displacement in east, north and up, as multiples of the expected displacement, whose
 * direction is unknown.
 */
const ENU_RATIOS: Vec3 = [1, 1, 0.4];
/**
 * Post-seismic motion is assumed to be A ln(1 + t/τ). A is `share` times the step, and τ is either a few weeks or a
 * year.
 */
const RELAXATION = { share: 0.25, curves: [logarithm(0.05), logarithm(1)] };
/** The fraction of post-seismic motion that a model is assumed to miss when it is extrapolated beyond its data. */
const MODEL_ERROR = 0.3;
/** A line that was fitted across an accepted jump is assumed to be wrong by at least this fraction of the jump. */
const LEAST_MISFIT_FRACTION = 0.5;
/** If a fit has fewer years of data than this on either side of an earthquake, its scatter may not show the step. */
const YEARS_TO_SHOW_STEP = 0.5;
/** Metres. Smaller errors are not reported. */
const NEGLIGIBLE = 1e-6;

/** The source's segment boundary that is nearest to the epoch, if it is near enough to be the same jump. */
function boundaryAt({ fit }: PredictionBasis, epoch: Epoch): SegmentBoundary | undefined {
  let found: SegmentBoundary | undefined;
  for (const boundary of fit?.breaks ?? [])
    if (Math.abs(boundary.epoch - epoch) <= Math.min(SAME_JUMP, Math.abs((found?.epoch ?? Infinity) - epoch)))
      found = boundary;
  return found;
}

/**
 * An upper bound, in metres, on a horizontal step at an epoch across which the source was fitted. It is twice the step
 * that would explain all of the fit's scatter.
 */
function largestHiddenStep({ fit }: PredictionBasis, epoch: Epoch): number | undefined {
  const span = fit?.spans.find(
    ({ from, to }) => yearsBetween(from, epoch) > YEARS_TO_SHOW_STEP && yearsBetween(epoch, to) > YEARS_TO_SHOW_STEP,
  );
  if (!fit?.scatter || !span) return undefined;
  const weight = Math.sqrt(yearsOf(span) / sum(fit.spans.map(yearsOf)));
  return (2 * horizontalNorm(fit.scatter)) / (weight * stepResidual(yearsBetween(span.from, epoch) / yearsOf(span)));
}

/** The sigmas of the event's step, and the horizontal step to which its post-seismic motion is proportional. */
function sizeOf(
  { epoch, expected }: StationEvent,
  basis: PredictionBasis,
  boundary?: SegmentBoundary,
): { step: Vec3; postSeismicScale: number } {
  const measured = boundary?.step;
  const prior = expected === undefined ? TYPICAL_JUMP : scale(ENU_RATIOS, expected);
  const horizontalStep = measured
    ? horizontalNorm(measured)
    : Math.min(prior[0], largestHiddenStep(basis, epoch) ?? Infinity);
  // A station near a nodal line has a small step, but still shares in the region's post-seismic motion.
  const postSeismicScale = Math.max(horizontalStep, Math.sqrt(horizontalStep * (expected ?? 0)));
  if (measured) return { step: vec3((axis) => Math.max(prior[axis], Math.abs(measured[axis]))), postSeismicScale };
  return { step: expected === undefined ? prior : scale(ENU_RATIOS, horizontalStep), postSeismicScale };
}

function stepError(
  event: StationEvent,
  step: Vec3,
  basis: PredictionBasis,
  epoch: Epoch,
  boundary?: SegmentBoundary,
): EventError {
  const { data } = basis;
  // A fit divides its data at its own date for the event, which can differ from the event's epoch.
  const split = basis.kind === 'segment' && boundary ? boundary.epoch : event.epoch;
  const isWithin = data.from < split && split < data.to;
  const stepAtEpoch = valueAt(STEP, event.epoch, epoch);
  const isBetween = !isWithin && stepAtEpoch !== Number(split <= data.from);
  // The step does not bias the velocity if the fit has a boundary there. Nor is a bias assumed if the spans are
  // unknown, since all the data may lie on one side.
  const rateBasis = boundary || !basis.fit?.areSpansKnown ? { kind: 'solution' as const, data } : basis;
  const misfit = Math.abs(stepAtEpoch - fittedAt(STEP, split, rateBasis, epoch));
  const least = !isSpanKnown(basis) ? 1 : event.expected === undefined ? LEAST_MISFIT_FRACTION : 0;
  const fraction = isWithin ? Math.max(misfit, least) : misfit;
  const drift = event.changesVelocity && isBetween ? TYPICAL_VELOCITY_CHANGE * yearsBetween(event.epoch, epoch) : 0;
  return {
    event,
    kind: isBetween ? 'between' : isWithin ? 'within' : 'velocity',
    sigma: vec3((axis) => Math.hypot(fraction * step[axis], drift)),
  };
}

/**
 * The error from post-seismic motion. If the source has no model of it, this is the part of the motion that a straight
 * line misses. If it has one, this is a fraction of the motion beyond the data.
 */
function relaxationError(start: Epoch, postSeismicScale: number, basis: PredictionBasis, epoch: Epoch): Vec3 {
  const terms = basis.fit?.postSeismic.filter(({ earthquake }) => Math.abs(earthquake - start) <= SAME_JUMP) ?? [];
  const amplitude = RELAXATION.share * postSeismicScale;
  if (terms.length === 0)
    return scale(ENU_RATIOS, amplitude * rms(RELAXATION.curves.map((curve) => misfitAt(curve, start, basis, epoch))));
  const dataEdge = nearestIn(basis.data, isSpanKnown(basis) ? epoch : epoch - UNKNOWN_SPAN_YEARS * YEAR);
  const missed = RELAXATION.curves.map(
    (curve) => misfitAt(curve, start, basis, epoch) - misfitAt(curve, start, basis, dataEdge),
  );
  const modelled = subtract(postSeismicEnu(terms, epoch), postSeismicEnu(terms, dataEdge));
  return vec3((axis) => MODEL_ERROR * Math.hypot(modelled[axis], ENU_RATIOS[axis] * amplitude * rms(missed)));
}

/** The earthquakes that have post-seismic terms in the source, but are not among the events. */
function earthquakesOnlyInModel(terms: readonly PostSeismicTerm[], events: readonly StationEvent[]): Epoch[] {
  return [...new Set(terms.map(({ earthquake }) => earthquake))].filter(
    (start) => !events.some(({ epoch, isEarthquake }) => isEarthquake && Math.abs(epoch - start) <= SAME_JUMP),
  );
}

/** The errors that the events cause at an epoch. They are independent of each other. */
export function eventErrors(basis: PredictionBasis, events: readonly StationEvent[], epoch: Epoch): EventError[] {
  const errors: EventError[] = [];
  for (const event of events) {
    const boundary = boundaryAt(basis, event.epoch);
    const { step, postSeismicScale } = sizeOf(event, basis, boundary);
    errors.push(stepError(event, step, basis, epoch, boundary));
    if (event.isEarthquake)
      errors.push({ event, kind: 'relaxation', sigma: relaxationError(event.epoch, postSeismicScale, basis, epoch) });
  }
  for (const start of earthquakesOnlyInModel(basis.fit?.postSeismic ?? [], events)) {
    const name = (): string => `the earthquake of ${toIsoDate(start)}`;
    const event = { epoch: start, name, isEarthquake: true, isAccepted: false, changesVelocity: false };
    const postSeismicScale = horizontalNorm(boundaryAt(basis, start)?.step ?? ZERO);
    errors.push({ event, kind: 'relaxation', sigma: relaxationError(start, postSeismicScale, basis, epoch) });
  }
  return errors.filter(({ sigma }) => sigma.some((value) => value > NEGLIGIBLE));
}
