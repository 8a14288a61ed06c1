import { describe, expect, test } from 'vitest';
import { enuRotation } from '../../geodesy/coordinates/ellipsoid.js';
import { median } from '../../geodesy/numerics/statistics.js';
import { rotate } from '../../geodesy/numerics/vector.js';
import { densify, launch, MAIN } from '../support/cli.js';
import { blocksIn } from '../support/docs.js';
import { hasShared, newFolder, shared } from '../support/files.js';

/** A number matches to the last digit that the page shows. */
const asShown = (json) =>
  JSON.parse(json.replace(/: (-?\d+\.\d+)/g, ': "~$1"'), (_, value) =>
    value?.[0] === '~' ? expect.closeTo(Number(value.slice(1)), value.split('.')[1].length) : value,
  );

describe.skipIf(!hasShared)('the walkthrough', () => {
  const PAGE = 'docs/start/walkthrough.md';
  const env = { DENSIFY_DATA: newFolder(), DATA: shared('data'), MAIN, NODE: process.execPath };
  const query = async (input) => JSON.parse((await densify(['query', '-'], env, { input })).stdout);

  test('its commands print what it shows', async () => {
    const script = `set -e; npx() { shift; "$NODE" "$MAIN" "$@"; }\n${blocksIn(PAGE, 'sh').join('')}`;
    expect(await launch('bash', ['-c', script], env).done).toMatchObject({
      status: 0,
      stdout: blocksIn(PAGE, 'text').join(''),
    });
  });

  test.each(blocksIn(PAGE, 'graphql').map((text, i) => [i + 1, text]))(
    'query %i gives what it shows',
    async (number, text) => {
      expect(await query(text)).toEqual({ data: asShown(blocksIn(PAGE, 'json')[number - 1]) });
    },
  );

  test("the velocities differ from ITRF2014's by a median of 0.5, 0.3 and 1.0 mm/yr, as a reference stack's do", async () => {
    const { data } =
      await query(`{ velocities(input: { networks: ["IGS"], frame: "ITRF2014" }) { stations { pointCount hasPostSeismic segments { velocityXyzMmPerYr { x y z } }
      station { from: position(frame: "ITRF2014", epoch: 2020) { x y z } to: position(frame: "ITRF2014", epoch: 2024) { x y z } } } } }`);
    const steady = data.velocities.stations.filter(
      ({ pointCount, hasPostSeismic, segments, station }) =>
        pointCount === 3 && !hasPostSeismic && segments.length === 1 && station.from,
    );
    const differences = steady.map(({ station: { from, to }, segments: [{ velocityXyzMmPerYr }] }) =>
      // Those four calendar years are four Julian years.
      rotate(
        enuRotation(Object.values(from)),
        ['x', 'y', 'z'].map((axis) => velocityXyzMmPerYr[axis] - (1000 * (to[axis] - from[axis])) / 4),
      ),
    );
    expect(steady).toHaveLength(32);
    expect([0, 1, 2].map((axis) => median(differences.map((enu) => Math.abs(enu[axis]))))).toEqual(
      [0.5, 0.3, 1.0].map((value) => expect.closeTo(value, 1)),
    );
  });
});
