// Whatever a reader accepts must also be storable in the database, and must leave only finite numbers there.
import { sql } from 'kysely';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { storeDomesCatalogue } from '../../../db/stations/domes.js';
import { readDomesCatalogue } from '../../../formats/lists/domes.js';
import { importEarthquakes } from '../../../jobs/2-archive/earthquakes/import.js';
import { importEquipment } from '../../../jobs/2-archive/equipment/import.js';
import { addFrame } from '../../../jobs/2-archive/frames/add-frame.js';
import { storePrepared } from '../../../jobs/2-archive/ingest/ingest.js';
import { prepareSolution } from '../../../jobs/2-archive/ingest/prepare.js';
import { importEntries } from '../../../jobs/2-archive/tables/import.js';
import { openArchive } from '../../support/archive.js';
import { newFolder, save } from '../../support/files.js';
import { mutants, TIMEOUT } from './mutate.js';
import * as samples from './samples.js';
import { faultList, unsoundIn } from './soundness.js';

let archive;
let folder;
beforeAll(async () => {
  archive = await openArchive();
  folder = newFolder();
});
afterAll(() => archive.close());

const file = (bytes) => ({ name: 'mutant', bytes });
const saved = (name, content) => save(name, content, folder);
const ingest = (network) => async (bytes, round) =>
  storePrepared(
    archive.workspace,
    await prepareSolution(archive.db, { path: 'AAAA_igs.xyz', bytes, network: `${network}${Math.floor(round / 50)}` }),
    {},
  );
const [crd, vel] = samples.BERNESE[1];
const addPair = (positions, velocities) =>
  addFrame(archive.db, 'B', saved('f.crd', positions), undefined, undefined, saved('f.vel', velocities));

const WAYS_IN = [
  ['solutions', samples.SOLUTIONS, 120, ingest('SINEX')],
  ['series', samples.SERIES, 50, ingest('SERIES')],
  ['frames', samples.FRAMES, 50, (bytes) => addFrame(archive.db, 'F', saved('f', bytes))],
  [
    'post-seismic models',
    samples.POST_SEISMIC,
    40,
    (bytes) => addFrame(archive.db, 'P', saved('f', samples.SSC), saved('p', bytes)),
  ],
  ['CRD files', [crd], 30, (bytes) => addPair(bytes, vel)],
  ['VEL files', [vel], 30, (bytes) => addPair(crd, bytes)],
  [
    'jump lists',
    samples.JUMP_LISTS,
    80,
    (bytes, round) => importEntries(archive.db, { file: file(bytes), table: `t${Math.floor(round / 5)}` }),
  ],
  ['equipment', samples.EQUIPMENT, 50, (bytes) => importEquipment(archive.db, { file: file(bytes) })],
  ['earthquakes', samples.EARTHQUAKES, 50, (bytes) => importEarthquakes(archive.db, { file: file(bytes) })],
  [
    'DOMES catalogues',
    samples.DOMES,
    20,
    (bytes) => storeDomesCatalogue(archive.db, file(bytes), readDomesCatalogue(bytes).entries),
  ],
];

test.each(WAYS_IN)(
  'damaged %s are stored, or refused with a cause',
  async (name, sound, rounds, store) => {
    const faults = faultList();
    let stored = 0;
    for (const { round, bytes } of mutants(`stored ${name}`, sound, rounds)) {
      try {
        await store(bytes, round);
        stored++;
      } catch (error) {
        if (error.name !== 'DensifyError') faults.add(round, error.stack.split('\n', 3).join());
      }
    }
    expect(faults.all()).toEqual([]);
    expect(stored).toBeGreaterThan(2);
  },
  TIMEOUT,
);

const rowsOf = async (query) => (await sql.raw(query).execute(archive.db)).rows;

test('no column, covariance or frame then holds a number that is not finite', async () => {
  const columns = await rowsOf(`select table_name || '.' || column_name as name, table_name as owner
    from information_schema.columns where table_schema = current_schema and data_type = 'double precision'`);
  expect(columns.map(({ name }) => name)).toContain('station_position.free_xx');
  // To PostgreSQL, NaN is larger than any number.
  for (const { name, owner } of columns)
    expect(await rowsOf(`select ${name} from ${owner} where abs(${name}) >= 'Infinity'`), name).toEqual([]);

  const covariances = await rowsOf('select blocks from covariance_row');
  expect(covariances.length).toBeGreaterThan(0);
  expect(unsoundIn(covariances.map(({ blocks }) => new Float64Array(Uint8Array.from(blocks).buffer)))).toBeUndefined();

  // JSON writes a number that is not finite as null. Here null is allowed only for an open end of a segment.
  const frames = await rowsOf('select segments, post_seismic from frame_station');
  expect(frames.length).toBeGreaterThan(0);
  expect(JSON.stringify(frames).replace(/"valid(From|To)":null/g, '')).not.toContain('null');
});
