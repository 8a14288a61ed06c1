import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { api, button, download, near, numbersIn, open, paramsOf, region, signIn } from './explorer.js';

const ID = 'simulated2022';

async function served(network, code) {
  const { earthquake } = await api(`{ earthquake(id: "${ID}") { offsets(network: "${network}") { stations {
    station { code location { longitudeDeg latitudeDeg } } offsetEnuMm { east north up } } } } }`);
  return earthquake.offsets.stations.find(({ station }) => station.code === code);
}

test("an earthquake's displacement field has arrows in mm, a table, a tooltip, downloads and its own URL", async () => {
  const page = await open('');
  await page.getByLabel('Earthquake').selectOption(ID);
  const field = region(page, 'Displacements');
  const { station, offsetEnuMm } = await served('SIMULATED-SOUTH-AMERICA', 'S007');
  expect(await numbersIn(field, 'S007')).toEqual(near(offsetEnuMm, 1));
  expect(await field.textContent()).toContain('The datum across the earthquake comes from');
  expect(await page.locator('.arrow-key').textContent()).toMatch(/^\d+ mm Ellipses/);
  await button(page, 'Shorter arrows').click();
  expect(paramsOf(page)).toEqual({ earthquake: ID, length: expect.stringMatching(/^\d+$/) });

  const { name, text } = await download(page, button(page, 'Download'));
  expect(name).toBe(`${ID}.csv`);
  const row = parse(text, { columns: true }).find(({ code }) => code === 'S007');
  expect(Number(row.east_mm)).toBeCloseTo(offsetEnuMm.east, 2);
  await field.getByLabel('Format').selectOption('GeoJSON');
  expect(JSON.parse((await download(page, button(page, 'Download'))).text).features).toHaveLength(21);

  await page.getByLabel('Offsets from').selectOption('SIMULATED-GLOBAL');
  await field.getByRole('row', { name: /^G0/ }).first().waitFor();
  const again = await open(page.url().split('#/')[1]);
  const global = await served('SIMULATED-GLOBAL', 'S012');
  expect(await numbersIn(region(again, 'Displacements'), 'S012')).toEqual(near(global.offsetEnuMm, 1));

  const close = await open(`?earthquake=${ID}&at=${Object.values(station.location)},40`);
  await close.locator('.arrow-key').waitFor();
  await close.locator('canvas').hover();
  expect(await close.getByRole('tooltip').textContent()).toMatch(/^S007 .*−\d+\.\d+ ± \d+\.\d+ mm east/);
  await close.getByLabel('Earthquake').selectOption('None');
  await close.locator('.arrow-key', { hasText: 'mm/yr' }).waitFor();
});

test("a station's page and a network's page link to an earthquake's displacement field", async () => {
  const page = await open('station/S004');
  await region(page, 'History').getByRole('link', { name: "The earthquake's displacement field" }).click();
  await region(page, 'Displacements').getByText('Offsets of 21 stations').waitFor();
  const network = await open('networks/SIMULATED-GLOBAL');
  await region(network, 'Earthquakes').getByRole('link').click();
  await expect.poll(() => network.getByLabel('Offsets from').inputValue()).toBe('SIMULATED-GLOBAL');
});

test('a curator applies an earthquake to a table and takes it back, each after a dry run', async () => {
  const table = 'shaken';
  await api('mutation ($edits: EditsInput!) { editEntries(edits: $edits) { id } }', {
    edits: { addJumps: [{ table, station: 'N002', epoch: '2021-06-06' }] },
  });
  const countIn = async (name) =>
    (await api(`{ jumps(table: "${name}") { nodes { earthquakeId } } }`)).jumps.nodes.filter(
      ({ earthquakeId }) => earthquakeId === ID,
    ).length;
  const reached = await countIn('default');
  const page = await open(`?earthquake=${ID}&table=${table}`);
  await page.getByText('Sign in to apply it to the table.').waitFor();
  await signIn(page);

  await button(page, 'Apply to the table…').click();
  expect(await page.getByRole('dialog').textContent()).toContain(`shaken will gain ${reached} jumps`);
  expect(await countIn(table)).toBe(0);
  await button(page, 'Apply').click();
  await page.getByText(`shaken has gained ${reached} jumps`).waitFor();
  expect(await countIn(table)).toBe(reached);
  await button(page, 'Apply to the table…').click();
  await page.getByText(`has already been accepted, rejected or removed at ${reached} stations`).waitFor();

  await button(page, 'Take back…').click();
  await button(page.getByRole('dialog'), 'Close').click();
  expect(await countIn(table)).toBe(reached);
  await button(page, 'Take back…').click();
  await button(page, 'Take back').click();
  await page.getByText(`shaken has lost ${reached} jumps`).waitFor();
  expect([await countIn(table), await countIn('default')]).toEqual([0, reached]);
});
