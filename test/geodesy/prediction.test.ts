import { describe, expect, test } from 'vitest';
import { DAY, WEEK, YEAR } from '../../geodesy/coordinates/epoch.js';
import { seededRandom } from '../../geodesy/numerics/random.js';
import { median, rms, sum } from '../../geodesy/numerics/statistics.js';
import { AXES, add, cross, distance, subtract } from '../../geodesy/numerics/vector.js';
import { commonShift } from '../../geodesy/prediction/common-shift.js';
import { eventErrors } from '../../geodesy/prediction/event-errors.js';
import { logarithm, misfitAt, STEP, stepResidual, valueAt } from '../../geodesy/prediction/line-misfit.js';
import { steadyError } from '../../geodesy/prediction/steady-error.js';
import { powerLawNoise } from '../../geodesy/simulation/power-law-noise.js';
import { region } from '../support/simulate.js';

const span = (from, to) => ({ from: from * YEAR, to: to * YEAR });
const segment = (data, fit = {}) => ({
  kind: 'segment',
  data,
  statedEpochs: [data.from],
  fit: { spans: [data], areSpansKnown: true, breaks: [], postSeismic: [], velocitySigma: [0, 0, 0], ...fit },
});
const mean = (values) => sum(values) / values.length;

/**
 * Fits a line to groups of [time, value], with an intercept for each group and one rate for all. `at` predicts for the
 * last group.
 */
function fitLine(groups) {
  const centres = groups.map((points) => [0, 1].map((k) => mean(points.map((point) => point[k]))));
  const centred = groups.flatMap((points, g) => points.map(([t, y]) => [t - centres[g][0], y - centres[g][1]]));
  const rate = sum(centred.map(([t, y]) => t * y)) / sum(centred.map(([t]) => t * t));
  const [time, value] = centres.at(-1);
  return { at: (t) => value + rate * (t - time), scatter: rms(centred.map(([t, y]) => y - rate * t)) };
}

function sampled(curve, start, { from, to }) {
  const interval = YEAR / 5000;
  const times = Array.from({ length: Math.round((to - from) / interval) }, (_, i) => from + (i + 0.5) * interval);
  return times.map((time) => [time, valueAt(curve, start, time)]);
}

test.each([
  ['a step', STEP],
  ['fast relaxation', logarithm(0.05)],
  ['slow relaxation', logarithm(1)],
])("a line's misfit of %s is that of a least-squares fit", (_, curve) => {
  const spans = [span(0, 3), span(4, 9)];
  for (const start of [-1, 2, 3.5, 8, 11].map((years) => years * YEAR)) {
    const line = fitLine(spans.map((one) => sampled(curve, start, one)));
    for (const epoch of [1, 6, 14].map((years) => years * YEAR))
      expect(misfitAt(curve, start, segment(spans[1], { spans }), epoch)).toBeCloseTo(
        valueAt(curve, start, epoch) - line.at(epoch),
        3,
      );
  }
});

test('a step leaves the expected scatter about a line', () => {
  for (const share of [0.1, 0.5, 0.8])
    expect(stepResidual(share)).toBeCloseTo(fitLine([sampled(STEP, share * YEAR, span(0, 1))]).scatter, 4);
});

test.each([0.5, 1.5, 3, 8])('two sigmas cover seasonal motion and coloured noise, from a fit of %s years', (years) => {
  const random = seededRandom('prediction', years);
  const [fitted, ahead] = [Math.round(52 * years), [4, 26, 78, 260]];
  const ratios = Array.from({ length: 150 }).flatMap(() => {
    const series = [0.001, 0.001, 0.003].map((size) => {
      const [flicker, walk] = [1, 2].map((slope) => powerLawNoise(random, fitted + 261, slope));
      const [amplitude, phase] = [random.uniform(0, 3), random.uniform(0, 7)];
      const seasonal = (week) => amplitude * Math.cos((2 * Math.PI * week * WEEK) / YEAR + phase);
      return [...flicker].map((value, week) => [
        week * WEEK,
        size * (value + 0.2 * walk[week] + seasonal(week) + random.gaussian()),
      ]);
    });
    const lines = series.map((points) => fitLine([points.slice(0, fitted)]));
    const basis = segment({ from: 0, to: fitted * WEEK }, { scatter: lines.map(({ scatter }) => scatter) });
    return ahead.map((weeks) => {
      const epoch = (fitted + weeks) * WEEK;
      const sigma = steadyError(basis, epoch);
      return AXES.map((axis) => Math.abs(series[axis][fitted + weeks][1] - lines[axis].at(epoch)) / sigma[axis]);
    });
  });
  expect(ratios.filter((enu) => Math.max(...enu) <= 2).length / ratios.length).toBeGreaterThan(0.95);
  // The coverage must not come from sigmas that are far too large.
  expect(median(ratios.flat())).toBeGreaterThan(0.2);
});

describe('an earthquake', () => {
  const earthquake = (years) => ({
    epoch: years * YEAR,
    name: () => 'it',
    isEarthquake: true,
    isAccepted: false,
    changesVelocity: false,
    expected: 0.1,
  });
  /** East, in millimetres, by kind. */
  const errors = (basis, event, years) =>
    Object.fromEntries(
      eventErrors(basis, [event], years * YEAR).map(({ kind, sigma }) => [kind, Math.round(1000 * sigma[0])]),
    );
  const after = (fit) => segment(span(5, 7), { breaks: [{ epoch: 5 * YEAR, step: [0.1, 0, 0] }], ...fit });

  test('counts in full between the data and the epoch, on either side, and not at all beyond the epoch', () => {
    expect(errors(segment(span(0, 4)), earthquake(5), 6).between).toBe(100);
    expect(errors(segment(span(6, 9)), earthquake(5), 4).between).toBe(100);
    expect(errors(segment(span(0, 4)), earthquake(5), 4.9)).toEqual({});
  });

  test('causes no step error at a segment boundary, even one dated days apart, except for an epoch between the two dates', () => {
    const event = earthquake(5 + (3 * DAY) / YEAR);
    expect(Object.keys(errors(after(), event, 6))).toEqual(['relaxation']);
    expect(errors(after(), event, 5 + DAY / YEAR).between).toBe(100);
  });

  test('shortly before the data biases a straight line, and one long before it hardly does', () => {
    const [recent, old] = [4.9, -15].map((years) => errors(segment(span(5, 7)), earthquake(years), 12).relaxation);
    expect(recent).toBeGreaterThan(40);
    expect(old).toBeLessThan(3);
  });

  test('with a post-seismic model adds no error within the data, and less beyond it than without the model', () => {
    const postSeismic = [{ kind: 'log', earthquake: 5 * YEAR, axis: 0, amplitude: 0.025, timeConstantYears: 0.2 }];
    expect(errors(after({ postSeismic }), earthquake(5), 6)).toEqual({});
    const [modelled, bare] = [{ postSeismic }, {}].map((fit) => errors(after(fit), earthquake(5), 12).relaxation);
    expect(modelled).toBeGreaterThan(10);
    expect(modelled).toBeLessThan(bare / 2);
  });

  test("within the data is no larger than the fit's scatter allows", () => {
    const [unknown, smooth] = [undefined, [0.001, 0.001, 0.003]].map(
      (scatter) => errors(segment(span(0, 10), { scatter }), earthquake(5), 15).within,
    );
    expect([unknown, smooth]).toEqual([100, 11]);
  });

  test('counts in full within a span that only bounds the data', () => {
    expect(errors(segment(span(0, 10), { areSpansKnown: false }), earthquake(1), 9).within).toBe(100);
  });
});

test('the common shift of a solution survives a bad peer, and its sigma covers the effect of a rotation', () => {
  const [own, ...others] = region({ count: 12 }).stations;
  const moved = (xyz) => add([0.5, -0.3, 0.2], cross([2e-8, -1e-8, 3e-8], xyz));
  const peers = others.map(({ xyz }, i) => ({
    xyz,
    difference: i === 0 ? subtract(moved(xyz), [5, 5, 5]) : moved(xyz),
  }));
  const { shift, sigma } = commonShift(own.xyz, peers);
  expect(distance(shift, moved(own.xyz))).toBeLessThan(2 * sigma);
  expect(sigma).toBeLessThan(0.1);
});
