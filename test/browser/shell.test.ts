import { expect, onTestFinished, test } from 'vitest';
import { start } from '../support/cli.js';
import { newFolder } from '../support/files.js';
import { api, button, home, open } from './explorer.js';

test("the page may load nothing from other hosts, and the server gives only the page's own files", async () => {
  const policy = (await fetch(home)).headers.get('content-security-policy');
  expect(policy).toContain("default-src 'none'");
  expect(policy).not.toMatch(/unsafe|http|\*/);
  expect((await fetch(`${home}assets/absent.js`)).status).toBe(404);
});

test('a query from the Query dialog can be sent to the API unchanged', async () => {
  const page = await open('station/E002?method=FIXED');
  await page.locator('.u-over').first().waitFor();
  await button(page, 'Query').click();
  const shown = page.locator('details.query', { hasText: 'query Series' });
  const [variables, query] = await shown.locator('pre').allTextContents();
  expect(JSON.parse(variables).alignment).toEqual({ frame: 'SIMULATED-FRAME', method: 'FIXED' });
  expect((await api(query, JSON.parse(variables))).station.series.columns.upMm.length).toBeGreaterThan(140);
  await page.keyboard.press('Escape');
  await expect.poll(() => page.getByRole('dialog').count()).toBe(0);
});

test.each([
  ['station/ZZZZ', 'There is no station ZZZZ'],
  ['station/%E0', 'There is no station %E0'],
  ['station/E002?align=frame:ABSENT', 'ABSENT'],
  ['station/E002?network=SIMULATED-SOUTH-AMERICA', 'There is no point to show'],
  ['networks/ABSENT', 'There is no network ABSENT'],
  ['?q=nowhere&at=a,b,c', 'No station matches'],
  ['?job=absent', 'There is no such job'],
  ['?earthquake=absent', 'The catalogue has no earthquake'],
  ['?earthquake=simulated2022&offsets=SIMULATED-COMBINED', 'on both sides'],
  ['elsewhere', 'There is no such page'],
])('the route %s says what is wrong', async (route, words) => {
  const page = await open(route);
  await expect
    .poll(() => page.locator('.state, [role=alert], [role=status]').allTextContents())
    .toContainEqual(expect.stringContaining(words));
});

test('a request that fails can be tried again', async () => {
  const page = await open('networks');
  await page.getByText('Detection').waitFor();
  await page.route('**/graphql', (route) => route.abort());
  await page.getByRole('link', { name: 'Map', exact: true }).click();
  expect(await page.getByRole('alert').textContent()).toContain('The server does not answer');
  await page.unroute('**/graphql');
  await button(page, 'Try again').click();
  await page.getByText('79 stations').waitFor();
});

test('a wrong token is refused', async () => {
  const page = await open('');
  await button(page, 'Sign in').click();
  await page.getByLabel('Token').fill('wrong');
  await page.keyboard.press('Enter');
  expect(await page.getByRole('alert').textContent()).toBe('This archive does not know that token.');
});

test('an empty archive says how to fill it', async () => {
  const server = await start(['serve', '--port', '0'], { DENSIFY_DATA: newFolder() });
  onTestFinished(() => server.stop());
  const page = await open('', { base: new URL('/', server.url).href });
  await expect.poll(() => page.locator('main').textContent()).toMatch(/The archive is empty.*densify ingest/);
});

test.each(['', '?earthquake=simulated2022', 'station/S007', 'station/E003', 'review', 'networks/SIMULATED-COMBINED'])(
  '#/%s fits a phone',
  async (route) => {
    const page = await open(route, { viewport: { width: 360, height: 740 }, hasTouch: true });
    await page.locator('canvas').first().waitFor();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  },
);
