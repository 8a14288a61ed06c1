import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { afterAll, beforeAll, expect, inject, test } from 'vitest';
import { writeSinex } from '../../formats/sinex/write.js';
import { enuRotation } from '../../geodesy/coordinates/ellipsoid.js';
import { rotate, scale } from '../../geodesy/numerics/vector.js';
import { simulateWorld, truePosition } from '../../geodesy/simulation/world.js';
import { plateRotation } from '../../jobs/5-automation/demo/plates.js';
import { uncorrelatedSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { overlayDatum } from '../../web/station/overlay.js';
import { settingsOf } from '../../web/station/settings.js';
import { densify, start } from '../support/cli.js';
import { button, download, near, numbersIn, open, region, signIn } from './explorer.js';

const world = simulateWorld({
  seed: 5,
  firstWeek: 2139,
  weeks: 150,
  wander: 0,
  regions: [
    { prefix: 'P', latitudeDeg: 49, longitudeDeg: 13, radiusDeg: 3, count: 5, rotationAt: () => plateRotation('EURA') },
  ],
});
const { xyz, velocity } = world.stations[1];
const TRUTH = scale(rotate(enuRotation(xyz), velocity), 1000);

// An archive with no frame loaded.
let [server, base, token] = [];
beforeAll(async () => {
  const [files, data] = ['files-', 'data-'].map((prefix) => mkdtempSync(join(inject('scratch'), prefix)));
  const env = { DENSIFY_DATA: data };
  for (let week = 0; week < world.weeks; week += 3) {
    const positions = world.stations.map((station) => truePosition(world, station, week));
    const sinex = uncorrelatedSinex(world.stations, world.firstWeek + week, positions, 0.001);
    writeFileSync(join(files, `ppp-${week}.snx`), writeSinex(sinex));
  }
  server = await start(['serve', '--port', '0'], env);
  base = new URL('/', server.url).href;
  const ingest = ['ingest', files, '--network', 'PPP', '--stated-frame', 'ITRF2020'];
  expect(await densify(ingest, env)).toMatchObject({ status: 0 });
  token = (await densify(['token', 'create', 'curator'], env)).stdout.trim();
});
afterAll(() => server?.stop());

test("a station's page uses the published coordinates, and transforms, previews and downloads them", async () => {
  const page = await open('station/P001', { base });
  const card = region(page, 'Velocity');
  expect(await numbersIn(card, /^2021/)).toEqual(near(TRUTH, 1));
  expect(await card.textContent()).toContain('mm/yr in ITRF2020');
  expect(await region(page, 'Settings').textContent()).toContain('PPP stands in ITRF2020');
  expect(await page.locator('.notice.warning').count()).toBe(0);
  const framesInFile = async () => {
    const rows = parse((await download(page, button(page, 'Download'))).text, { columns: true });
    return [...new Set(rows.map(({ frame }) => frame))];
  };
  expect(await framesInFile()).toEqual(['ITRF2020']);

  await page.getByLabel('In frame').selectOption('ITRF2020-EURA');
  await card.getByText('mm/yr in ITRF2020-EURA').waitFor();
  expect(Math.hypot(...(await numbersIn(card, /^2021/)))).toBeLessThan(4);
  expect(await framesInFile()).toEqual(['ITRF2020-EURA']);

  await signIn(page, token);
  await button(page, 'Curate').click();
  await page.locator('.u-over').first().click();
  const effect = region(page, 'Effect on the velocity');
  expect(await numbersIn(effect, /^Before/)).toEqual(near(TRUTH, 1));
  expect(await effect.textContent()).toContain('in ITRF2020, from a stack of PPP as published');
});

test('a proposal is reviewed on the published coordinates', async () => {
  await fetch(server.url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', authorization: `Bearer ${token}` },
    body: JSON.stringify({
      query: `mutation { editEntries(edits: {
        addJumps: [{ table: "reviewed", station: "P001", epoch: "2022-06-05", status: PROPOSED }] }) { id } }`,
    }),
  });
  const page = await open('review?table=reviewed', { base });
  expect(await numbersIn(region(page, 'Effect on the velocity'), /^After/)).toEqual(near(TRUTH, 1));
});

test('the map estimates velocities in the stated frame, or in a published one', async () => {
  const page = await open('', { base });
  await page.getByLabel('Pick P001').check();
  expect(await page.getByLabel('Frame').inputValue()).toBe('ITRF2020');
  await button(page, 'Estimate').click();
  expect(await numbersIn(region(page, 'Estimate'), 'P001')).toEqual(near(TRUTH, 1));
  await button(page, 'Close').click();
  await page.getByLabel('Frame').selectOption('ITRF2020-EURA');
  await button(page, 'Estimate').click();
  await page.getByText('1 station, in ITRF2020-EURA').waitFor();
  expect(Math.hypot(...(await numbersIn(region(page, 'Estimate'), 'P001')))).toBeLessThan(4);
});

test("a network's page says which frame it stands in, and shows no Helmert parameters", async () => {
  const page = await open('networks', { base });
  await page
    .getByRole('row', { name: /PPP.*ITRF2020/ })
    .getByRole('link')
    .click();
  await region(page, 'Helmert parameters and RMS').getByText('The solutions stand in ITRF2020').waitFor();
  await page.locator('.facts', { hasText: 'Stated frameITRF2020' }).waitFor();
});

const CATALOGUE = {
  networks: [
    { name: 'OLD', statedFrame: 'IGS14', defaultAlignment: { frame: 'LOADED', method: 'HELMERT' } },
    { name: 'NEW', statedFrame: 'ITRF2020' },
    { name: 'LOOSE', statedFrame: null },
    { name: 'NGL', kind: 'SERIES', statedFrame: null },
  ],
  frames: [{ name: 'LOADED', saved: false, realizes: 'ITRF2008' }],
};

test('a stated frame takes precedence over a default alignment', () => {
  expect(settingsOf({}, CATALOGUE, 'OLD')).toMatchObject({ alignment: undefined, canTransform: true });
});

test('a network of station series is never aligned, whatever the URL asks for', () => {
  expect(settingsOf({ align: 'frame:LOADED' }, CATALOGUE, 'ngl')).toMatchObject({
    isOfSeries: true,
    alignment: undefined,
    canTransform: true,
  });
});

test.each([
  ['OLD', 'NEW', { inFrame: 'IGS14' }],
  ['OLD', 'LOOSE', { alignment: { frame: 'LOADED', method: 'HELMERT' }, inFrame: 'IGS14' }],
  ['LOOSE', 'NEW', { inFrame: 'ITRF2008' }],
])('on a plot of %s, the overlaid network %s is brought into the same frame', (network, overlay, datum) => {
  expect(overlayDatum(CATALOGUE, settingsOf({}, CATALOGUE, network), overlay)).toEqual(datum);
});
