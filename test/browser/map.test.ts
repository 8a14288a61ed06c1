import { expect, test } from 'vitest';
import { api, button, download, drag, near, numbersIn, open, paramsOf, region, signIn } from './explorer.js';

const codesPicked = (page) =>
  paramsOf(page)
    .pick?.split(' ')
    .map((id) => id.slice(0, 4));

test('a box picks stations, a job estimates their velocities, and the result has a URL and a download', async () => {
  const page = await open('?at=13,49,6');
  await signIn(page);
  await button(page, 'Pick').click();
  await drag(page, page.locator('canvas'), [0.3, 0.3], [0.7, 0.7]);
  await expect.poll(() => paramsOf(page)).toHaveProperty('pick');
  const picked = codesPicked(page);
  expect(picked.filter((code) => code.startsWith('E'))).toHaveLength(21);
  expect(picked.filter((code) => /^[NS]/.test(code))).toEqual([]);

  await Promise.all([page.getByRole('progressbar').waitFor(), button(page, 'Estimate').click()]);
  const shown = await numbersIn(region(page, 'Estimate'), 'E002');
  expect(await region(page, 'Estimate').getByRole('row', { name: 'E002' }).textContent()).toMatch(/(±\d.*){3}/);
  const { job } = await api(
    'query ($id: ID!) { job(id: $id) { velocities { stations(refs: ["E002"]) { segments { velocityEnuMmPerYr { east north up } } } } } }',
    { id: paramsOf(page).job },
  );
  expect(shown).toEqual(near(job.velocities.stations[0].segments[0].velocityEnuMmPerYr, 2));

  const other = await open(page.url().split('#/')[1]);
  await region(other, 'Estimate').getByLabel('Format').selectOption('GeoJSON');
  const { name, text } = await download(other, button(other, 'Download'));
  expect(name).toBe('velocities.geojson');
  expect(new Set(JSON.parse(text).features.map(({ geometry }) => geometry.coordinates[0].toFixed(3))).size).toBe(21);
});

test('without a token, the velocities of ticked stations are estimated within one request', async () => {
  const page = await open('?q=s00');
  await page.getByLabel('Pick S001').check();
  await page.getByLabel('Pick S004').check();
  await button(page, 'Estimate').click();
  await region(page, 'Estimate').getByRole('table').waitFor();
  const { text } = await download(page, button(page, 'Download'));
  expect(
    text
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => /S\d{3}/.exec(line)[0]),
    // A row for the position segment on each side of the earthquake.
  ).toEqual(['S001', 'S001', 'S004', 'S004']);
});

test("the map pans, zooms and picks by keyboard, shows a station's velocity on hover, and opens the station on a click", async () => {
  const { station } = await api('{ station(ref: "G011") { location { longitudeDeg latitudeDeg } } }');
  const page = await open(`?at=${Object.values(station.location)},40`);
  const map = page.locator('canvas');
  await page.getByText('95%, realistic').waitFor();
  await map.hover();
  expect(await page.getByRole('tooltip').textContent()).toMatch(/^G011 .* mm\/yr east/);
  await map.press('+');
  await expect.poll(() => paramsOf(page).at.split(',')[2]).toBe('80.00');
  await map.press('ArrowRight');
  await expect.poll(() => Number(paramsOf(page).at.split(',')[0])).toBeCloseTo(station.location.longitudeDeg + 1, 3);
  await map.press('p');
  await expect.poll(() => codesPicked(page)).toEqual(['G011']);
  await map.press('ArrowLeft');
  await map.click();
  await expect.poll(() => page.title()).toMatch(/^G011/);
});
