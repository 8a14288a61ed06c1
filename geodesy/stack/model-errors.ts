// Errors that the adjustment cannot see, as a covariance to be added to that of a station's terms. They come from
// post-seismic motion that is not estimated (the open terms), and from displacement that may have passed into the
// datum.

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
import { type SegmentedStation, spanOfData } from './layout.js';
import type { StackPlan } from './plan.js';
import type { ResidualPoint } from './residual-series.js';

/** Both matrices are covariances over the station's terms, with an XYZ block of rows for each term. */
export interface ModelErrors {
  readonly openTerms: readonly OpenTerm[];
  /**
   * How much the terms' covariance would grow if the open terms were estimated too. This part is noise, so realistic
   * sigmas enlarge it for coloured noise.
   */
  readonly tradeOff: Matrix;
  /**
   * The outer products of the shifts that estimating the open terms would cause, and that a wrong datum may have
   * caused.
   */
  readonly bias: Matrix;
}

/** The ways in which true station motion may have passed into a stack's datum. */
export interface DatumErrorSources {
  /** From `eventsWithoutDatum`. */
  readonly events: readonly DatumEvent[];
  /**
   * The displacement of a position by a solution's Helmert parameters. It is given only if the solutions' own datum may
   * be better than the stack's.
   */
  readonly helmertShiftAt?: (solution: number, xyz: Vec3) => Vec3;
}

/** The amplitude of the afterslip that the stations may have in common, as a fraction of their displacement. */
const SHARED_AFTERSLIP = 0.3;

function earthquakesOf(
  segmentedStation: SegmentedStation,
  { jumps, relaxations }: StationEstimates,
): FittedEarthquake[] {
  const { min, max } = spanOfData([segmentedStation]);
  const isGiven = (epoch: Epoch): boolean =>
    segmentedStation.known.some(({ earthquake }) => Math.abs(earthquake - epoch) < DAY);
  return segmentedStation.station.jumps
    .filter(({ cause, epoch }) => cause === 'EARTHQUAKE' && epoch > min - AFTERMATH && epoch < max && !isGiven(epoch))
    .map(({ epoch }) => {
      const jump = jumps.find(({ epochs }) => epochs.includes(epoch));
      const expected = earthquakeAt(segmentedStation, epoch)?.displacement;
      // If no data separates several jumps, only their sum is estimated, and it says little about the smaller ones. So
      // the step is capped at three times the expected displacement.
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

/**
 * The post-seismic motion that the fit leaves undetermined. A shape or a time constant that the user has fixed counts
 * as known.
 */
function openTermsOf(
  { input }: StackPlan,
  segmentedStation: SegmentedStation,
  estimates: StationEstimates,
): OpenTerm[] {
  if (!input.relaxation) return [];
  const isFixed = input.timeConstants !== undefined && input.timeConstants !== 'SHARED';
  return earthquakesOf(segmentedStation, estimates).flatMap((earthquake) => [
    ...(isFixed ? [] : openTimeConstants(earthquake)),
    ...(input.relaxation === 'AUTO' ? unseenTerms(earthquake, spanOfData([segmentedStation]).max) : []),
  ]);
}

/**
 * The events across which nothing reliable holds the datum. Each gets the size that is expected from the catalogue, or
 * the median of the stations' estimated horizontal steps if that is larger.
 */
export function eventsWithoutDatum({ layout: { events } }: StackPlan, all: readonly StationEstimates[]): DatumEvent[] {
  return events
    .filter(({ heldBy }) => heldBy === 'NOTHING' || heldBy === 'MOVED_STATIONS')
    .map((event) => {
      const steps = all.flatMap(({ jumps }) =>
        jumps.filter(({ epochs }) => epochs.length === 1 && epochs[0] === event.epoch),
      );
      return { ...event, size: Math.max(event.size, median(steps.map(({ step }) => horizontalNorm(step.enu))) || 0) };
    });
}

/**
 * The motions that an event may have put into the solutions' Helmert parameters, as functions of time with a size of
 * one sigma.
 */
function absorbedMotions(segmentedStation: SegmentedStation, event: DatumEvent): ((epoch: Epoch) => number)[] {
  const size = eventSizeAt(segmentedStation, event);
  const afterslip = { kind: 'log', earthquake: event.epoch, timeConstantYears: AFTERSLIP_YEARS } as const;
  // The stack may be matched with the frame on either side of the event, so each side gets half of the step's variance.
  return [
    (epoch) => (epoch >= event.epoch ? size * Math.SQRT1_2 : 0),
    (epoch) => (epoch < event.epoch ? size * Math.SQRT1_2 : 0),
    (epoch) => (event.isEarthquake ? SHARED_AFTERSLIP * size * relaxation(afterslip, epoch) : 0),
  ];
}

/** Adds a covariance between some terms, in one direction such as east, to their XYZ blocks. */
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

/** One station's model errors. Undefined if it has no open terms, and no motion can have passed into the datum. */
export function modelErrorsOf(
  plan: StackPlan,
  stationIndex: number,
  estimates: StationEstimates,
  { events, helmertShiftAt }: DatumErrorSources,
  pointsInUse: () => readonly ResidualPoint[],
): ModelErrors | undefined {
  const [segmentedStation, model] = [plan.layout.segmentedStations[stationIndex], plan.models[stationIndex]];
  const openTerms = openTermsOf(plan, segmentedStation, estimates);
  if (openTerms.length === 0 && events.length === 0 && !helmertShiftAt) return undefined;
  const points = pointsInUse();
  const epochs = Float64Array.from(points, ({ epoch }) => epoch);
  const [tradeOff, bias] = [zeros(3 * termCount(model)), zeros(3 * termCount(model))];
  for (const axis of AXES) {
    const direction = vectorAt(enuRotation(segmentedStation.xyz), axis);
    const sigmas = Float64Array.from(points, ({ sigmaEnu }) => sigmaEnu[axis]);
    const residuals = Float64Array.from(points, ({ enu }) => enu[axis]);
    const [plain, open] = [[], openTerms].map((terms) => componentFit(model, epochs, sigmas, axis, terms));
    const cellOf = ({ cofactors }: ComponentFit, p: number, q: number): number =>
      cofactors.data[p * cofactors.cols + q];
    addAlong(tradeOff, direction, plain.terms, (p, q) => cellOf(open, p, q) - cellOf(plain, p, q));
    const refitted = solveComponent(open, residuals);
    const shifts = [
      solveComponent(plain, residuals).map((value, p) => refitted[p] - value),
      ...(helmertShiftAt
        ? [
            solveComponent(
              plain,
              Float64Array.from(points, ({ solution }) =>
                dot3(direction, helmertShiftAt(solution, segmentedStation.xyz)),
              ),
            ),
          ]
        : []),
      ...events
        .flatMap((event) => absorbedMotions(segmentedStation, event))
        .map((error) => solveComponent(plain, epochs.map(error))),
    ];
    for (const shift of shifts) addAlong(bias, direction, plain.terms, (p, q) => shift[p] * shift[q]);
  }
  return { openTerms, tradeOff, bias };
}

/**
 * Adds a station's covariance to the packed upper triangle of a covariance over `count` XYZ blocks. `indices` has the
 * index there of each of the station's blocks, or undefined for a block that is absent.
 */
export function addToPacked(
  packed: Float64Array,
  count: number,
  indices: readonly (number | undefined)[],
  covariance: Matrix,
): void {
  const n = 3 * count;
  const rows = indices.flatMap((index) => AXES.map((axis) => (index === undefined ? -1 : 3 * index + axis)));
  for (const [i, row] of rows.entries()) {
    for (const [j, col] of rows.entries())
      if (row >= 0 && col >= row)
        packed[row * n - (row * (row + 1)) / 2 + col] += covariance.data[i * covariance.cols + j];
  }
}
