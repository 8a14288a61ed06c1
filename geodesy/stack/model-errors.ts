// What a station's model leaves open, as covariance to add to that of its terms: post-seismic motion that is not
// estimated, and displacement that may have passed into the datum.

import { enuRotation } from '../coordinates/ellipsoid.js';
import { DAY, type Epoch } from '../coordinates/epoch.js';
import { relaxation } from '../coordinates/frame.js';
import { type Matrix, zeros } from '../linalg/matrix.js';
import { median } from '../numerics/statistics.js';
import { AXES, dot3, horizontalNorm, type Vec3, vectorAt } from '../numerics/vector.js';
import { AFTERMATH } from '../trajectory/earthquakes.js';
import { type OpenTerm, termCount } from '../trajectory/model.js';
import {
  AFTERSLIP_YEARS,
  type ComponentFit,
  componentFit,
  type FittedEarthquake,
  openTimeConstants,
  solveComponent,
  unseenTerms,
} from '../trajectory/open-terms.js';
import { type DatumEvent, earthquakeAt, eventSizeAt } from './datum-events.js';
import type { StationEstimates } from './estimates.js';
import { spanOfData, type Track } from './layout.js';
import type { StackPlan } from './plan.js';
import type { ResidualPoint } from './residual-series.js';

/** Each is a covariance over the station's terms, with three rows for each term. */
export interface ModelErrors {
  readonly openTerms: readonly OpenTerm[];
  /** What the terms' covariance would grow by if the open terms were estimated. It is noise, and grows with its colour. */
  readonly tradeOff: Matrix;
  /** How far the terms would move then, and how far a wrong datum may have moved them. */
  readonly bias: Matrix;
}

/** What a stack's datum may have taken from its stations. */
export interface DatumDoubts {
  /** From `unheldEvents`. */
  readonly events: readonly DatumEvent[];
  /** How far a solution's parameters move a place, where the solutions' own datum may be the better one. */
  readonly takenFrom?: (solution: number, xyz: Vec3) => Vec3;
}

/** The amplitude of the afterslip that the stations may share, as a share of their displacement. */
const SHARED_AFTERSLIP = 0.3;

function earthquakesOf(track: Track, { jumps, relaxations }: StationEstimates): FittedEarthquake[] {
  const { min, max } = spanOfData([track]);
  const isGiven = (epoch: Epoch): boolean => track.known.some(({ earthquake }) => Math.abs(earthquake - epoch) < DAY);
  return track.station.jumps
    .filter(({ cause, epoch }) => cause === 'EARTHQUAKE' && epoch > min - AFTERMATH && epoch < max && !isGiven(epoch))
    .map(({ epoch }) => {
      const jump = jumps.find(({ epochs }) => epochs.includes(epoch));
      const expected = earthquakeAt(track, epoch)?.displacement;
      // Several jumps with no data between them show only as their sum, which says little of the smaller ones.
      const seen =
        jump && Math.min(horizontalNorm(jump.step.enu), jump.epochs.length > 1 ? 3 * (expected ?? Infinity) : Infinity);
      return {
        epoch,
        step: seen ?? expected ?? 0,
        relaxations: relaxations
          .filter(({ earthquake }) => earthquake === epoch)
          .map(({ amplitude, ...curve }) => ({ curve, amplitude: amplitude.enu })),
      };
    });
}

/** A shape or a time constant that the user has fixed is not left open. */
function openTermsOf({ input }: StackPlan, track: Track, estimates: StationEstimates): OpenTerm[] {
  if (!input.relaxation) return [];
  const isFixed = input.timeConstants !== undefined && input.timeConstants !== 'SHARED';
  return earthquakesOf(track, estimates).flatMap((earthquake) => [
    ...(isFixed ? [] : openTimeConstants(earthquake)),
    ...(input.relaxation === 'AUTO' ? unseenTerms(earthquake, spanOfData([track]).max) : []),
  ]);
}

/** With the size that each may have: the catalogue's, or that of the steps between the stations if those are larger. */
export function unheldEvents({ layout: { events } }: StackPlan, all: readonly StationEstimates[]): DatumEvent[] {
  return events
    .filter(({ heldBy }) => heldBy === 'NOTHING' || heldBy === 'MOVED_STATIONS')
    .map((event) => {
      const steps = all.flatMap(({ jumps }) =>
        jumps.filter(({ epochs }) => epochs.length === 1 && epochs[0] === event.epoch),
      );
      return { ...event, size: Math.max(event.size, median(steps.map(({ step }) => horizontalNorm(step.enu))) || 0) };
    });
}

/** Functions of time, each one sigma of the motion that an event may have put into the solutions' parameters. */
function datumErrors(track: Track, event: DatumEvent): ((epoch: Epoch) => number)[] {
  const size = eventSizeAt(track, event);
  const afterslip = { kind: 'log', earthquake: event.epoch, timeConstantYears: AFTERSLIP_YEARS } as const;
  // The frame may be tied to either side of the event.
  return [
    (epoch) => (epoch >= event.epoch ? size * Math.SQRT1_2 : 0),
    (epoch) => (epoch < event.epoch ? size * Math.SQRT1_2 : 0),
    (epoch) => (event.isEarthquake ? SHARED_AFTERSLIP * size * relaxation(afterslip, epoch) : 0),
  ];
}

/** Adds a covariance of some terms along one direction. */
function addAlong(to: Matrix, direction: Vec3, terms: readonly number[], cell: (p: number, q: number) => number): void {
  for (const [p, first] of terms.entries()) {
    for (const [q, second] of terms.entries()) {
      const value = cell(p, q);
      for (const i of AXES)
        for (const j of AXES)
          to.data[(3 * first + i) * to.cols + 3 * second + j] += value * direction[i] * direction[j];
    }
  }
}

/** Undefined where the model leaves nothing open.  */
export function modelErrorsOf(
  plan: StackPlan,
  t: number,
  estimates: StationEstimates,
  { events, takenFrom }: DatumDoubts,
  pointsInUse: () => readonly ResidualPoint[],
): ModelErrors | undefined {
  const [track, model] = [plan.layout.tracks[t], plan.models[t]];
  const openTerms = openTermsOf(plan, track, estimates);
  if (openTerms.length === 0 && events.length === 0 && !takenFrom) return undefined;
  const points = pointsInUse();
  const epochs = Float64Array.from(points, ({ epoch }) => epoch);
  const [tradeOff, bias] = [zeros(3 * termCount(model)), zeros(3 * termCount(model))];
  for (const axis of AXES) {
    const direction = vectorAt(enuRotation(track.xyz), axis);
    const sigmas = Float64Array.from(points, ({ sigmaEnu }) => sigmaEnu[axis]);
    const residuals = Float64Array.from(points, ({ enu }) => enu[axis]);
    const [plain, open] = [[], openTerms].map((terms) => componentFit(model, epochs, sigmas, axis, terms));
    const cellOf = ({ cofactors }: ComponentFit, p: number, q: number): number =>
      cofactors.data[p * cofactors.cols + q];
    addAlong(tradeOff, direction, plain.terms, (p, q) => cellOf(open, p, q) - cellOf(plain, p, q));
    const refitted = solveComponent(open, residuals);
    const shifts = [
      solveComponent(plain, residuals).map((value, p) => refitted[p] - value),
      ...(takenFrom
        ? [
            solveComponent(
              plain,
              Float64Array.from(points, ({ solution }) => dot3(direction, takenFrom(solution, track.xyz))),
            ),
          ]
        : []),
      ...events.flatMap((event) => datumErrors(track, event)).map((error) => solveComponent(plain, epochs.map(error))),
    ];
    for (const shift of shifts) addAlong(bias, direction, plain.terms, (p, q) => shift[p] * shift[q]);
  }
  return { openTerms, tradeOff, bias };
}

/** Adds a station's covariance over its own XYZ blocks to the upper triangle of one over `count` blocks. */
export function addToPacked(
  packed: Float64Array,
  count: number,
  places: readonly (number | undefined)[],
  own: Matrix,
): void {
  const n = 3 * count;
  const rows = places.flatMap((place) => AXES.map((axis) => (place === undefined ? -1 : 3 * place + axis)));
  for (const [i, row] of rows.entries()) {
    for (const [j, col] of rows.entries())
      if (row >= 0 && col >= row) packed[row * n - (row * (row + 1)) / 2 + col] += own.data[i * own.cols + j];
  }
}
