// Screens the data in the preliminary fit: chooses each station's post-seismic terms, and rejects its outliers.

import { earthquakeSequences } from '../trajectory/earthquakes.js';
import { isWave, type Relaxation, relaxationsIn } from '../trajectory/model.js';
import {
  fitRelaxations,
  fixedTimeConstants,
  type Offer,
  type RelaxationShape,
  type RelaxingSeries,
  sharedTimeConstants,
  supportedRelaxations,
} from '../trajectory/relaxation.js';
import { expectedAt } from './models.js';
import { rejectOutliers } from './outliers.js';
import type { RoughFit } from './rough-fit.js';
import type { RoughTrack } from './rough-track.js';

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

function seriesOf(fit: RoughFit, track: RoughTrack): RelaxingSeries {
  const series = track.series(fit.parameters);
  return {
    ...series,
    sequences: earthquakeSequences(series.epochs, track.track.sequences.flat()),
    expectedAt: (epoch) => expectedAt(track.track, epoch),
  };
}

function settleRelaxations(fit: RoughFit, tracks: readonly RoughTrack[], shape: RelaxationShape, offer?: Offer): void {
  let open = tracks;
  for (let round = 0; round < MOST_ROUNDS && open.length > 0; round++) {
    open = open.filter((track) => {
      const { model } = track;
      const found = fitRelaxations(seriesOf(fit, track), shape, offer);
      track.setCurves([...model.curves.filter(isWave), ...found]);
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
function chooseRelaxations(fit: RoughFit, tracks: readonly RoughTrack[], shape: RelaxationShape): void {
  const { timeConstants } = fit.input;
  const fixed = timeConstants && timeConstants !== 'SHARED' ? fixedTimeConstants(timeConstants, shape) : undefined;
  settleRelaxations(fit, tracks, shape, fixed);
  if (timeConstants !== 'SHARED') return;
  const stations = tracks.map((track) => seriesOf(fit, track));
  settleRelaxations(fit, tracks, shape, sharedTimeConstants(stations, shape));
}

/**
 * Drops the amplitudes that the data does not support. This must come last: while the time constants are still
 * changing, their misfit looks like noise and would hide a true term.
 */
function keepSupported(fit: RoughFit, tracks: readonly RoughTrack[], shape: RelaxationShape): void {
  for (const track of tracks) {
    track.setCurves([...track.model.curves.filter(isWave), ...supportedRelaxations(seriesOf(fit, track), shape)]);
    fit.progress(0);
  }
  fit.converge();
}

/** Gives the fit's stations their post-seismic terms, and takes their outliers out of use. */
export function screen(fit: RoughFit): void {
  const { relaxation: shape, rejectOutliers: rejects } = fit.input;
  const relaxing = fit.tracks.filter(({ track }) => track.sequences.length > 0);
  if (shape && relaxing.length > 0) {
    chooseRelaxations(fit, relaxing, shape);
    if (rejects) {
      rejectOutliers(fit);
      // A blunder may have spoiled the first post-seismic terms, and those terms may have made good points look like
      // outliers.
      chooseRelaxations(fit, relaxing, shape);
    }
    keepSupported(fit, relaxing, shape);
  }
  if (rejects) rejectOutliers(fit);
}
