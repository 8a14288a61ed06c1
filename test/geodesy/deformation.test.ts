// Stacks of solutions that stand in a frame, of parts that cannot be tied, and across a great earthquake.
import { inverse, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { enuRotation } from '../../geodesy/coordinates/ellipsoid.js';
import { yearsBetween } from '../../geodesy/coordinates/epoch.js';
import { datumDirections } from '../../geodesy/coordinates/helmert.js';
import { replaceAlong } from '../../geodesy/linalg/project.js';
import { add, norm, rotate, rotateBack, subtract } from '../../geodesy/numerics/vector.js';
import { weekEpoch } from '../../geodesy/simulation/world.js';
import { dense, largestDifference } from '../support/dense.js';
import { earthquakeIn, standardized } from '../support/earthquake.js';
import { region } from '../support/simulate.js';
import { stack, stackWeeks, velocitiesOf, weeksOf } from '../support/stack.js';

const IN_FRAME = { standsInFrame: true };

describe('solutions that stand in a frame', () => {
  test('give the same result as a dense generalised least-squares fit without Helmert parameters', () => {
    const world = region({ count: 7, weeks: 64 });
    const some = (week) =>
      week % 9 === 0 && { datumSigma: 0.002, stations: world.stations.filter((_, i) => i !== week % 7) };
    const result = stackWeeks(world, weeksOf(world, some, IN_FRAME));
    const [n, b] = [Matrix.zeros(42, 42), Matrix.zeros(42, 1)];
    const terms = result.weeks.map(({ week, stations, xyz, covariance }) => {
      const t = yearsBetween(world.referenceEpoch, weekEpoch(world.firstWeek + week));
      const a = Matrix.zeros(3 * stations.length, 42);
      for (const [i, station] of stations.entries()) {
        const at = 3 * world.stations.indexOf(station);
        a.setSubMatrix(Matrix.eye(3), 3 * i, at).setSubMatrix(Matrix.eye(3).mul(t), 3 * i, 21 + at);
      }
      const l = Matrix.columnVector(stations.flatMap((station, i) => subtract(xyz[i], station.xyz)));
      const p = inverse(dense(covariance));
      n.add(a.transpose().mmul(p).mmul(a));
      b.add(a.transpose().mmul(p).mmul(l));
      return { a, l, p };
    });
    const q = inverse(n);
    const x = q.mmul(b);
    const squares = terms.reduce(
      (sum, { a, l, p }) => sum + Matrix.sub(l, a.mmul(x)).dot(p.mmul(Matrix.sub(l, a.mmul(x)))),
      0,
    );
    const factor = squares / (terms.reduce((rows, { l }) => rows + l.rows, 0) - 42);

    const segments = result.stations.map((station) => station.segments[0]);
    const offsets = segments.map(({ xyz }, i) => subtract(xyz, world.stations[i].xyz));
    expect(largestDifference([...offsets, ...velocitiesOf(result)], x)).toBeLessThan(1e-8);
    const sigmas = [...segments.map(({ sigma }) => sigma), ...segments.map(({ velocitySigma }) => velocitySigma)];
    expect(
      largestDifference(
        sigmas,
        q.diag().map((value) => Math.sqrt(factor * value)),
      ),
    ).toBeLessThan(1e-9);
    expect(result.varianceFactor).toBeCloseTo(factor, 6);
    expect(result.solutions.map(({ helmert }) => helmert)).toEqual(result.weeks.map(() => null));
  });

  test('are not forced through the datum of weeks that minimum constraints have left singular', () => {
    const world = region({ count: 9, weeks: 60 });
    const some = (week) => ({ datumSigma: 0, stations: world.stations.filter((_, i) => i !== week % 9) });
    const weeks = weeksOf(world, some, IN_FRAME).map((week) => ({
      ...week,
      covariance: replaceAlong(week.covariance, datumDirections(week.xyz), 0),
    }));
    const result = stackWeeks(world, weeks);
    expect(result.varianceFactor).toBeLessThan(1.5);
    expect(
      largestDifference(
        velocitiesOf(result),
        world.stations.map(({ velocity }) => velocity),
      ),
    ).toBeLessThan(0.004);
  });
});

describe('a campaign beside the main network', () => {
  const world = region({ count: 14, weeks: 40 });
  const [main, apart] = [world.stations.slice(0, 10), world.stations.slice(10)];

  test.each([
    ['no station', apart],
    ['two stations', [...main.slice(0, 2), ...apart]],
  ])('is left out, and changes nothing, if it shares %s', (_, stations) => {
    const isCampaign = (week) => week === 5 || week === 35;
    const result = stack(world, (week) => ({ stations: isCampaign(week) ? stations : main }));
    expect([...result.plan.layout.untiedSolutions]).toEqual([5, 35]);
    expect([...result.plan.layout.untiedStations.keys()]).toEqual(apart.map(({ code }) => code));
    const without = stack(world, (week) => !isCampaign(week) && { stations: main });
    expect(largestDifference(velocitiesOf(result), velocitiesOf(without))).toBeLessThan(1e-10);
  });

  test('is kept if it shares three stations', () => {
    const result = stack(world, (week) => ({
      stations: week === 5 || week === 35 ? [...main.slice(0, 3), ...apart] : main,
    }));
    expect(result.stations).toHaveLength(14);
  });
});

describe.each(['stations', 'solutions'])(
  'a loose network across a great earthquake, with the dense matrix over the %s',
  (dense) => {
    const world = region({ count: 24, weeks: 80 });
    const options = { dense, weighting: dense === 'stations' ? 'FULL' : 'STATION' };
    const errorsOf = (result, quake) =>
      result.stations.flatMap(({ jumps }, i) =>
        jumps.flatMap(({ step }) => standardized(step.enu, step.sigmaEnu, quake.offsetOf(world.stations[i]))),
      );
    const run = (quake, more) =>
      stack(quake.listed, () => ({ move: quake.move }), { ...options, felt: quake.felt, ...more });
    const eventsOf = ({ plan }) => plan.layout.events.map(({ heldBy }) => heldBy);

    test('takes the datum from the stations that did not move, and recovers the offsets within their sigmas', () => {
      const quake = earthquakeIn(world, 40);
      expect(world.stations.filter(quake.isReached).length).toBeGreaterThan(15);
      const result = run(quake);
      const errors = errorsOf(result, quake);
      expect(errors.filter((error) => error < 2).length / errors.length).toBeGreaterThan(0.9);
      expect(Math.max(...errors)).toBeLessThan(3.5);
      expect(
        Math.max(...result.stations.flatMap(({ jumps }) => jumps.map(({ step }) => step.sigmaEnu[0]))),
      ).toBeLessThan(0.003);
    });

    const everywhere = earthquakeIn(world, 40, { magnitude: 8.8 });

    test("takes the datum from the frame's offsets where every station has moved", () => {
      const frameOf = (station) => {
        const common = { referenceEpoch: world.referenceEpoch, velocity: station.velocity };
        const moved = add(station.xyz, rotateBack(enuRotation(station.xyz), everywhere.offsetOf(station)));
        const segments = [
          { ...common, xyz: station.xyz, validFrom: -Infinity, validTo: everywhere.epoch },
          { ...common, xyz: moved, validFrom: everywhere.epoch, validTo: Infinity },
        ];
        return { segments, postSeismic: [] };
      };
      const result = run(everywhere, { frameOf, datum: world.stations.slice(12) });
      expect(eventsOf(result)).toEqual(['FRAME']);
      const [found, truth] = [
        result.stations.map(({ jumps }) => jumps[0].step.enu),
        world.stations.map(everywhere.offsetOf),
      ].map((steps) => steps.map((enu) => enu.slice(0, 2)));
      expect(largestDifference(found, truth)).toBeLessThan(0.003);
      expect(Math.max(...errorsOf(result, everywhere))).toBeLessThan(2);
    });

    test('still gives a result where nothing holds the datum, with sigmas that cover the motion that the stations share', () => {
      const result = stack(everywhere.listed, () => ({ move: everywhere.move, datumSigma: 1 }), {
        ...options,
        felt: everywhere.felt,
      });
      expect(eventsOf(result)).toEqual(['NOTHING']);
      expect(Math.max(...errorsOf(result, everywhere))).toBeLessThan(2);
      // Those sigmas are needed: the steps are off by centimetres.
      const [found, truth] = [
        result.stations.map(({ jumps }) => jumps[0].step.enu),
        world.stations.map(everywhere.offsetOf),
      ];
      expect(norm(subtract(found[0], truth[0]))).toBeGreaterThan(0.01);
    });

    test('reports an earthquake that the curation table lacks, and its velocities are within their sigmas', () => {
      const result = stack(world, () => ({ move: everywhere.move }), { ...options, felt: everywhere.felt });
      expect(eventsOf(result)).toEqual(['MOVED_STATIONS']);
      const errors = result.stations.flatMap(({ segments: [{ velocityEnu, velocitySigmaEnu }] }, i) =>
        standardized(
          velocityEnu,
          velocitySigmaEnu,
          rotate(enuRotation(world.stations[i].xyz), world.stations[i].velocity),
        ),
      );
      expect(Math.max(...errors)).toBeLessThan(2);
    });
  },
);

describe('post-seismic terms', () => {
  const world = region({ count: 8, weeks: 260, radiusDeg: 6 });
  const fit = (quake, options, move = quake.move, firstWeek = 0) =>
    stackWeeks(
      quake.listed,
      weeksOf(world, (week) => week >= firstWeek && { move, datumSigma: 0 }, IN_FRAME),
      {
        dense: 'solutions',
        weighting: 'STATION',
        relaxation: 'AUTO',
        ...options,
      },
    );
  const timeConstants = ({ stations }) =>
    stations.flatMap(({ relaxations }) => relaxations.map(({ timeConstantYears }) => timeConstantYears));
  const quake = earthquakeIn(world, 80, { magnitude: 8.8, afterslip: 0.3 });

  test('can have a fixed time constant', () => {
    const result = fit(quake, { relaxation: 'LOG', timeConstants: [0.2] });
    expect(timeConstants(result)).toEqual(new Array(8).fill(0.2));
    const errors = result.stations.flatMap(({ relaxations: [{ amplitude }] }, i) =>
      standardized(
        amplitude.enu,
        amplitude.sigmaEnu,
        quake.offsetOf(world.stations[i]).map((value) => 0.3 * value),
      ),
    );
    expect(Math.max(...errors)).toBeLessThan(3.5);
  });

  test("can share a time constant, which is nearer the truth than most stations' own", () => {
    const [shared, own] = ['SHARED', undefined].map((one) =>
      timeConstants(fit(quake, { relaxation: 'LOG', timeConstants: one })),
    );
    expect(new Set(shared).size).toBe(1);
    expect(shared[0]).toBeCloseTo(0.2, 1);
    expect(own.filter((value) => Math.abs(value - 0.2) > Math.abs(shared[0] - 0.2)).length).toBeGreaterThan(4);
  });

  test('are not kept in a component without such motion, when little data precedes the earthquake', () => {
    const flat = (xyz, station, week) => {
      const rotation = enuRotation(station.xyz);
      const [east, north] = rotate(rotation, subtract(quake.move(xyz, station, week), xyz));
      return add(xyz, rotateBack(rotation, [east, north, 0]));
    };
    const amplitudes = fit(quake, {}, flat, 77).stations.flatMap(({ relaxations }) =>
      relaxations.map(({ amplitude }) => amplitude.enu),
    );
    expect(amplitudes.length).toBeGreaterThanOrEqual(8);
    expect(amplitudes.filter(([east, , up]) => east < -0.005 && up === 0).length).toBeGreaterThanOrEqual(7);
  });

  test('may miss slow motion when little data precedes the earthquake, and the velocity sigma then covers it', () => {
    const slow = earthquakeIn(world, 80, { magnitude: 8.8, afterslip: 1, timeConstantYears: 6 });
    const both = (xyz, station, week) =>
      add(quake.move(xyz, station, week), subtract(slow.move(xyz, station, week), xyz));
    const errorsFrom = (firstWeek) =>
      fit(quake, {}, both, firstWeek).stations.map(({ segments: [{ velocityEnu, velocitySigmaEnu }] }, i) => ({
        error: Math.abs(velocityEnu[0] - rotate(enuRotation(world.stations[i].xyz), world.stations[i].velocity)[0]),
        sigma: velocitySigmaEnu[0],
      }));
    const [late, early] = [errorsFrom(77), errorsFrom(0)];
    expect(Math.max(...late.map(({ error }) => error))).toBeGreaterThan(0.005);
    expect(Math.max(...[...late, ...early].map(({ error, sigma }) => error / sigma))).toBeLessThan(3);
    expect(Math.max(...early.map(({ sigma }) => sigma))).toBeLessThan(0.002);
  });
});
