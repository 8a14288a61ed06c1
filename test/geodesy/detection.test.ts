import { inverse, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { DAY, WEEK, YEAR } from '../../geodesy/coordinates/epoch.js';
import { findingsOf } from '../../geodesy/detection/findings.js';
import { SeriesFit, WeightedSeries } from '../../geodesy/detection/fit.js';
import { searchNetwork } from '../../geodesy/detection/network.js';
import { searchStation } from '../../geodesy/detection/station.js';
import { knownTerms } from '../../geodesy/detection/terms.js';
import { seededRandom } from '../../geodesy/numerics/random.js';
import { scoreJumps, velocityErrorRanges } from '../../geodesy/simulation/blind-scores.js';
import { blindTest } from '../../geodesy/simulation/blind-test.js';
import { powerLawNoise } from '../../geodesy/simulation/power-law-noise.js';
import { weekEpoch } from '../../geodesy/simulation/world.js';

const at = (week) => weekEpoch(2000) + week * WEEK;
/** The start of a week, before its point. */
const before = (week) => at(week) - WEEK / 2;
const step = (week, enu) => (time) => enu.map((mm) => (time >= before(week) ? mm : 0));
const SHAPE = [1, 1, 3];

/** `motions` give millimetres. */
function seriesOf(motions = [], { count = 300, spacing = WEEK, seed = 1, noise = 1, keep = () => true } = {}) {
  const random = seededRandom(seed, 'detection');
  const times = Float64Array.from({ length: count }, (_, i) => at(0) + i * spacing).filter((_, i) => keep(i));
  const components = SHAPE.map((shape, axis) => {
    const flicker = powerLawNoise(random, times.length);
    const values = times.map((time, i) => {
      const years = (time - at(0)) / YEAR;
      const moved = motions.reduce(
        (sum, motion) => sum + motion(time)[axis],
        20 * years + shape * Math.sin(2 * Math.PI * years),
      );
      return (moved + noise * shape * (random.gaussian() + 0.6 * flicker[i])) / 1000;
    });
    return { values, sigmas: times.map(() => shape / 1000) };
  });
  return { epochs: times, times, components };
}

const find = (series, { jumps = [], candidates = [], isListed = () => false } = {}) =>
  findingsOf(searchStation({ series, jumps, candidates }), isListed);
const inMm = (enu, tolerance) => enu.map((mm) => expect.closeTo(mm / 1000, -Math.log10((2 * tolerance) / 1000)));

test('the scan of steps and ramps is the dense likelihood ratio, with gaps and uneven sigmas', () => {
  const series = seriesOf([step(40, [3, 0, -5])], { count: 90, keep: (i) => i % 7 !== 3 && (i < 50 || i > 58) });
  for (const { sigmas } of series.components) sigmas.set(sigmas.map((sigma, i) => sigma * (1 + (i % 3))));
  const mixes = [0.8, 1, 1.6].map((slope) => ({ slope, white: 1e-6, driving: 5e-7 }));
  const weightedSeries = new WeightedSeries(series, mixes);
  const fit = new SeriesFit(weightedSeries, knownTerms(series, [{ epoch: before(20), kind: 'VELOCITY' }]));
  const design = new Matrix(fit.terms.map((term) => [...weightedSeries.valuesOf(term)])).transpose();
  const { times } = series;
  // The dense covariance is built from the variances of its parts, independently of the Kalman filter.
  const squareSums = mixes.map((mix, axis) => {
    const process = weightedSeries.processes[axis];
    const variances = process.variances({ ...mix, white: mix.white + 1e-8 });
    const varianceOf = (i, j) =>
      process
        .responses(times.map((_, k) => Number(k === i) + Number(k === j)))
        .reduce((sum, value, k) => sum + value * variances[k], 0);
    const own = [...times.keys()].map((i) => varianceOf(i, -1));
    const p = inverse(new Matrix(own.map((_, i) => own.map((__, j) => (varianceOf(i, j) - own[i] - own[j]) / 2))));
    const y = Matrix.columnVector([...series.components[axis].values]);
    return (a) => {
      const weighted = a.transpose().mmul(p);
      const v = y.clone().sub(
        a
          .mmul(inverse(weighted.mmul(a)))
          .mmul(weighted)
          .mmul(y),
      );
      return v.transpose().mmul(p).mmul(v).get(0, 0);
    };
  });
  const columnAt = {
    step: (i) => (time) => Number(time >= times[i]),
    ramp: (i) => (time) => Math.max(0, time - times[i]) / YEAR,
  };
  for (const [kind, columnOf] of Object.entries(columnAt)) {
    const drops = fit.scan(kind);
    for (const i of [5, 34, 43, 66]) {
      const wider = design.clone().addColumn(design.columns, [...times].map(columnOf(i)));
      const drop = squareSums.reduce((sum, squareSum) => sum + squareSum(design) - squareSum(wider), 0);
      expect(drops[i] / drop).toBeCloseTo(1, 5);
      expect(fit.chiSquareDropOf({ kind, epoch: times[i] }) / drop).toBeCloseTo(1, 5);
    }
  }
});

describe('one station', () => {
  test('noise alone gives under one jump in 50 years', () => {
    const found = Array.from({ length: 40 }, (_, seed) => find(seriesOf([], { seed })));
    expect(found.flatMap(({ jumps, periods }) => [...jumps, ...periods]).length).toBeLessThan(
      (40 * 300 * WEEK) / YEAR / 50,
    );
  });

  test('each jump gets its week and size, even beside a much larger jump', () => {
    const { jumps, periods } = find(seriesOf([step(80, [8, -3, 0]), step(86, [0, 0, 30]), step(200, [0, 0, 2500])]));
    expect(periods).toEqual([]);
    expect(jumps).toMatchObject([
      {
        epoch: before(80),
        kind: 'POSITION',
        cause: 'UNKNOWN',
        evidence: { between: [at(79), at(80)], size: { enu: inMm([8, -3, 0], 5) } },
      },
      { epoch: before(86) },
      { epoch: before(200), evidence: { size: { enu: inMm([0, 0, 2500], 5) } } },
    ]);
  });

  test.each([0.2, 0.45, 0.8])('a large jump at %f of a week is one jump, and that week an outlier', (share) => {
    const enu = [60, -40, 40];
    const motion = (time) => enu.map((mm) => mm * (time === at(150) ? 1 - share : Number(time > at(150))));
    const { jumps, periods } = find(seriesOf([motion]));
    expect(jumps).toMatchObject([{ evidence: { hasRelaxation: false, size: { enu: inMm(enu, 6) } } }]);
    expect(Math.abs(jumps[0].epoch - (before(150) + share * WEEK))).toBeLessThan(WEEK / 2);
    expect(periods).toMatchObject([{ from: before(150), to: before(151) - 1000 }]);
  });

  test.each([0.2, 0.8])('an earthquake at %f of a week is one jump, with its new velocity and relaxation', (share) => {
    const motion = (time) => {
      const years = (time - before(150) - share * WEEK) / YEAR;
      if (time === at(150)) return [80, -50, 0].map((mm) => mm * (1 - share));
      return years < 0 ? [0, 0, 0] : [80 + 15 * Math.log1p(years / 0.15), -50 + 12 * years, 0];
    };
    expect(find(seriesOf([motion])).jumps).toMatchObject([{ kind: 'VELOCITY', evidence: { hasRelaxation: true } }]);
  });

  test('a step is found in three components together that is too small to find in one', () => {
    const counts = [
      [3, 3, 9],
      [3, 0, 0],
      [0, 0, 9],
    ].map(
      (enu) => [1, 2, 3, 4, 5, 6].filter((seed) => find(seriesOf([step(150, enu)], { seed })).jumps.length > 0).length,
    );
    expect(counts[0]).toBe(6);
    expect(Math.max(counts[1], counts[2])).toBeLessThan(4);
  });

  test('a change of velocity is found, with or without a step, and at a jump that is listed', () => {
    const ramp = (time) => [8, -6, 0].map((rate) => (rate * Math.max(0, time - before(150))) / YEAR);
    const change = { kind: 'VELOCITY', evidence: { test: 'VELOCITY', velocityChange: { enu: inMm([8, -6, 0], 2) } } };
    const [alone] = find(seriesOf([ramp])).jumps;
    expect(alone).toMatchObject(change);
    expect(Math.abs(alone.epoch - before(150))).toBeLessThan(13 * WEEK);
    const both = seriesOf([ramp, step(150, [9, 0, 0])]);
    expect(find(both).jumps).toMatchObject([{ ...change, epoch: before(150) }]);
    const epoch = before(150) + DAY;
    expect(find(both, { jumps: [{ epoch, kind: 'POSITION' }] }).jumps).toMatchObject([{ ...change, epoch }]);
    expect(find(both, { jumps: [{ epoch, kind: 'VELOCITY' }] }).jumps).toEqual([]);
  });

  test('a known event lowers the threshold, and gives the cause and the epoch', () => {
    const series = seriesOf([step(150, [2.6, 0, 0])], { seed: 5 });
    const event = (jumpLikelihood, cause, epoch) => ({
      epoch,
      cause,
      jumpLikelihood,
      description: `${cause} ${jumpLikelihood}`,
    });
    const candidates = [
      event('LOW', 'RECEIVER', before(150)),
      event('HIGH', 'ANTENNA', before(150) + 12345),
      event('HIGH', 'ANTENNA', before(60)),
    ];
    expect(find(series).jumps).toEqual([]);
    expect(find(series, { candidates }).jumps).toMatchObject([
      { epoch: before(150) + 12345, cause: 'ANTENNA', evidence: { events: ['ANTENNA HIGH', 'RECEIVER LOW'] } },
    ]);
  });

  test('the motion after an earthquake is one jump', () => {
    const relaxation = (time) =>
      [25, -12, 5].map((mm) => mm * Math.log1p(Math.max(0, time - before(100)) / (40 * DAY)));
    expect(find(seriesOf([step(100, [-90, 40, 10]), relaxation]))).toMatchObject({
      jumps: [{ epoch: before(100), evidence: { hasRelaxation: true } }],
      periods: [],
    });
  });

  test('a blunder, a run of three weeks and an offset of two months are outlier periods, and not jumps', () => {
    const during = (from, to, enu) => [
      step(from, enu),
      step(
        to,
        enu.map((mm) => -mm),
      ),
    ];
    const series = seriesOf([
      ...during(30, 31, [0, 0, 5e6]),
      ...during(100, 103, [14, 0, 0]),
      ...during(200, 209, [0, -15, 20]),
    ]);
    expect(find(series)).toMatchObject({
      jumps: [],
      periods: [
        { from: before(30), to: before(31) - 1000, evidence: { test: 'SEVEN_WEEKS', isAtEnd: false } },
        { from: before(100), to: before(103) - 1000, evidence: { test: 'SEVEN_WEEKS' } },
        { from: before(200), to: before(209) - 1000, evidence: { test: 'EXCURSION' } },
      ],
    });
    expect(find(series, { isListed: (epoch) => epoch !== at(102) }).periods).toMatchObject([
      { from: before(102), to: before(103) - 1000 },
    ]);
  });

  test("an outlier must exceed EUREF's limits, however quiet the station is", () => {
    const series = seriesOf(
      [step(50, [4.5, 0, 9]), step(51, [-4.5, 0, -9]), step(99, [0, 6, 0]), step(100, [0, -6, 0])],
      { noise: 0.1 },
    );
    expect(find(series).periods).toMatchObject([{ from: before(99) }]);
  });

  test('the latest week is checked against the six before, and is a jump if a known event explains it', () => {
    const series = seriesOf([step(299, [15, 0, 0])]);
    expect(find(series)).toMatchObject({ jumps: [], periods: [{ from: before(299), evidence: { isAtEnd: true } }] });
    const candidates = [{ epoch: before(299), cause: 'ANTENNA', jumpLikelihood: 'HIGH', description: 'new' }];
    expect(find(series, { candidates })).toMatchObject({
      jumps: [{ epoch: before(299), cause: 'ANTENNA' }],
      periods: [],
    });
  });

  test('a daily jump beside an outlier gets its day', () => {
    const day = (i) => at(0) + i * DAY;
    const motion = (time) => [time >= day(400) ? 12 : 0, time === day(401) ? 40 : 0, 0];
    expect(find(seriesOf([motion], { count: 800, spacing: DAY }))).toMatchObject({
      jumps: [{ epoch: day(400) - DAY / 2 }],
      periods: [{ from: day(401) - DAY / 2 }],
    });
  });

  test('a series without noise is searched, and a short one is not', () => {
    expect(find(seriesOf([step(70, [2, 0, 0])], { noise: 0 })).jumps).toMatchObject([{ epoch: before(70) }]);
    expect(searchStation({ series: seriesOf([], { count: 17 }), jumps: [], candidates: [] })).toBeUndefined();
  });
});

describe('a network', () => {
  const SCENARIO = {
    seed: 3,
    stations: 14,
    weeks: 200,
    white: 0.001,
    flicker: 0.001,
    jumpsPerYear: 0,
    sizes: [0.005, 0.02],
    verticalSize: 0.005,
  };
  const search = ({ input }) => searchNetwork(input, () => ({ listed: [], candidates: [], isListed: () => false }));

  test("jumps at several stations at once do not leak into other stations through the solutions' datum", () => {
    const simulated = blindTest(SCENARIO);
    const { record, solution, xyz } = simulated.input.observations;
    const sizes = { 2: 0.9, 5: -0.2, 11: 0.04, 12: 0.015 };
    for (const [row, week] of solution.entries()) if (week >= 120) xyz[3 * row + 1] += sizes[record[row]] ?? 0;
    const { findings, isSettled } = search(simulated);
    const jumped = [...findings].flatMap(([code, { jumps }]) => jumps.map(() => code));
    expect([jumped.sort(), isSettled]).toEqual([['S002', 'S005', 'S011', 'S012'], true]);
    expect(Math.hypot(...findings.get('S005').jumps[0].evidence.size.enu)).toBeCloseTo(0.2, 2);
  });

  test('a small blind test meets the goals of the large one', () => {
    const simulated = blindTest({ ...SCENARIO, stations: 30, weeks: 400, jumpsPerYear: 0.25 });
    const { findings } = search(simulated);
    const { jumps, falseCount } = scoreJumps(simulated, (code) => findings.get(code).jumps.map(({ epoch }) => epoch));
    expect(jumps.length).toBeGreaterThan(40);
    expect(jumps.filter(({ isFound }) => isFound).length / jumps.length).toBeGreaterThan(0.9);
    expect(falseCount).toBeLessThan((30 * 400 * WEEK) / YEAR / 50);
    const truths = new Map(simulated.stations.map(({ truth, jumps: own }) => [truth.code, { jumps: own }]));
    const [found, known] = [findings, truths].map((table) => velocityErrorRanges(simulated, (code) => table.get(code)));
    for (const axis of [0, 1, 2]) expect(found[axis] / known[axis]).toBeLessThan(1.5);
  });
});
