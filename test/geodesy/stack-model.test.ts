import { inverse, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { enuRotation, enuSigmas } from '../../geodesy/coordinates/ellipsoid.js';
import { DAY, gpsWeekStart, yearsBetween } from '../../geodesy/coordinates/epoch.js';
import { applyHelmert } from '../../geodesy/coordinates/helmert.js';
import { add, rotate, rotateBack, scale, subtract } from '../../geodesy/numerics/vector.js';
import { truePosition, weekEpoch, withJump } from '../../geodesy/simulation/world.js';
import { RESIDUAL_BYTES, readResiduals } from '../../geodesy/stack/residual-series.js';
import { dense, helmertDesign, largestDifference, leastSquares } from '../support/dense.js';
import { region } from '../support/simulate.js';
import { inRole, stack, stackWeeks, velocitiesOf, weeksOf } from '../support/stack.js';

const phaseOf = (world, week) => 2 * Math.PI * yearsBetween(Date.UTC(2000, 0, 1), weekEpoch(world.firstWeek + week));
const movedBy = (xyz, enu) => add(xyz, rotateBack(enuRotation(xyz), enu));

describe("against the dense adjustment that keeps every week's parameters, with Lagrange multipliers", () => {
  // Two networks, annual terms and a jump. Each station has a position, a velocity, a cosine and a sine. R006 has a
  // second position.
  const world = withJump(region({ count: 7, weeks: 90, wander: 1 }), 'R006', 45, [0.01, 0.02, -0.01]);
  const weeks = [
    ...weeksOf(world, (week) => week % 6 === 0 && { stations: world.stations.filter((_, i) => i !== (week / 6) % 9) }),
    ...weeksOf(world, (week) => week % 11 === 3 && { stations: world.stations.slice(2) }, { network: 1, stated: 0.2 }),
  ];

  function adjust(weighting, factors) {
    const size = 87 + 7 * weeks.length;
    const parts = weeks.map(({ week, stations, xyz, covariance, blocks, network }, k) => {
      const t = yearsBetween(world.referenceEpoch, weekEpoch(world.firstWeek + week));
      const a = Matrix.zeros(3 * stations.length, size).setSubMatrix(
        helmertDesign(stations.map((one) => one.xyz)),
        0,
        87 + 7 * k,
      );
      const q = weighting === 'FULL' ? dense(covariance) : Matrix.zeros(a.rows, a.rows);
      for (const [i, station] of stations.entries()) {
        const at = 3 * world.stations.indexOf(station);
        const columns = [at === 18 && week >= 45 ? 84 : at, 21 + at, 42 + at, 63 + at];
        for (const [j, factor] of [1, t, Math.cos(phaseOf(world, week)), Math.sin(phaseOf(world, week))].entries())
          a.setSubMatrix(Matrix.eye(3).mul(factor), 3 * i, columns[j]);
        if (weighting !== 'FULL') q.setSubMatrix(Matrix.from1DArray(3, 3, blocks[i]), 3 * i, 3 * i);
      }
      // In millimetres, to keep the bordered matrix balanced.
      const l = Matrix.columnVector(stations.flatMap((one, i) => subtract(xyz[i], add(one.xyz, one.velocity, t)))).mul(
        1e3,
      );
      const p = inverse(q.mul(1e6 * factors[network]));
      return { a, l, p, network, normal: a.transpose().mmul(p).mmul(a) };
    });
    const bordered = Matrix.zeros(size + 28, size + 28).setSubMatrix(
      parts.reduce((n, { normal }) => n.add(normal), Matrix.zeros(size, size)),
      0,
      0,
    );
    const constraint = leastSquares(helmertDesign(world.stations.slice(0, 6).map(({ xyz }) => xyz)));
    for (let j = 0; j < 4; j++)
      bordered
        .setSubMatrix(constraint, size + 7 * j, 21 * j)
        .setSubMatrix(constraint.transpose(), 21 * j, size + 7 * j);
    const q = inverse(bordered).subMatrix(0, size - 1, 0, size - 1);
    const dx = q.mmul(parts.reduce((b, { a, l, p }) => b.add(a.transpose().mmul(p).mmul(l)), Matrix.zeros(size, 1)));
    const fits = [0, 1].map((k) => {
      const own = parts.filter(({ network }) => network === k);
      const squares = own.reduce(
        (sum, { a, l, p }) => sum + Matrix.sub(l, a.mmul(dx)).dot(p.mmul(Matrix.sub(l, a.mmul(dx)))),
        0,
      );
      return { squares, freedom: own.reduce((sum, { l, normal }) => sum + l.rows - normal.dot(q), 0) };
    });
    const scaleFactor = (fits[0].squares + fits[1].squares) / (fits[0].freedom + fits[1].freedom);
    return { dx: dx.div(1e3).to1DArray(), q: q.mul(scaleFactor / 1e6), fits };
  }

  test.each([
    ['FULL', 'stations'],
    ['STATION', 'stations'],
    ['STATION', 'solutions'],
  ])('%s weights, dense matrix over the %s: the estimates and the whole covariance agree', (weighting, over) => {
    const result = stackWeeks(world, weeks, {
      weighting,
      dense: over,
      frequencies: [1],
      estimateVarianceFactors: false,
      origin: world.referenceEpoch,
    });
    const { dx, q } = adjust(weighting, [1, 1]);
    const xyzBlock = (first) => dx.slice(first, first + 3);
    for (const [i, { segments, seasons }] of result.stations.entries()) {
      const { xyz, velocity } = world.stations[i];
      const local = (first) => rotate(enuRotation(xyz), xyzBlock(first));
      const expected = [
        add(xyz, xyzBlock(3 * i)),
        add(velocity, xyzBlock(21 + 3 * i)),
        local(42 + 3 * i),
        local(63 + 3 * i),
      ];
      expect(
        largestDifference([segments[0].xyz, segments[0].velocity, seasons[0].cos.enu, seasons[0].sin.enu], expected),
      ).toBeLessThan(2e-8);
    }
    const rotation = enuRotation(world.stations[6].xyz);
    const difference = Matrix.zeros(3, q.rows)
      .setSubMatrix(Matrix.eye(3), 0, 84)
      .setSubMatrix(Matrix.eye(3).neg(), 0, 18);
    const { enu, sigmaEnu } = result.stations[6].jumps[0].step;
    expect(largestDifference(enu, rotate(rotation, subtract(xyzBlock(84), xyzBlock(18))))).toBeLessThan(2e-8);
    expect(
      largestDifference(sigmaEnu, enuSigmas(rotation, difference.mmul(q).mmul(difference.transpose()).to1DArray())),
    ).toBeLessThan(1e-8);

    const rows = [0, 21, 42, 63, 18, 84, 39, 60, 81].flatMap((first) => [first, first + 1, first + 2]);
    const packed = result.covarianceOf([...result.stations[0].xyzBlocks, ...result.stations[6].xyzBlocks]);
    expect(
      largestDifference(
        packed,
        rows.flatMap((row, i) => rows.slice(i).map((col) => q.get(row, col))),
      ),
    ).toBeLessThan(1e-11);
  });

  test("the variance factors are those at which each network's square sum equals its redundancy", () => {
    const { networks } = stackWeeks(world, weeks, { frequencies: [1] });
    const { fits } = adjust(
      'FULL',
      networks.map(({ varianceFactor }) => varianceFactor),
    );
    for (const [k, { squares, freedom }] of fits.entries()) {
      expect(squares / freedom).toBeCloseTo(1, 2);
      expect(networks[k].redundancy).toBeCloseTo(freedom, 1);
    }
  });
});

test.each(['stations', 'solutions'])(
  'with the dense matrix over the %s, a stack finds by how much each network misstates its variances',
  (over) => {
    const world = region({ count: 25, weeks: 60 });
    const weeks = [1, 1 / 16, 9].flatMap((stated, network) => weeksOf(world, () => ({}), { network, stated }));
    const options = { weighting: 'STATION', dense: over, datum: world.stations, rejectOutliers: true };
    const result = stackWeeks(world, weeks, options);
    // Removing the datum's variance takes 7 parts in 75 (the number of coordinates) from each station's own variance.
    for (const [k, truth] of [1, 16, 1 / 9].entries())
      expect(Math.abs((result.networks[k].varianceFactor * 68) / 75 / truth - 1)).toBeLessThan(0.08);
    expect(result.plan.outliers.size).toBe(0);
    const squares = (one) =>
      velocitiesOf(one).reduce(
        (sum, velocity, i) => sum + Math.hypot(...subtract(velocity, world.stations[i].velocity)) ** 2,
        0,
      );
    expect(squares(result)).toBeLessThan(
      0.7 * squares(stackWeeks(world, weeks, { ...options, estimateVarianceFactors: false })),
    );
  },
);

test('seasonal terms remove the velocity bias of a short span, and a station with under a year of data gets none', () => {
  const world = region({ weeks: 80 });
  const move = (xyz, { code }, week) =>
    code === 'R008'
      ? movedBy(xyz, [0.002 * Math.sin(phaseOf(world, week)), 0, 0.005 * Math.cos(2 * phaseOf(world, week) - 1)])
      : xyz;
  const optionsOf = (week) => ({ noise: 0, move, stations: world.stations.slice(0, week < 40 ? 11 : 12) });
  const truth = world.stations.map(({ velocity }) => velocity);
  expect(largestDifference(velocitiesOf(stack(world, optionsOf)), truth)).toBeGreaterThan(2e-4);
  const result = stack(world, optionsOf, { frequencies: [1, 2] });
  expect(largestDifference(velocitiesOf(result), truth)).toBeLessThan(1e-7);
  expect(
    largestDifference(
      result.stations[8].seasons.map(({ amplitude }) => amplitude.enu),
      [
        [0.002, 0, 0],
        [0, 0, 0.005],
      ],
    ),
  ).toBeLessThan(1e-7);
  expect(result.stations[11].seasons).toEqual([]);
});

test("each solution's Helmert parameters transform it onto the truth, and its residuals are taken after that transformation", () => {
  const world = region({ weeks: 30 });
  const away = (week) => ({
    translation: [0.1 * week, -0.2, 0.05],
    scale: 1e-9 * week,
    rotation: [2e-9, -1e-9 * week, 0],
  });
  const result = stack(world, (week) => ({ noise: 0, move: (xyz) => applyHelmert(away(week), xyz) }));
  for (const [week, { helmert }] of result.solutions.entries()) {
    const back = result.weeks[week].xyz.map((xyz) => applyHelmert(helmert, xyz));
    expect(
      largestDifference(
        back,
        world.stations.map((station) => truePosition(world, station, week)),
      ),
    ).toBeLessThan(1e-6);
  }
  expect(result.networks[0].trend.rate.translation[0]).toBeCloseTo((-0.1 * 365.25) / 7, 4);

  const noisy = stack(world, () => ({}));
  const { records, segments, wrmsEnu } = noisy.stations[4];
  const points = readResiduals(
    noisy.residuals.subarray(records.first * RESIDUAL_BYTES, (records.first + records.count) * RESIDUAL_BYTES),
  );
  const expected = points.map(({ epoch }, week) => {
    const model = add(segments[0].xyz, segments[0].velocity, yearsBetween(world.referenceEpoch, epoch));
    return rotate(
      enuRotation(model),
      subtract(applyHelmert(noisy.solutions[week].helmert, noisy.weeks[week].xyz[4]), model),
    );
  });
  expect(
    largestDifference(
      points.map(({ enu }) => enu),
      expected,
    ),
  ).toBeLessThan(1e-7);
  const total = (value) => points.reduce((sum, point) => sum + value(point) / point.sigmaEnu[2] ** 2, 0);
  expect(wrmsEnu[2]).toBeCloseTo(Math.sqrt(total(({ enu }) => enu[2] ** 2) / total(() => 1)), 8);
});

test("a Helmert parameter that is not estimated keeps the solutions' own datum, and shows in the fit to the frame", () => {
  const world = region({ weeks: 60 });
  const grown = (xyz, _, week) =>
    scale(xyz, 1 + 2e-9 * yearsBetween(world.referenceEpoch, weekEpoch(world.firstWeek + week)));
  const rateOf = (parameters) =>
    stack(world, () => ({ noise: 0, move: grown }), { parameters }).frameFit.parameters.rate.scale;
  expect(rateOf(['TRANSLATION', 'ROTATION']) * 1e9).toBeCloseTo(-2, 3);
  expect(rateOf(['TRANSLATION', 'ROTATION', 'SCALE']) * 1e9).toBeCloseTo(0, 3);
});

test('a loose datum hides no blunder when the frame defines only some parameters', () => {
  const world = region({ weeks: 60 });
  const move = (xyz, { code }, week) => (code === 'R010' && week === 50 ? add(xyz, [0.05, 0.05, 0]) : xyz);
  const { plan } = stack(world, () => ({ datumSigma: 0.3, move }), {
    parameters: ['TRANSLATION'],
    rejectOutliers: true,
  });
  expect([...plan.outliers].map(([{ id }, rows]) => [id, rows.length])).toEqual([['R010', 1]]);
});

test('a datum station whose velocity is weak, in the data or in the frame, is rejected from the datum', () => {
  const world = region({ weeks: 150 });
  const datum = world.stations.map((station, i) => ({
    ...station,
    velocitySigma: i === 3 ? [0.004, 0.002, 0.005] : [1e-4, 1e-4, 1e-4],
  }));
  const result = stack(world, (week) => ({ stations: world.stations.slice(0, week < 20 ? 12 : 11) }), {
    datum,
    rejectOutliers: true,
  });
  expect(inRole(result, 'WEAK')).toEqual(['R003', 'R011']);
});

test.each(['stations', 'solutions'])(
  'with the dense matrix over the %s, co-located stations share a velocity on request',
  (over) => {
    const plain = region({ weeks: 120 });
    const twin = { ...plain.stations[8], code: 'TWIN', xyz: movedBy(plain.stations[8].xyz, [30, 0, 0]) };
    const world = { ...plain, stations: [...plain.stations, twin] };
    const optionsOf = (week) => ({ stations: world.stations.slice(0, week < 100 ? 12 : 13) });
    const [apart, tooFar, shared] = [undefined, 20, 50].map((sharingRadius) =>
      stack(world, optionsOf, { weighting: 'STATION', dense: over, sharingRadius }),
    );
    expect(velocitiesOf(tooFar)).toEqual(velocitiesOf(apart));
    expect(velocitiesOf(shared)[12]).toEqual(velocitiesOf(shared)[8]);
    const [alone, tied] = [apart, shared].map(({ stations }) => stations[12].segments[0].velocitySigmaEnu[2]);
    expect(tied).toBeLessThan(alone / 8);
    expect(largestDifference(velocitiesOf(shared)[12], twin.velocity)).toBeLessThan(3 * tied);
  },
);

test('jumps with no data between them are reported as one jump, whose step is their sum', () => {
  let world = withJump(region({ weeks: 60 }), 'R008', 20, [0.02, 0, 0]);
  world = withJump(world, 'R008', 22, [0, 0.01, 0], [0, 0, 0.004]);
  const { stations } = stack(world, (week) => ({
    noise: 0,
    stations: world.stations.filter((_, i) => i !== 8 || week < 20 || week > 21),
  }));
  expect(stations[8].jumps).toMatchObject([
    { kind: 'VELOCITY', epochs: world.stations[8].jumps.map(({ epoch }) => epoch) },
  ]);
  const { step, velocityChange } = stations[8].jumps[0];
  expect(
    largestDifference(
      [step.enu, velocityChange.enu],
      [
        [0.02, 0.01, (-0.004 * 14) / 365.25],
        [0, 0, 0.004],
      ],
    ),
  ).toBeLessThan(1e-6);
});

describe('post-seismic motion', () => {
  const quiet = region({ weeks: 300 });
  const earthquake = gpsWeekStart(quiet.firstWeek + 100) + DAY;
  const jumps = [
    { epoch: earthquake, kind: 'POSITION', cause: 'EARTHQUAKE', stepEnu: [0.1, 0, 0], rateEnu: [0, 0, 0] },
  ];
  const world = { ...quiet, stations: quiet.stations.map((station, i) => (i >= 8 ? { ...station, jumps } : station)) };
  const move = (xyz, { code }, week) => {
    const t = Math.max(0, yearsBetween(earthquake, weekEpoch(world.firstWeek + week)));
    if (code === 'R008') return movedBy(xyz, scale([0.03, -0.02, 0.01], Math.log1p(t / 0.1)));
    if (code === 'R009') return movedBy(xyz, scale([-0.04, 0, 0.05], 1 - Math.exp(-t / 0.6)));
    return code === 'R010' && week === 150 ? add(xyz, [3, 0, 0]) : xyz;
  };
  const options = { weighting: 'STATION', relaxation: 'AUTO', rejectOutliers: true };

  test('exact data gives back the shapes, time constants and amplitudes', () => {
    const result = stack(world, () => ({ noise: 1e-3, move }), options);
    expect(result.stations.slice(8, 10).map(({ relaxations }) => relaxations)).toMatchObject([
      [{ kind: 'log', timeConstantYears: expect.closeTo(0.1, 2) }],
      [{ kind: 'exp', timeConstantYears: expect.closeTo(0.6, 2) }],
    ]);
    expect(largestDifference(result.stations[9].relaxations[0].amplitude.enu, [-0.04, 0, 0.05])).toBeLessThan(5e-5);
    expect(
      largestDifference(
        velocitiesOf(result),
        world.stations.map(({ velocity }) => velocity),
      ),
    ).toBeLessThan(1e-5);
  });

  test('an earthquake just before the data, and a main shock after a foreshock, both get post-seismic terms', () => {
    const foreshock = { ...jumps[0], epoch: earthquake - 70 * DAY };
    const shaken = {
      ...world,
      stations: world.stations.map((station, i) => (i === 9 ? { ...station, jumps: [foreshock, ...jumps] } : station)),
    };
    const result = stack(
      shaken,
      (week) => ({ noise: 1e-3, move, stations: shaken.stations.filter((_, i) => i !== 8 || week > 102) }),
      options,
    );
    expect(result.stations.slice(8, 10).map(({ relaxations }) => relaxations.map((one) => one.earthquake))).toEqual([
      [earthquake],
      [earthquake],
    ]);
    expect(
      largestDifference(
        velocitiesOf(result),
        world.stations.map(({ velocity }) => velocity),
      ),
    ).toBeLessThan(5e-5);
  });

  test('in flicker noise, only the stations with post-seismic motion get a term, and only the blunder is rejected', () => {
    const { stations } = region({ weeks: 300, wander: 1 });
    const wandering = {
      ...world,
      stations: world.stations.map((station, i) => ({ ...station, wander: stations[i].wander })),
    };
    const result = stack(wandering, () => ({ move }), { ...options, frequencies: [1, 2] });
    expect(result.stations.slice(8).map(({ relaxations }) => relaxations.map(({ kind }) => kind))).toEqual([
      ['log'],
      ['exp'],
      [],
      [],
    ]);
    expect([...result.plan.outliers].map(([{ id }, rows]) => [id, rows.length])).toEqual([['R010', 1]]);
    expect(
      largestDifference(
        velocitiesOf(result),
        world.stations.map(({ velocity }) => velocity),
      ),
    ).toBeLessThan(0.002);
  });
});
