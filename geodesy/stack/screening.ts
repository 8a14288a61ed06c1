// Screens the data in the preliminary fit: chooses each station's post-seismic terms, and rejects its outliers.

import { earthquakeSequences } from '../trajectory/earthquakes.js';
import { isWave, type Relaxation, relaxationsIn } from '../trajectory/model.js';
import {
  type AllowedCurves,
  fitRelaxations,
  fixedTimeConstants,
  type PostSeismicSeries,
  type RelaxationShape,
  sharedTimeConstants,
  supportedRelaxations,
} from '../trajectory/relaxation.js';
import { expectedDisplacementAt } from './models.js';
import { rejectOutliers } from './outliers.js';
import type { PreliminaryFit } from './preliminary-fit.js';
import type { PreliminaryStationFit } from './preliminary-station-fit.js';

/**
 * The time constants and the solutions' Helmert parameters depend on one another, so they are fitted in turn, for up to
 * this many rounds.
 */
const MOST_ROUNDS = 10;
/** A time constant has converged when it changes by less than this fraction. */
const SETTLED = 0.005;

function isSame(a: readonly Relaxation[], b: readonly Relaxation[]): boolean {
  return (
    a.length === b.length &&
    a.every(
      ({ kind, timeConstantYears }, i) =>
        kind === b[i].kind && Math.abs(timeConstantYears / b[i].timeConstantYears - 1) < SETTLED,
    )
  );
}

function seriesOf(fit: PreliminaryFit, stationFit: PreliminaryStationFit): PostSeismicSeries {
  const series = stationFit.series(fit.parameters);
  return {
    ...series,
    sequences: earthquakeSequences(series.epochs, stationFit.segmentedStation.sequences.flat()),
    expectedAt: (epoch) => expectedDisplacementAt(stationFit.segmentedStation, epoch),
  };
}

function settleRelaxations(
  fit: PreliminaryFit,
  stationFits: readonly PreliminaryStationFit[],
  shape: RelaxationShape,
  allowedCurves?: AllowedCurves,
): void {
  let unsettled = stationFits;
  for (let round = 0; round < MOST_ROUNDS && unsettled.length > 0; round++) {
    unsettled = unsettled.filter((stationFit) => {
      const { model } = stationFit;
      const found = fitRelaxations(seriesOf(fit, stationFit), shape, allowedCurves);
      stationFit.setCurves([...model.curves.filter(isWave), ...found]);
      fit.progress(0);
      return !isSame(found, relaxationsIn(model.curves));
    });
    fit.converge();
  }
}

/**
 * Before time constants are shared, each station is fitted with its own. That keeps the motion after one earthquake out
 * of the search for another's time constant.
 */
function chooseRelaxations(
  fit: PreliminaryFit,
  stationFits: readonly PreliminaryStationFit[],
  shape: RelaxationShape,
): void {
  const { timeConstants } = fit.input;
  const fixed = timeConstants && timeConstants !== 'SHARED' ? fixedTimeConstants(timeConstants, shape) : undefined;
  settleRelaxations(fit, stationFits, shape, fixed);
  if (timeConstants !== 'SHARED') return;
  const stations = stationFits.map((stationFit) => seriesOf(fit, stationFit));
  settleRelaxations(fit, stationFits, shape, sharedTimeConstants(stations, shape));
}

/**
 * Drops the amplitudes that the data does not support. This must come last: while the time constants are still
 * changing, their misfit looks like noise and would hide a true term.
 */
function keepSupportedTerms(
  fit: PreliminaryFit,
  stationFits: readonly PreliminaryStationFit[],
  shape: RelaxationShape,
): void {
  for (const stationFit of stationFits) {
    stationFit.setCurves([
      ...stationFit.model.curves.filter(isWave),
      ...supportedRelaxations(seriesOf(fit, stationFit), shape),
    ]);
    fit.progress(0);
  }
  fit.converge();
}

/** Gives the fit's stations their post-seismic terms, and takes their outliers out of use. */
export function screen(fit: PreliminaryFit): void {
  const { relaxation: shape, rejectOutliers: rejects } = fit.input;
  const relaxing = fit.stationFits.filter(({ segmentedStation }) => segmentedStation.sequences.length > 0);
  if (shape && relaxing.length > 0) {
    chooseRelaxations(fit, relaxing, shape);
    if (rejects) {
      rejectOutliers(fit);
      // A blunder may have spoiled the first post-seismic terms, and those terms may have made good points look like
      // outliers.
      chooseRelaxations(fit, relaxing, shape);
    }
    keepSupportedTerms(fit, relaxing, shape);
  }
  if (rejects) rejectOutliers(fit);
}
