// What the archive says when a new file merges or splits stations, or does not belong to its network.

import { afterEach, beforeEach, expect, test } from 'vitest';
import { DEGREE, enuRotation, fromGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { gpsWeekStart, toIso } from '../../geodesy/coordinates/epoch.js';
import { add, rotate, rotateBack } from '../../geodesy/numerics/vector.js';
import { VELOCITY_DEFAULTS } from '../../jobs/3-analysis/velocities/options.js';
import { computeAndStoreVelocities } from '../../jobs/3-analysis/velocities/store.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { allWeeks, FIRST_WEEK, region, weekFile } from '../support/simulate.js';

const world = region({ count: 8, weeks: 60 });
const [first, ...steady] = world.stations;
const CODES = ['STATIONS_REGROUPED', 'DISTANT_STATIONS_MERGED', 'FAR_FROM_NETWORK'];

/** A station called TWIN, so many metres east of the first station. */
const twin = (east, domes = null) => ({
  ...first,
  code: 'TWIN',
  domes,
  xyz: add(first.xyz, rotateBack(enuRotation(first.xyz), [east, 0, 0])),
});
const at = (code, latitude, longitude) => ({
  ...first,
  code,
  domes: null,
  xyz: fromGeodetic({ latitude: latitude * DEGREE, longitude: longitude * DEGREE, height: 0 }),
});
const weekWith = (week, station) => weekFile(world, week, { stations: [...steady, station] });

let archive;
beforeEach(async () => {
  archive = await openArchive();
});
afterEach(() => archive.close());

const relevant = ({ warnings }) => warnings.filter(({ code }) => CODES.includes(code));
const noticesOf = async (network, files) => (await archive.ingest(network, files)).flatMap(relevant);

test('a file that merges two stations 15 m apart warns, and makes a saved solution stale until it is updated', async () => {
  await archive.addFrame('F', frameSinex(world, steady));
  const weeks = allWeeks(world, (week) => ({ stations: [...steady, twin(week < 30 ? 0 : 15)] }));
  expect(await noticesOf('NET', weeks)).toEqual([]);
  const store = (input) => archive.workspace.threads.run(computeAndStoreVelocities, { input, author: 'test' });
  const request = { ...VELOCITY_DEFAULTS, networks: ['NET'], frame: 'F' };
  const saved = async (name = 'SAVED') =>
    (
      await archive.query(
        `{ savedVelocities(name: "${name}") { staleReasons velocities { stations { station { code } segments { velocityEnuMmPerYr { east } } } } } }`,
      )
    ).savedVelocities;
  const twinsIn = ({ velocities }) => velocities.stations.filter(({ station }) => station.code === 'TWIN');
  await store({ request, saveAs: 'SAVED' });
  expect((await saved()).staleReasons).toEqual([]);
  expect(twinsIn(await saved())).toHaveLength(2);

  expect(await noticesOf('OTHER', [weekWith(0, twin(7.5))])).toMatchObject([
    {
      code: 'DISTANT_STATIONS_MERGED',
      stations: ['TWIN'],
      message: expect.stringMatching(/merges the stations TWIN@.* and TWIN@.*, which are 15.0 m apart/),
    },
  ]);
  expect((await saved()).staleReasons).toEqual([expect.stringMatching(/have since been merged: TWIN/)]);

  await archive.query(
    `mutation { addJump(input: { station: "TWIN", epoch: "${toIso(gpsWeekStart(FIRST_WEEK + 30))}", kind: POSITION }) { id } }`,
  );
  await store({ update: 'SAVED' });
  await store({ request, saveAs: 'FULL' });
  const [updated, full] = [await saved(), await saved('FULL')];
  expect([updated.staleReasons, twinsIn(updated).length]).toEqual([[], 1]);
  const eastOf = (result) => twinsIn(result)[0].segments[0].velocityEnuMmPerYr.east;
  expect(eastOf(updated)).toBeCloseTo(eastOf(full), 4);
  expect(Math.abs(eastOf(updated) - 1000 * rotate(enuRotation(first.xyz), first.velocity)[0])).toBeLessThan(3);
});

test('a frame that merges stations warns too', async () => {
  await archive.ingest('NET', [weekWith(0, twin(0)), weekWith(1, twin(15))]);
  const report = await archive.addFrame('F', frameSinex(world, [...steady, twin(7.5, '12345M001')]));
  expect(relevant(report)).toMatchObject([
    { code: 'DISTANT_STATIONS_MERGED', message: expect.stringContaining('TWIN-12345M001') },
  ]);
});

test('a station that only gains a DOMES number is not mentioned, and one that is split is', async () => {
  expect(
    await noticesOf('NET', [weekWith(0, twin(0)), weekWith(1, twin(8)), weekWith(2, twin(0, '12345M001'))]),
  ).toEqual([]);
  expect(await noticesOf('NET', [weekWith(3, twin(8, '12345M002'))])).toMatchObject([
    {
      code: 'STATIONS_REGROUPED',
      message: expect.stringMatching(
        /splits the station TWIN-12345M001 into TWIN-12345M001 and TWIN-12345M002, which are 8.0 m apart/,
      ),
    },
  ]);
});

test('a solution from another continent warns, and a neighbouring campaign or one with a shared station does not', async () => {
  const around = (prefix, latitude, longitude) =>
    [0, 1, 2, 3].map((i) => at(`${prefix}${i}`, latitude + (i % 2), longitude + (i >> 1)));
  const ingested = (week, stations) => noticesOf('NET', [weekFile(world, week, { stations })]);
  const greece = around('GRE', 38, 23);
  expect(await ingested(0, greece)).toEqual([]);
  expect(await ingested(1, around('ITA', 41, 14))).toEqual([]);
  expect(await ingested(2, around('AUS', -35, 149))).toMatchObject([
    { code: 'FAR_FROM_NETWORK', message: expect.stringMatching(/lies 15\d\d\d km from it/) },
  ]);
  expect(
    await noticesOf('TIED', [
      weekFile(world, 0, { stations: greece }),
      weekFile(world, 1, { stations: [greece[0], ...around('AUS', -35, 149)] }),
    ]),
  ).toEqual([]);
});
