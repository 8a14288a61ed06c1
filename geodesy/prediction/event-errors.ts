// The error that earthquakes and jumps give a predicted position.

import { type Epoch, toIsoDate, YEAR, yearsBetween } from '../coordinates/epoch.js';
import { type PostSeismicTerm, postSeismicEnu } from '../coordinates/frame.js';
import { rms, sum } from '../numerics/statistics.js';
import { horizontalNorm, scale, subtract, type Vec3, vec3, ZERO } from '../numerics/vector.js';
import { type Basis, type Break, isSpanKnown, nearestIn, SAME_JUMP, yearsOf } from './basis.js';
import { fittedAt, logarithm, misfitAt, STEP, stepResidual, valueAt } from './line-misfit.js';
import { UNKNOWN_SPAN_YEARS } from './steady-error.js';

/** An earthquake of the catalogue, an accepted jump, or both. */
export interface StationEvent {
  readonly epoch: Epoch;
  /** For a sentence, such as "the accepted jump of 2010-02-27". Few of a station's events are ever named. */
  name(): string;
  readonly isEarthquake: boolean;
  readonly isAccepted: boolean;
  readonly changesVelocity: boolean;
  /** Metres: the horizontal displacement that the catalogue leads one to expect. */
  readonly expected?: number;
}

export interface EventError {
  readonly event: StationEvent;
  /**
   * `between`: a step separates the data from the epoch. `within`: the source was fitted across a step, or may have
   * been. `velocity`: such a step is in other data, and biases the velocity. `relaxation`: post-seismic motion.
   */
  readonly kind: 'between' | 'within' | 'velocity' | 'relaxation';
  /** Metres, in east, north and up. */
  readonly sigma: Vec3;
}

/** Metres: a jump of unknown size. */
export const TYPICAL_JUMP: Vec3 = [0.02, 0.02, 0.03];
/** m/yr: a change of velocity of unknown size. */
const TYPICAL_VELOCITY_CHANGE = 0.003;
/** An earthquake's displacement in east, north and up, over the expected one, whose direction is unknown. */
const SHAPE: Vec3 = [1, 1, 0.4];
/** Post-seismic motion is taken as A ln(1 + t/τ), with this A over the step, and with τ of weeks or of a year. */
const RELAXATION = { share: 0.25, curves: [logarithm(0.05), logarithm(1)] };
/** The share of post-seismic motion that a model of it misses beyond its data. */
const MODEL_ERROR = 0.3;
/** The least share of an accepted jump by which a line that was fitted across it is taken to be off. */
const LEAST_MISFIT = 0.5;
/** With less data than this on either side of an earthquake, in years, a fit's scatter need not show the step. */
const TELLING_YEARS = 0.5;
/** Metres. */
const NEGLIGIBLE = 1e-6;

function breakAt({ fit }: Basis, epoch: Epoch): Break | undefined {
  let found: Break | undefined;
  for (const one of fit?.breaks ?? [])
    if (Math.abs(one.epoch - epoch) <= Math.min(SAME_JUMP, Math.abs((found?.epoch ?? Infinity) - epoch))) found = one;
  return found;
}

/** Metres: twice the horizontal step that would explain all of a fit's scatter, where it was fitted across the epoch. */
function largestHiddenStep({ fit }: Basis, epoch: Epoch): number | undefined {
  const span = fit?.spans.find(
    ({ from, to }) => yearsBetween(from, epoch) > TELLING_YEARS && yearsBetween(epoch, to) > TELLING_YEARS,
  );
  if (!fit?.scatter || !span) return undefined;
  const weight = Math.sqrt(yearsOf(span) / sum(fit.spans.map(yearsOf)));
  return (2 * horizontalNorm(fit.scatter)) / (weight * stepResidual(yearsBetween(span.from, epoch) / yearsOf(span)));
}

/** The sigmas of the event's step, and the horizontal step that its post-seismic motion goes by. */
function sizeOf({ epoch, expected }: StationEvent, basis: Basis, own?: Break): { step: Vec3; driving: number } {
  const measured = own?.step;
  const prior = expected === undefined ? TYPICAL_JUMP : scale(SHAPE, expected);
  const seen = measured ? horizontalNorm(measured) : Math.min(prior[0], largestHiddenStep(basis, epoch) ?? Infinity);
  // A station near a nodal line has a small step, and yet a share of the region's post-seismic motion.
  const driving = Math.max(seen, Math.sqrt(seen * (expected ?? 0)));
  if (measured) return { step: vec3((axis) => Math.max(prior[axis], Math.abs(measured[axis]))), driving };
  return { step: expected === undefined ? prior : scale(SHAPE, seen), driving };
}

function stepError(event: StationEvent, step: Vec3, basis: Basis, epoch: Epoch, own?: Break): EventError {
  const { data } = basis;
  // A fit splits its data at its own date for the event.
  const split = basis.kind === 'segment' && own ? own.epoch : event.epoch;
  const isWithin = data.from < split && split < data.to;
  const passed = valueAt(STEP, event.epoch, epoch);
  const isBetween = !isWithin && passed !== Number(split <= data.from);
  // A break keeps the step out of the velocity, and so does data that may all lie on one side of it.
  const rated = own || !basis.fit?.areSpansKnown ? { kind: 'solution' as const, data } : basis;
  const misfit = Math.abs(passed - fittedAt(STEP, split, rated, epoch));
  const least = !isSpanKnown(basis) ? 1 : event.expected === undefined ? LEAST_MISFIT : 0;
  const share = isWithin ? Math.max(misfit, least) : misfit;
  const drift = event.changesVelocity && isBetween ? TYPICAL_VELOCITY_CHANGE * yearsBetween(event.epoch, epoch) : 0;
  return {
    event,
    kind: isBetween ? 'between' : isWithin ? 'within' : 'velocity',
    sigma: vec3((axis) => Math.hypot(share * step[axis], drift)),
  };
}

/** Without a model, what a line misses of the motion. With one, a share of the motion beyond the data. */
function relaxationError(start: Epoch, driving: number, basis: Basis, epoch: Epoch): Vec3 {
  const terms = basis.fit?.postSeismic.filter(({ earthquake }) => Math.abs(earthquake - start) <= SAME_JUMP) ?? [];
  const amplitude = RELAXATION.share * driving;
  if (terms.length === 0)
    return scale(SHAPE, amplitude * rms(RELAXATION.curves.map((curve) => misfitAt(curve, start, basis, epoch))));
  const edge = nearestIn(basis.data, isSpanKnown(basis) ? epoch : epoch - UNKNOWN_SPAN_YEARS * YEAR);
  const missed = RELAXATION.curves.map(
    (curve) => misfitAt(curve, start, basis, epoch) - misfitAt(curve, start, basis, edge),
  );
  const modelled = subtract(postSeismicEnu(terms, epoch), postSeismicEnu(terms, edge));
  return vec3((axis) => MODEL_ERROR * Math.hypot(modelled[axis], SHAPE[axis] * amplitude * rms(missed)));
}

/** The earthquakes that only the source's own post-seismic terms tell of. */
function modelledOnly(terms: readonly PostSeismicTerm[], events: readonly StationEvent[]): Epoch[] {
  return [...new Set(terms.map(({ earthquake }) => earthquake))].filter(
    (start) => !events.some(({ epoch, isEarthquake }) => isEarthquake && Math.abs(epoch - start) <= SAME_JUMP),
  );
}

/** The errors are independent of each other. */
export function eventErrors(basis: Basis, events: readonly StationEvent[], epoch: Epoch): EventError[] {
  const errors: EventError[] = [];
  for (const event of events) {
    const own = breakAt(basis, event.epoch);
    const { step, driving } = sizeOf(event, basis, own);
    errors.push(stepError(event, step, basis, epoch, own));
    if (event.isEarthquake)
      errors.push({ event, kind: 'relaxation', sigma: relaxationError(event.epoch, driving, basis, epoch) });
  }
  for (const start of modelledOnly(basis.fit?.postSeismic ?? [], events)) {
    const name = (): string => `the earthquake of ${toIsoDate(start)}`;
    const event = { epoch: start, name, isEarthquake: true, isAccepted: false, changesVelocity: false };
    const driving = horizontalNorm(breakAt(basis, start)?.step ?? ZERO);
    errors.push({ event, kind: 'relaxation', sigma: relaxationError(start, driving, basis, epoch) });
  }
  return errors.filter(({ sigma }) => sigma.some((value) => value > NEGLIGIBLE));
}
