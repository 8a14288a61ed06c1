import { beforeAll, expect, inject, test } from 'vitest';
import { densify } from '../support/cli.js';
import { ask, problemsIn, withDb } from '../support/database.js';
import { RELEASED, restored } from '../support/released.js';

let sound;
let copies = 0;
beforeAll(async () => {
  sound = await restored(RELEASED[0].file);
});

async function damaged(statements) {
  const template = new URL(sound).pathname.slice(1);
  const name = `${template}_${++copies}`;
  await ask(inject('serverUrl'), `create database ${name} template ${template}`);
  const url = sound.replace(template, name);
  await ask(url, statements);
  return url;
}

const ROW = "solution_id = 1 and entry = 2 and variant = 'free'";
const SERIES = "solution_id = (select id from solution where span = 'SERIES')";
const NAN = "'\\x000000000000f87f'";

test.each([
  ['originals', /A-0.snx is damaged/, 'update file_part set bytes = set_bit(bytes, 99, 1 - get_bit(bytes, 99))'],
  ['originals', /frame.snx is damaged/, 'delete from file_part where file_id = 1'],
  ['originals', /frame.snx is damaged/, 'update file set size = size + 1 where id = 1'],
  ['positions', /has 4 positions of 4 stations/, 'delete from station_position where solution_id = 1 and entry = 4'],
  ['positions', /has 5 positions of 1 stations/, `delete from station_position where ${SERIES} and entry = 2`],
  ['positions', /has 5 positions of 1 stations/, `delete from station_position where ${SERIES} and entry = 5`],
  ['positions', /has 12 positions/, `insert into station_position select * from station_position where ${SERIES}`],
  ['positions', /has no positions/, 'delete from station_position where solution_id = 1'],
  [
    'positions',
    /5 positions belong to no solution/,
    'update station_position set solution_id = 0 where solution_id = 1',
  ],
  ['positions', /has 6 positions/, `update station_position set site_id = 0 where ${SERIES} and entry = 1`],
  ['numbers', /station_position .* not finite: 5/, "update station_position set free_z = 'NaN' where solution_id = 1"],
  ['numbers', /Rows of site .* not finite: 1/, "update site set x = '-Infinity' where id = 1"],
  ['covariance rows', /4 rows of its free covariance, and should have 5/, `delete from covariance_row where ${ROW}`],
  ['covariance rows', /0 rows of its published/, "delete from covariance_row where variant = 'published'"],
  [
    'covariance values',
    /row 2 of its free .* wrong length/,
    `update covariance_row set blocks = substr(blocks, 9) where ${ROW}`,
  ],
  ['covariance values', /not finite/, `update covariance_row set blocks = ${NAN} || substr(blocks, 9) where ${ROW}`],
  [
    'covariance values',
    /differs from the covariance that is stored with/,
    'update station_position set yz = 2 * yz where solution_id = 1',
  ],
  ['revisions', /of the network A has 0 current revisions/, 'update solution set superseded_at = now() where id = 1'],
  ['revisions', /and 1 in all, numbered up to 2/, 'update solution set revision = 2 where id = 1'],
  ['revisions', /the history of its revisions disagree/, 'update solution_term set superseded_at = null'],
  ['stations', /station record .* is not listed by its station/, "delete from station where code = 'R001'"],
  ['stations', /lists a station record that does not belong to it/, 'update station set site_ids = site_ids || 0'],
  [
    'stations',
    /A has a stored count of 0 solutions with the station record R000.* true count is 4/,
    'delete from network_site',
  ],
  ['frames', /frame F has 3 of its 4 stations/, 'delete from frame_station where frame_id = 1 and site_id = 1'],
  ['frames', /frame F has no current revision/, 'update frame set superseded_at = now()'],
  ['frames', /frame V has neither a file nor/, 'delete from saved_velocities'],
  ['tables', /of R001 lacks a version/, 'delete from jump where superseded_at is not null'],
  ['tables', /of R001 lacks a version/, 'update jump set superseded_at = null'],
  ['tables', /of R001 lacks a version/, 'update outlier_period set superseded_at = now()'],
  ['results', /saved as V, lacks some of its residuals/, "delete from velocity_attachment where name = 'residuals'"],
  ['results', /lacks some of its covariance/, "update velocity_attachment set part = 1 where name = 'covariance'"],
  ['results', /because it cannot be read/, "update velocity_result set field = '{}'"],
  ['references', /has no original file/, 'update solution set file_id = null where id = 1'],
  ['references', /refers to equipment that is missing/, 'delete from equipment_setup'],
  ['references', /has an input that is missing/, `update combination set report = '{"inputs": [{"solutionId": 0}]}'`],
  ['references', /is marked as done, but has no result/, 'update job set result_id = null'],
])('the check of %s says %s', async (check, problem, statement) => {
  expect((await withDb(await damaged(statement), problemsIn))[check]).toContainEqual(expect.stringMatching(problem));
});

test('the command lists the first problems of each check, counts the rest, and fails', async () => {
  const { status, stdout } = await densify(['check'], {
    DATABASE_URL: await damaged("update covariance_row set blocks = '' where variant = 'free'"),
  });
  expect(status).toBe(1);
  expect(stdout).toMatch(
    /covariance rows: ok\ncovariance values: 45 problems\n( {2}Solution .*\n){20} {2}And 25 more.\n(.*: ok\n)+The archive has 45 problems.\n$/,
  );
});
