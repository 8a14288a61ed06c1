import { earthquakeSequences } from '../trajectory/earthquakes.js';
import { isWave, type Relaxation, relaxationsIn } from '../trajectory/model.js';
import { fitRelaxations, type RelaxationShape } from '../trajectory/relaxation.js';
import { rejectOutliers } from './outliers.js';
import type { RoughFit } from './rough-fit.js';
import type { RoughTrack } from './rough-track.js';

/** A time constant and the solutions' parameters depend on one another, less with each round. */
const MOST_ROUNDS = 10;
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

function settleRelaxations(fit: RoughFit, tracks: readonly RoughTrack[], shape: RelaxationShape): void {
  let open = tracks;
  for (let round = 0; round < MOST_ROUNDS && open.length > 0; round++) {
    open = open.filter((track) => {
      const { model, epochs, components } = track.series(fit.parameters);
      const sequences = earthquakeSequences(epochs, track.track.sequences.flat());
      const found = fitRelaxations(model, epochs, components, sequences, shape);
      track.setCurves([...model.curves.filter(isWave), ...found]);
      fit.progress(0);
      return !isSame(found, relaxationsIn(model.curves));
    });
    fit.converge();
  }
}

/** Gives the fit's tracks their relaxations, and takes their outliers out of use. */
export function screen(fit: RoughFit): void {
  const { input } = fit;
  const relaxing = fit.tracks.filter(({ track }) => track.sequences.length > 0);
  const settle = (): void => input.relaxation && settleRelaxations(fit, relaxing, input.relaxation);
  settle();
  if (!input.rejectOutliers) return;
  rejectOutliers(fit);
  if (relaxing.length === 0) return;
  // A blunder can have spoiled the first relaxations, and those can have made good points look bad.
  settle();
  rejectOutliers(fit);
}
