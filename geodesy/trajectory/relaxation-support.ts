// In which of east, north and up a station's data supports each of its post-seismic terms.

import { relaxation } from '../coordinates/frame.js';
import { dampInPlace, invert } from '../linalg/invert.js';
import { apply, range, submatrix } from '../linalg/matrix.js';
import { extent, sum } from '../numerics/statistics.js';
import { AXES } from '../numerics/vector.js';
import { isAnchored } from './earthquakes.js';
import type { Relaxation } from './model.js';
import { areCancelling, type CurveNormals, curveNormals, type Subject } from './relaxation-search.js';

/**
 * In sigmas, under the station's coloured noise. Where data from before the earthquake fixes the velocity, a term that is
 * larger than its error improves the fit. Without such data, a large term and a wrong velocity can cancel.
 */
const SIGNIFICANT = { anchored: 1, free: 2.5 };

interface Term {
  /** Its place among the curves. */
  readonly at: number;
  readonly curve: Relaxation;
  readonly amplitude: number;
  readonly significance: number;
}

function fitTerms(curves: readonly Relaxation[], { matrix, vector }: CurveNormals, kept: readonly number[]): Term[] {
  const cofactors = invert(dampInPlace(submatrix(matrix, kept), 1e-9));
  const amplitudes = apply(
    cofactors,
    kept.map((at) => vector[at]),
  );
  return kept.map((at, i) => ({
    at,
    curve: curves[at],
    amplitude: amplitudes[i],
    significance: Math.abs(amplitudes[i]) / Math.sqrt(cofactors.data[i * (kept.length + 1)]),
  }));
}

/**
 * The terms that cancel another. Those of different earthquakes may well oppose one another, so they count as
 * cancelling only if each of them moves the station further than all the terms together ever do.
 */
function cancelling(terms: readonly Term[], epochs: Float64Array): Term[] {
  const motion = ({ curve, amplitude }: Term, epoch = epochs[epochs.length - 1]): number =>
    amplitude * relaxation(curve, epoch);
  const peak = extent(epochs.map((epoch) => Math.abs(sum(terms.map((term) => motion(term, epoch)))))).max;
  const cancel = (a: Term, b: Term): boolean =>
    a.curve.earthquake === b.curve.earthquake
      ? areCancelling(motion(a), motion(b))
      : motion(a) * motion(b) < 0 && Math.min(Math.abs(motion(a)), Math.abs(motion(b))) > peak;
  return terms.filter((term) => terms.some((other) => cancel(term, other)));
}

/**
 * The curves with the components in which they are not kept, and without those that are kept in none. The weakest
 * faulty term goes first, and the rest are fitted again. `subject` has all but these curves projected out.
 */
export function supportedOf(curves: readonly Relaxation[], subject: Subject, testsSignificance: boolean): Relaxation[] {
  if (curves.length === 0) return [];
  const keptIn = curveNormals(curves, subject).map((normals) => {
    let kept = range(curves.length);
    while (kept.length > 0) {
      const terms = fitTerms(curves, normals, kept);
      const weak = terms.filter(
        ({ curve, significance }) =>
          testsSignificance &&
          significance < SIGNIFICANT[isAnchored(subject.epochs, curve.earthquake) ? 'anchored' : 'free'],
      );
      const [worst] = [...weak, ...cancelling(terms, subject.epochs)].sort((a, b) => a.significance - b.significance);
      if (!worst) break;
      kept = kept.filter((at) => at !== worst.at);
    }
    return kept;
  });
  return curves.flatMap(({ kind, earthquake, timeConstantYears }, at) => {
    const absentAxes = AXES.filter((axis) => !keptIn[axis].includes(at));
    if (absentAxes.length === AXES.length) return [];
    return [{ kind, earthquake, timeConstantYears, ...(absentAxes.length > 0 && { absentAxes }) }];
  });
}
