import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { enuRotation } from '../../geodesy/coordinates/ellipsoid.js';
import { rotate } from '../../geodesy/numerics/vector.js';
import { demoWorld } from '../../jobs/5-automation/demo/scenario.js';
import { api, button, download, near, numbersIn, open, region, signIn } from './explorer.js';

const FRAME = 'ETRF2014';
const difference = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** The simulation's velocity of a station, in mm/yr, transformed by the server. */
async function trueVelocity(code) {
  const { xyz, velocity } = demoWorld().stations.find((station) => station.code === code);
  const named = ([x, y, z]) => ({ x, y, z });
  const points = [{ xyz: named(xyz), velocityXyzMmPerYr: named(velocity.map((metres) => 1000 * metres)) }];
  const { transform } = await api(
    'query ($input: TransformInput!) { transform(input: $input) { velocityXyzMmPerYr { x y z } } }',
    {
      input: { points, epoch: '2022-01-01', fromFrame: 'ITRF2020', toFrame: FRAME },
    },
  );
  return rotate(enuRotation(xyz), Object.values(transform[0].velocityXyzMmPerYr));
}

test('a user finds a station, switches frame, accepts a proposed jump, sees the velocity change and downloads the series', async () => {
  const page = await open('');
  await page.getByRole('searchbox').fill('e007');
  await page.keyboard.press('Enter');
  const card = region(page, 'Velocity');
  const velocity = () => numbersIn(card, /^2021/);
  const inOwnFrame = await velocity();

  await page.getByLabel('In frame').selectOption(FRAME);
  await card.getByText(`mm/yr in ${FRAME}`).waitFor();
  const before = await velocity();
  expect(difference(before, inOwnFrame)).toBeGreaterThan(20);
  const truth = await trueVelocity('E007');
  expect(difference(before, truth)).toBeGreaterThan(10);
  expect(await card.textContent()).toMatch(/leaves out \d proposed jump/);

  await signIn(page);
  await button(region(page, 'History').getByRole('listitem').filter({ hasText: 'jump, antenna' }), 'Review').click();
  const previewed = await numbersIn(region(page, 'Effect on the velocity'), /^Change/);
  await button(page, 'Accept').click();
  await expect.poll(async () => difference(await velocity(), truth)).toBeLessThan(1.5);
  const change = (await velocity()).map((value, axis) => value - before[axis]);
  expect(change).toEqual(near(previewed, 0));

  const { name, text } = await download(page, button(page, 'Download'));
  expect(name).toBe('E007.csv');
  const rows = parse(text, { columns: true });
  expect(rows.length).toBeGreaterThan(140);
  expect(new Set(rows.map(({ frame }) => frame))).toEqual(new Set([FRAME]));

  await page.reload();
  await card.getByText(`mm/yr in ${FRAME}`).waitFor();
  expect(difference(await velocity(), truth)).toBeLessThan(1.5);
});

test("the map's velocities are shown and downloaded in a published frame", async () => {
  const page = await open('');
  await page.getByLabel('In frame').selectOption(FRAME);
  await page.getByText(`In ${FRAME}.`).waitFor();
  const rows = parse((await download(page, button(page, 'Download'))).text, { columns: true });
  const row = rows.find((one) => Object.values(one).includes('E002'));
  expect(row.frame).toBe(FRAME);
  expect(
    difference([row.velocity_east_mm_per_yr, row.velocity_north_mm_per_yr], await trueVelocity('E002')),
  ).toBeLessThan(1.5);
});
