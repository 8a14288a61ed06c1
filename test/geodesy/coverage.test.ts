import { expect, test } from 'vitest';
import { enuRotation } from '../../geodesy/coordinates/ellipsoid.js';
import { rms } from '../../geodesy/numerics/statistics.js';
import { rotate, subtract } from '../../geodesy/numerics/vector.js';
import { coverage } from '../../geodesy/simulation/coverage.js';
import { propagateUncertainties } from '../../geodesy/stack/error-propagation.js';
import { datumMatches } from '../../geodesy/stack/plan.js';
import { RESIDUAL_BYTES, readResiduals } from '../../geodesy/stack/residual-series.js';
import { ownUncertainty } from '../../geodesy/stack/uncertainty.js';
import { region } from '../support/simulate.js';
import { stackWeeks, weeksOf } from '../support/stack.js';

test('over 300 stations with flicker noise, the realistic 95% interval holds 92 to 98% of the true velocities, and the formal one far fewer', () => {
  const { realistic, formal } = coverage({
    seed: 3,
    stations: 300,
    weeks: 200,
    white: 0.001,
    powerLaw: 0.001,
    slope: 1,
    gaps: 0.15,
    jumps: 0.3,
  });
  expect(realistic).toBeGreaterThanOrEqual(0.92);
  expect(realistic).toBeLessThanOrEqual(0.98);
  expect(formal).toBeLessThan(0.6);
});

function realisticOf({ stations, residuals, plan, networks }) {
  const pointsOf = ({ records: { first, count } }) =>
    readResiduals(residuals.subarray(first * RESIDUAL_BYTES, (first + count) * RESIDUAL_BYTES));
  return propagateUncertainties(
    stations,
    stations.map((station) => ownUncertainty(station, pointsOf(station))),
    {
      parameters: plan.input.parameters,
      hasSeveralNetworks: networks.length > 1,
      datumSegments: datumMatches(plan).map(({ stationIndex, positionSegment }) => ({
        station: stationIndex,
        segment: positionSegment,
      })),
      network: stations.map(({ segments }) => segments[0].xyz),
    },
  );
}

test('where a few stations link a network to the datum, its realistic sigmas include their errors', () => {
  const ratios = [1, 2, 3, 4, 5, 6].flatMap((seed) => {
    const world = region({ count: 24, weeks: 130, seed, wander: 1 });
    const networks = [world.stations.filter((_, i) => i >= 12 || i < 3), world.stations.slice(0, 12)];
    const weeks = networks.flatMap((stations, network) => weeksOf(world, () => ({ stations }), { network }));
    const result = stackWeeks(world, weeks, { frequencies: [1, 2], datum: world.stations.slice(12) });
    const sigmas = realisticOf(result);
    return world.stations
      .slice(3, 12)
      .flatMap(({ xyz, velocity }, i) =>
        rotate(enuRotation(xyz), subtract(result.stations[i + 3].segments[0].velocity, velocity)).map(
          (error, axis) => error / sigmas[i + 3].velocities[0][axis],
        ),
      );
  });
  // The simulated networks share all of their coloured noise, while the sigma allows for some that is not shared. So
  // the ratio is under 1.
  expect(rms(ratios)).toBeLessThan(1);
  expect(rms(ratios)).toBeGreaterThan(0.6);
});

test('a second network with the same errors barely changes the realistic sigmas', () => {
  const world = region({ weeks: 150, wander: 1 });
  const sigmasOf = (networks) =>
    realisticOf(
      stackWeeks(
        world,
        networks.flatMap((network) => weeksOf(world, () => ({ seed: 0 }), { network })),
        { frequencies: [1] },
      ),
    ).flatMap(({ velocities }) => velocities[0]);
  expect(Math.abs(rms(sigmasOf([0, 1])) / rms(sigmasOf([0])) - 1)).toBeLessThan(0.05);
});
