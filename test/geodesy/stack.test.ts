import { inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { enuRotation, enuSigmas } from '../../geodesy/coordinates/ellipsoid.js';
import { yearsBetween } from '../../geodesy/coordinates/epoch.js';
import { add, rotateBack, subtract } from '../../geodesy/numerics/vector.js';
import { weekEpoch, withJump } from '../../geodesy/simulation/world.js';
import { dense, helmertDesign, largestDifference, leastSquares } from '../support/dense.js';
import { region } from '../support/simulate.js';
import { inRole, stack, velocitiesOf } from '../support/stack.js';

test("a stack equals the dense adjustment that keeps every week's seven parameters as unknowns", () => {
  const world = region({ count: 7, weeks: 64 });
  const result = stack(
    world,
    (week) => week % 9 === 0 && { stations: world.stations.filter((_, i) => i !== week % 7) },
  );
  const unknowns = 42 + 7 * result.weeks.length;
  const [n, b] = [Matrix.zeros(unknowns, unknowns), Matrix.zeros(unknowns, 1)];
  const terms = result.weeks.map(({ week, stations, xyz, covariance }, k) => {
    const t = yearsBetween(world.referenceEpoch, weekEpoch(world.firstWeek + week));
    const a = Matrix.zeros(3 * stations.length, unknowns).setSubMatrix(
      helmertDesign(stations.map((station) => station.xyz)),
      0,
      42 + 7 * k,
    );
    for (const [i, station] of stations.entries()) {
      const at = 3 * world.stations.indexOf(station);
      a.setSubMatrix(Matrix.eye(3), 3 * i, at).setSubMatrix(Matrix.eye(3).mul(t), 3 * i, 21 + at);
    }
    const l = Matrix.columnVector(
      stations.flatMap((station, i) => subtract(xyz[i], add(station.xyz, station.velocity, t))),
    );
    const p = inverse(dense(covariance));
    n.add(a.transpose().mmul(p).mmul(a));
    b.add(a.transpose().mmul(p).mmul(l));
    return { a, l, p };
  });
  const constraint = leastSquares(helmertDesign(world.stations.slice(0, 6).map(({ xyz }) => xyz)));
  const c = Matrix.zeros(14, unknowns).setSubMatrix(constraint, 0, 0).setSubMatrix(constraint, 7, 21);
  const q = inverse(n.add(c.transpose().mmul(c).mul(1e13)));
  const dx = q.mmul(b);
  const squares = terms.reduce(
    (sum, { a, l, p }) => sum + Matrix.sub(l, a.mmul(dx)).dot(p.mmul(Matrix.sub(l, a.mmul(dx)))),
    0,
  );
  const factor = squares / (terms.reduce((rows, { l }) => rows + l.rows, 0) - unknowns + 14);

  expect(result.varianceFactor).toBeCloseTo(factor, 5);
  for (const [
    i,
    {
      segments: [segment],
    },
  ] of result.stations.entries()) {
    const { xyz, velocity } = world.stations[i];
    expect(largestDifference(segment.xyz, add(xyz, dx.to1DArray().slice(3 * i)))).toBeLessThan(1e-7);
    expect(largestDifference(segment.velocity, add(velocity, dx.to1DArray().slice(21 + 3 * i)))).toBeLessThan(1e-7);
    const block = q
      .subMatrix(21 + 3 * i, 23 + 3 * i, 21 + 3 * i, 23 + 3 * i)
      .mul(factor)
      .to1DArray();
    expect(largestDifference(segment.velocitySigmaEnu, enuSigmas(enuRotation(xyz), block))).toBeLessThan(1e-8);
  }
});

test.each(['UNIT', 'STATION', 'FULL'])(
  'recovers positions, velocities and jumps from exact data under %s weights',
  (weighting) => {
    let world = withJump(region({ weeks: 60 }), 'R008', 20, [0.02, -0.01, 0.03]);
    world = withJump(world, 'R009', 30, [0.2, 0, 0], [0.01, -0.005, 0]);
    // Each week has a datum of its own, metres from the truth.
    const move = (xyz, _, week) => add(xyz, [Math.sin(week), 2 * Math.cos(week), week / 20]);
    const { stations } = stack(world, () => ({ noise: 0, move }), { weighting, rejectOutliers: true });
    for (const [
      i,
      {
        xyz,
        velocity,
        jumps: [jump],
      },
    ] of world.stations.entries()) {
      const [before, after] = stations[i].segments;
      expect(largestDifference([before.xyz, before.velocity], [xyz, velocity])).toBeLessThan(1e-6);
      expect(Boolean(after)).toBe(Boolean(jump));
      if (!jump) continue;
      const [step, rate] = [jump.stepEnu, jump.rateEnu].map((enu) => rotateBack(enuRotation(xyz), enu));
      const expected = add(add(xyz, step), rate, yearsBetween(jump.epoch, world.referenceEpoch));
      expect(largestDifference([after.xyz, after.velocity], [expected, add(velocity, rate)])).toBeLessThan(1e-6);
    }
  },
);

test('under white noise the variance factor is 1, and the formal sigmas match the true errors', () => {
  const ratios = [1, 2, 3].flatMap((seed) => {
    const world = region({ count: 30, weeks: 40, seed });
    const result = stack(world, () => ({}), { datum: world.stations });
    expect(result.varianceFactor).toBeCloseTo(1, 1);
    return result.stations.flatMap(({ segments: [{ velocity, velocitySigmaEnu }] }, i) => {
      const error = dense({ rows: 3, cols: 3, data: enuRotation(world.stations[i].xyz) }).mmul(
        Matrix.columnVector(subtract(velocity, world.stations[i].velocity)),
      );
      return velocitySigmaEnu.map((sigma, axis) => (error.get(axis, 0) / sigma) ** 2);
    });
  });
  expect(Math.abs(Math.sqrt(ratios.reduce((a, b) => a + b) / ratios.length) - 1)).toBeLessThan(0.15);
});

test('rejects exactly the blunders, large and small, and then agrees with a stack of data that has none', () => {
  const world = region({ weeks: 80 });
  const blunders = {
    'R002 5': [12, -30, 4],
    'R009 5': [0.03, 0, 0],
    'R009 41': [0, 0.02, 0.05],
    'R004 79': [0.02, 0.02, 0],
  };
  const spoiled = stack(
    world,
    () => ({ move: (xyz, { code }, week) => add(xyz, blunders[`${code} ${week}`] ?? [0, 0, 0]) }),
    { rejectOutliers: true },
  );
  expect(
    [...spoiled.plan.outliers]
      .flatMap(([{ id }, rows]) => [...rows].map((row) => `${id} ${spoiled.plan.input.observations.solution[row]}`))
      .sort(),
  ).toEqual(Object.keys(blunders).sort());
  expect(largestDifference(velocitiesOf(spoiled), velocitiesOf(stack(world, () => ({}))))).toBeLessThan(3e-4);
});

test('a datum station that misfits the frame is rejected from the datum', () => {
  const world = region({ weeks: 150 });
  const datum = world.stations.map((station, i) =>
    i === 11 ? { ...station, velocity: add(station.velocity, [0.01, 0, 0]) } : station,
  );
  const { stations, frameFit } = stack(world, () => ({}), { datum, rejectOutliers: true });
  expect(inRole({ frameFit }, 'MISFIT')).toEqual(['R011']);
  expect(
    largestDifference(
      stations.map(({ segments }) => segments[0].velocity),
      world.stations.map(({ velocity }) => velocity),
    ),
  ).toBeLessThan(0.001);
});

test('leaves out stations, velocity segments and solutions with too little data', () => {
  const world = withJump(region({ weeks: 60 }), 'R009', 59, [0.01, 0, 0], [0.01, 0, 0]);
  const present = (week) =>
    world.stations.filter(({ code }, i) =>
      week === 30 ? i < 2 : code === 'R010' ? week === 7 : code !== 'R011' || week < 5,
    );
  const { plan, stations } = stack(world, (week) => ({ stations: present(week) }));
  expect(Object.fromEntries(plan.layout.skippedStations)).toEqual({
    R010: expect.stringContaining('one epoch only'),
    R011: expect.stringContaining('span 28 days'),
  });
  expect([...plan.layout.skippedSolutions]).toEqual([30]);
  expect([...plan.layout.trimmedStations]).toEqual(['R009']);
  expect(stations).toHaveLength(10);
});

test('keeps only one of two halves of a network that share no station, and refuses a datum of two stations', () => {
  const world = region({ weeks: 60 });
  const halves = (week) => ({ stations: world.stations.filter((_, i) => i % 2 === week % 2) });
  const { stations, plan } = stack(world, halves, { datum: world.stations });
  expect([stations.length, plan.layout.untiedStations.size, plan.layout.untiedSolutions.size]).toEqual([6, 6, 30]);
  expect(() => stack(world, () => ({}), { datum: world.stations.slice(0, 2) })).toThrow(/Too few datum stations: 2/);
});

test("where stations come and go, rejection does not depend on the weeks' datums", () => {
  const world = region({ count: 36, weeks: 200 });
  const present = (week) => world.stations.filter((_, i) => Math.abs(((7 * i) % 36) * 6 - 5 - week) < 28);
  const [firm, loose] = [0, 1].map((size) => {
    const move = (xyz, _, week) => add(xyz, [Math.sin(week), Math.cos(week * week), week / 100], size);
    return stack(world, (week) => ({ stations: present(week), move }), { datum: world.stations, rejectOutliers: true });
  });
  const tied = (result) => inRole(result, 'DATUM');
  expect([loose.plan.outliers.size, tied(loose)]).toEqual([0, tied(firm)]);
  expect(largestDifference(velocitiesOf(loose), velocitiesOf(firm))).toBeLessThan(1e-6);
});

test('a datum station is never matched with the frame by a velocity segment of two weeks', () => {
  const world = withJump(region({ weeks: 100 }), 'R000', 2, [0, 0, 0], [0, 0, 0]);
  const { plan } = stack({ ...world, referenceEpoch: weekEpoch(world.firstWeek) }, () => ({}));
  const [match] = plan.datumRoles.keys();
  expect(plan.layout.segmentedStations[match.stationIndex].positionSegments[match.positionSegment].rows).toHaveLength(
    98,
  );
});
