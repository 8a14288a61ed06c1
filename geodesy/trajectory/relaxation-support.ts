// Decides in which of east, north and up a station's data supports each of its post-seismic terms.

import { relaxation } from '../coordinates/frame.js';
import { dampInPlace, invert } from '../linalg/invert.js';
import { apply, range, submatrix } from '../linalg/matrix.js';
import { extent, sum } from '../numerics/statistics.js';
import { AXES } from '../numerics/vector.js';
import { isAnchored } from './earthquakes.js';
import type { Relaxation } from './model.js';
import { areCancelling, type CurveNormals, curveNormals, type ReducedStation } from './relaxation-search.js';

/**
 * The significance that a term needs, in sigmas under the station's coloured noise. If data from before the earthquake
 * determines the velocity (`anchored`), any term that is larger than its sigma improves the fit. Without such data
 * (`free`), a large term and a wrong velocity can cancel, so the threshold is higher.
 */
const LEAST_SIGNIFICANCE = { anchored: 1, free: 2.5 };

interface FittedRelaxation {
  /** Its index among the curves. */
  readonly index: number;
  readonly curve: Relaxation;
  readonly amplitude: number;
  readonly significance: number;
}

function fitTerms(
  curves: readonly Relaxation[],
  { matrix, vector }: CurveNormals,
  kept: readonly number[],
): FittedRelaxation[] {
  const cofactors = invert(dampInPlace(submatrix(matrix, kept), 1e-9));
  const amplitudes = apply(
    cofactors,
    kept.map((index) => vector[index]),
  );
  return kept.map((index, i) => ({
    index,
    curve: curves[index],
    amplitude: amplitudes[i],
    significance: Math.abs(amplitudes[i]) / Math.sqrt(cofactors.data[i * (kept.length + 1)]),
  }));
}

/**
 * The terms that cancel another term. Terms of different earthquakes may really oppose one another, so they count as
 * cancelling only if each moves the station further than the sum of all the terms ever does.
 */
function cancellingTerms(terms: readonly FittedRelaxation[], epochs: Float64Array): FittedRelaxation[] {
  const motion = ({ curve, amplitude }: FittedRelaxation, epoch = epochs[epochs.length - 1]): number =>
    amplitude * relaxation(curve, epoch);
  const peak = extent(epochs.map((epoch) => Math.abs(sum(terms.map((term) => motion(term, epoch)))))).max;
  const cancel = (a: FittedRelaxation, b: FittedRelaxation): boolean =>
    a.curve.earthquake === b.curve.earthquake
      ? areCancelling(motion(a), motion(b))
      : motion(a) * motion(b) < 0 && Math.min(Math.abs(motion(a)), Math.abs(motion(b))) > peak;
  return terms.filter((term) => terms.some((other) => cancel(term, other)));
}

/**
 * Returns the curves that are kept in at least one component, each with the components in which it is absent. Of the
 * terms that are insignificant or cancelling, the weakest is dropped first, and the others are fitted again. Everything
 * but these curves must have been projected out of `station`.
 */
export function supportedOf(
  curves: readonly Relaxation[],
  station: ReducedStation,
  testsSignificance: boolean,
): Relaxation[] {
  if (curves.length === 0) return [];
  const keptIn = curveNormals(curves, station).map((normals) => {
    let kept = range(curves.length);
    while (kept.length > 0) {
      const terms = fitTerms(curves, normals, kept);
      const weak = terms.filter(
        ({ curve, significance }) =>
          testsSignificance &&
          significance < LEAST_SIGNIFICANCE[isAnchored(station.epochs, curve.earthquake) ? 'anchored' : 'free'],
      );
      const [worst] = [...weak, ...cancellingTerms(terms, station.epochs)].sort(
        (a, b) => a.significance - b.significance,
      );
      if (!worst) break;
      kept = kept.filter((index) => index !== worst.index);
    }
    return kept;
  });
  return curves.flatMap(({ kind, earthquake, timeConstantYears }, index) => {
    const absentAxes = AXES.filter((axis) => !keptIn[axis].includes(index));
    if (absentAxes.length === AXES.length) return [];
    return [{ kind, earthquake, timeConstantYears, ...(absentAxes.length > 0 && { absentAxes }) }];
  });
}
