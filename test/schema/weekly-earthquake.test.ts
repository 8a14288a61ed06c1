// Weekly series across an earthquake: one point holds days from both sides of it.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { storeEarthquakes } from '../../db/curation/earthquakes.js';
import { DAY, toIso, WEEK, yearsBetween } from '../../geodesy/coordinates/epoch.js';
import { seededRandom } from '../../geodesy/numerics/random.js';
import { VELOCITY_DEFAULTS } from '../../jobs/3-analysis/velocities/options.js';
import { computeAndStoreVelocities } from '../../jobs/3-analysis/velocities/store.js';
import { openArchive } from '../support/archive.js';
import { save } from '../support/files.js';
import { days, PLACE, START, WRITERS } from '../support/series.js';

const QUAKE = START + 150 * WEEK - 0.5 * DAY;
const QUAKE_YEARS = yearsBetween(START, QUAKE);
const STEP = 0.1;
let archive;

/** Each point is the mean of seven days, with noise. */
function weeks(seed, afterslip, place) {
  const random = seededRandom(seed);
  const eastAt = (years) => (years < QUAKE_YEARS ? 0 : STEP + afterslip * Math.log1p((years - QUAKE_YEARS) / 0.05));
  const mean = (years) => [-3, -2, -1, 0, 1, 2, 3].reduce((sum, day) => sum + eastAt(years + day / 365.25) / 7, 0);
  const enuAt = (years) => [mean(years), 0, 0].map((value) => value + 0.02 * years + 0.001 * random.gaussian());
  return days(7 * 400, enuAt, place).filter((_, day) => day % 7 === 0);
}

const earthquake = (id, epoch, magnitude, latitudeDeg = -35.5) => ({
  id,
  epoch,
  latitudeDeg,
  longitudeDeg: -72,
  depthKm: 20,
  magnitude,
  place: null,
  updatedAt: null,
});
const apply = () => archive.query('mutation { applyEarthquakes { __typename } }');
const offsets = async () =>
  (
    await archive.query(
      '{ earthquake(id: "main") { offsets(network: "W") { stations { offsetEnuMm { east north } sigmaEnuMm { east north } } } } }',
    )
  ).earthquake.offsets.stations;

beforeAll(async () => {
  archive = await openArchive();
  await archive.ingestPaths('W', [
    save('STEP.IGS14.txyz2', WRITERS.txyz2('STEP', weeks(1, 0))),
    save('SLIP.IGS14.txyz2', WRITERS.txyz2('SLIP', weeks(2, 0.03, PLACE.with(0, PLACE[0] + 5000)))),
    save('LATE.IGS14.txyz2', WRITERS.txyz2('LATE', weeks(3, 0.1, PLACE.with(0, PLACE[0] - 5000)).toSpliced(150, 30))),
  ]);
  await storeEarthquakes(archive.db, [earthquake('main', QUAKE, 8.6)]);
  await apply();
});
afterAll(() => archive.close());

test("the point that spans the earthquake is not taken for afterslip, in a stack or in a station's own fit", async () => {
  const FIT = 'jumps { sizeEnuMm { east } } postSeismic { kind }';
  const { velocities, station } = await archive.query(`{
    velocities(input: { networks: ["W"], frame: "IGS14", stations: ["STEP"], postSeismic: ESTIMATE }) { stations { ${FIT} } }
    station(ref: "STEP") { series(network: "W") { trajectory(input: { postSeismic: ESTIMATE }) { fit { ${FIT} } } } } }`);
  for (const { jumps, postSeismic } of [velocities.stations[0], station.series.trajectory.fit]) {
    expect(postSeismic).toEqual([]);
    expect(Math.abs(jumps[0].sizeEnuMm.east - 1000 * STEP)).toBeLessThan(1);
  }
});

test('a coordinate within the data span is as good as the data, however its post-seismic terms trade off', async () => {
  const request = { ...VELOCITY_DEFAULTS, networks: ['W'], frame: 'IGS14', postSeismic: 'ESTIMATE' };
  await computeAndStoreVelocities(archive.db, { input: { request, saveAs: 'SAVED' }, author: 'test' });
  const { coordinates } = await archive.query(`{
    coordinates(stations: ["LATE"], epoch: "${toIso(QUAKE + 120 * WEEK)}", frame: "IGS14", sources: ["SAVED"]) {
      position { sigmaEnuMm { east } formalSigmaEnuMm { east } } } }`);
  const { sigmaEnuMm, formalSigmaEnuMm } = coordinates[0].position;
  expect(formalSigmaEnuMm.east).toBeGreaterThan(5);
  expect(sigmaEnuMm.east).toBeLessThan(4);
});

test('a duplicate in the catalogue, and small aftershocks in the table, do not change the offsets or their sigmas', async () => {
  const before = await offsets();
  await storeEarthquakes(archive.db, [
    earthquake('duplicate', QUAKE - 4000, 8.6),
    earthquake('next day', QUAKE + DAY, 6.2, -33.9),
    earthquake('next week', QUAKE + 10 * DAY, 6.2, -33.9),
  ]);
  await apply();
  expect((await archive.query('{ station(ref: "SLIP") { jumps { id } } }')).station.jumps).toHaveLength(3);
  for (const [i, found] of (await offsets()).entries())
    for (const field of ['offsetEnuMm', 'sigmaEnuMm'])
      for (const axis of ['east', 'north'])
        expect(Math.abs(found[field][axis] - before[i][field][axis])).toBeLessThan(1.5);
});
