import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEGREE, enuRotation, fromGeodetic, toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { fromDecimalYear, gpsWeek, toDecimalYear, YEAR } from '../../geodesy/coordinates/epoch.js';
import { positionAt } from '../../geodesy/coordinates/frame.js';
import { rotate, subtract } from '../../geodesy/numerics/vector.js';
import { largestDifference } from '../support/dense.js';

test("GRS80's semi-minor axis is the published 6356752.3141 m", () => {
  expect(fromGeodetic({ latitude: 90 * DEGREE, longitude: 0, height: 0 })[2]).toBeCloseTo(6356752.3141, 4);
  expect(toGeodetic([0, 0, -6356852.3141]).height).toBeCloseTo(100, 4);
});

test('geodetic coordinates survive a round trip, and height runs along up', () => {
  const within = (limit) => fc.double({ min: -limit, max: limit, noNaN: true });
  fc.assert(
    fc.property(within(1.57), within(3.14), within(9000), (latitude, longitude, height) => {
      const xyz = fromGeodetic({ latitude, longitude, height });
      expect(largestDifference(fromGeodetic(toGeodetic(xyz)), xyz)).toBeLessThan(1e-7);
      const above = subtract(fromGeodetic({ latitude, longitude, height: height + 1 }), xyz);
      expect(largestDifference(rotate(enuRotation(xyz), above), [0, 0, 1])).toBeLessThan(1e-7);
    }),
  );
});

test('GPS week 2048 began with the rollover of 7 April 2019', () => {
  expect([Date.UTC(2019, 3, 7) - 1, Date.UTC(2019, 3, 7)].map(gpsWeek)).toEqual([2047, 2048]);
});

test('decimal years are of the calendar year', () => {
  expect(fromDecimalYear(2020.5)).toBe(Date.UTC(2020, 6, 2));
  expect(toDecimalYear(Date.UTC(2021, 6, 2, 12))).toBe(2021.5);
});

test('a position in a frame uses the valid segment, its velocity, and only the earthquakes before the epoch', () => {
  // On the equator at longitude 0, east is Y, north is Z and up is X.
  const segment = { referenceEpoch: 0, xyz: [6378137, 0, 0], velocity: [0, 0.01, 0] };
  const trajectory = {
    segments: [
      { ...segment, validFrom: 0, validTo: YEAR },
      { ...segment, validFrom: YEAR, validTo: Infinity, xyz: [6378137, 0, 0.5] },
    ],
    postSeismic: [
      { kind: 'log', earthquake: YEAR, axis: 0, amplitude: 0.1, timeConstantYears: 2 },
      { kind: 'exp', earthquake: YEAR, axis: 2, amplitude: -0.2, timeConstantYears: 1 },
    ],
  };
  expect(positionAt(trajectory, -1)).toBeUndefined();
  expect(largestDifference(positionAt(trajectory, YEAR / 2), [6378137, 0.005, 0])).toBeLessThan(1e-9);
  expect(
    largestDifference(positionAt(trajectory, 3 * YEAR), [
      6378137 - 0.2 * (1 - Math.exp(-2)),
      0.03 + 0.1 * Math.LN2,
      0.5,
    ]),
  ).toBeLessThan(1e-8);
});
