import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readFrame } from '../../formats/index.js';
import { DEGREE, enuRotation, MILLIARCSECOND } from '../../geodesy/coordinates/ellipsoid.js';
import { describePole, fitEulerPole, relativeVelocity } from '../../geodesy/coordinates/euler-pole.js';
import { seededRandom } from '../../geodesy/numerics/random.js';
import { rms } from '../../geodesy/numerics/statistics.js';
import { add, cross, rotate, scale, vec3 } from '../../geodesy/numerics/vector.js';
import { largestDifference } from '../support/dense.js';
import { hasShared, shared } from '../support/files.js';
import { region } from '../support/simulate.js';

const ROTATION = scale([-0.1, -0.5, 0.8], MILLIARCSECOND);
const SIGMAS = [0.0005, 0.001, 0.002];
const onPlate = (xyz, error = [0, 0, 0]) => ({
  xyz,
  velocityEnu: add(rotate(enuRotation(xyz), cross(ROTATION, xyz)), error),
  sigmaEnu: SIGMAS,
  eastNorthCorrelation: 0.6,
});
const places = region({ count: 20 }).stations.map(({ xyz }) => xyz);

test('a station off the plate is rejected, and its relative velocity is its own motion', () => {
  const stations = places.map((xyz, i) => onPlate(xyz, i === 19 ? [0.012, -0.004, 0.003] : [0, 0, 0.01]));
  const { rotation, rejected } = fitEulerPole(stations, true);
  expect(rejected).toEqual([19]);
  expect(largestDifference(rotation, ROTATION)).toBeLessThan(1e-16);
  expect(
    largestDifference(relativeVelocity(rotation, places[19], stations[19].velocityEnu).slice(0, 2), [0.012, -0.004]),
  ).toBeLessThan(1e-9);
  expect(largestDifference(fitEulerPole(stations, false).rotation, ROTATION)).toBeGreaterThan(1e-11);
});

test("under correlated noise, the sigmas of the pole's position and rate match their real errors", () => {
  const random = seededRandom('pole');
  const truth = [Math.atan2(-0.5, -0.1), Math.atan2(0.8, Math.hypot(0.1, 0.5)), Math.hypot(...ROTATION)];
  const ratios = Array.from({ length: 300 }, () => {
    const stations = places.map((xyz) => {
      const [a, b] = [random.gaussian(), random.gaussian()];
      return onPlate(xyz, [SIGMAS[0] * a, SIGMAS[1] * (0.6 * a + 0.8 * b), 0]);
    });
    const { place, sigmas } = describePole(fitEulerPole(stations, false));
    return vec3((i) => (place[i] - truth[i]) / sigmas[i]);
  });
  for (const i of [0, 1, 2]) expect(Math.abs(rms(ratios.map((ratio) => ratio[i])) - 1)).toBeLessThan(0.15);
});

test('one station is refused', () => {
  expect(() => fitEulerPole([onPlate(places[0])], true)).toThrow(/at least two stations/);
});

test.skipIf(!hasShared)("Australian stations of ITRF2014 give its plate model's pole", () => {
  const codes = 'ALIC CEDU DARW HOB2 KARR TOW2 YAR2 TID1 STR1 MOBS PARK SYDN NNOR'.split(' ');
  const stations = readFrame(readFileSync(shared('data/frames/ITRF2014_GNSS.SSC.txt')))
    .stations.filter(({ code }) => codes.includes(code))
    .map(({ segments: [{ xyz, velocity }] }) => ({
      xyz,
      velocityEnu: rotate(enuRotation(xyz), velocity),
      sigmaEnu: [2e-4, 2e-4, 1],
      eastNorthCorrelation: 0,
    }));
  expect(stations.length).toBeGreaterThan(8);
  const pole = fitEulerPole(stations, true);
  // Altamimi et al. (2017), ITRF2014 plate motion model: 1.510, 1.182 and 1.215 mas/yr, and 0.631 degrees/Myr.
  expect(largestDifference(scale(pole.rotation, 1 / MILLIARCSECOND), [1.51, 1.182, 1.215])).toBeLessThan(0.015);
  expect((1e6 * describePole(pole).place[2]) / DEGREE).toBeCloseTo(0.631, 2);
});
