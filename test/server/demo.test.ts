import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { enuRotation } from '../../geodesy/coordinates/ellipsoid.js';
import { rotate, scale } from '../../geodesy/numerics/vector.js';
import { demoWorld } from '../../jobs/5-automation/demo/scenario.js';
import { newDatabase, post } from '../support/archive.js';
import { densify, start } from '../support/cli.js';
import { largestDifference } from '../support/dense.js';
import { newFolder } from '../support/files.js';

test('the demo fills an archive of its own once, and its three printed queries work', async () => {
  const env = { DENSIFY_DATA: newFolder(), DATABASE_URL: await newDatabase() };
  const first = await start(['demo', '--port', '0'], env, /Ctrl-C/);
  const { stdout, stderr } = await first.stop();
  expect(stderr).toMatch(/625\/625 files/);
  expect(stdout).toMatch(/The explorer.* is at http:\/\/127\.0\.0\.1:\d+\/\n/);
  expect(existsSync(join(env.DENSIFY_DATA, 'postgres'))).toBe(false);
  expect(
    JSON.parse((await densify(['query', '-'], env, { input: '{ networks { name } }' })).stdout).data.networks,
  ).toEqual([]);

  const second = await start(['demo', '--port', '0'], env);
  expect(second.output.stderr).not.toContain('files');
  const [history, week, stack] = await Promise.all(
    stdout.match(/^query [\s\S]*?^}/gm).map((query) => post(second.url, query)),
  );
  const { data: names } = await post(
    second.url,
    '{ networks { name } frames { name } stations { nodes { description } } }',
  );
  const page = await (await fetch(new URL('/', second.url))).text();
  await second.stop();
  expect(page).toContain('<div id="explorer">');

  for (const item of [...names.networks, ...names.frames, ...names.stations.nodes])
    expect(Object.values(item)[0]).toMatch(/simulated/i);
  expect(history.data.station.series.columns.upMm.length).toBeGreaterThan(140);
  expect(week.data.solutions.nodes[0].aligned.rmsEnuMm.east).toBeLessThan(3);
  const { warnings, stations } = stack.data.velocities;
  expect(warnings).toContainEqual(expect.stringMatching(/may be missing: E007/));
  const { xyz, velocity } = demoWorld().stations.find(({ code }) => code === 'E002');
  // Flicker noise and seasons leave about 0.3 mm/yr horizontally and 1 mm/yr up in three years.
  expect(
    largestDifference(stations[1].segments[0].velocityEnuMmPerYr, scale(rotate(enuRotation(xyz), velocity), 1000)),
  ).toBeLessThan(2.5);
}, 300_000);
