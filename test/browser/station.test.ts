import { expect, test } from 'vitest';
import { demoWorld } from '../../jobs/5-automation/demo/scenario.js';
import { api, button, drag, near, numbersIn, open, paramsOf, region, signIn } from './explorer.js';

const readouts = (page) => page.locator('figcaption span').allTextContents();
const entriesOf = async (ref) =>
  (
    await api(
      'query ($ref: String!) { station(ref: $ref) { jumps { epoch cause note } outlierPeriods { from to } } }',
      { ref },
    )
  ).station;

test.each([
  ['a change of velocity', 'N007', 'SIMULATED-NORTH-AMERICA'],
  ['afterslip', 'S007', 'SIMULATED-SOUTH-AMERICA'],
])("the plotted residuals equal the server's, across %s", async (_, code, network) => {
  const { station } = await api(`{ station(ref: "${code}") {
    series(network: "${network}", alignment: { frame: "SIMULATED-FRAME" }) {
      trajectory(input: { seasonal: [ANNUAL, SEMI_ANNUAL], postSeismic: ESTIMATE }) { fit { residuals { epoch enuMm { east north up } } } } } } }`);
  const { residuals } = station.series.trajectory.fit;
  for (const { epoch, enuMm } of [residuals[10], residuals[72], residuals[120]]) {
    const [from, to] = [-1, 1].map((days) => new Date(Date.parse(epoch) + days * 86_400_000).toISOString());
    const page = await open(`station/${code}?show=residuals&from=${from}&to=${to}`);
    await page.getByRole('list', { name: 'Legend' }).getByText('Model').waitFor();
    await page.locator('.u-over').first().hover();
    const drawn = (await readouts(page)).map((text) => Number.parseFloat(text.split(' · ')[1].replace('−', '-')));
    expect(drawn).toEqual(near(enuMm, 1.5));
  }
});

test('post-seismic motion is modelled by default, and a control takes it out of the model', async () => {
  const page = await open('station/S007');
  const { amplitudeEnu } = demoWorld().stations.find(({ code }) => code === 'S007').jumps[0].afterslip;
  const eastWrms = async () => (await numbersIn(region(page, 'Velocity'), /^WRMS/))[0];
  await region(page, 'Post-seismic terms')
    .getByRole('row', { name: /^2022-05-08/ })
    .first()
    .waitFor();
  expect(await eastWrms()).toBeLessThan(1.5);

  await page.getByLabel('Post-seismic motion').selectOption('None');
  await expect.poll(eastWrms).toBeGreaterThan(2);
  expect(paramsOf(page).postSeismic).toBe('none');
  expect(await region(page, 'Post-seismic terms').count()).toBe(0);

  await page.getByLabel('Post-seismic motion').selectOption('Logarithm');
  const [east] = await numbersIn(region(page, 'Post-seismic terms'), /^2022-05-08 ?log/);
  expect(Math.abs(east / (1000 * amplitudeEnu[0]) - 1)).toBeLessThan(0.2);
});

test('a drag zooms all three plots, and another network is overlaid in the same datum', async () => {
  const page = await open('station/E003?network=SIMULATED-EUROPE');
  await page.getByLabel('Overlay SIMULATED-GLOBAL').check();
  await page.getByRole('list', { name: 'Legend' }).getByText('SIMULATED-GLOBAL').waitFor();
  const plots = page.locator('.u-over');
  await drag(page, plots.first(), [0.05, 0.5], [0.4, 0.5]);
  await expect.poll(() => paramsOf(page)).toHaveProperty('from');
  const { from, to } = paramsOf(page);
  expect([from.slice(0, 4), to.slice(0, 4)]).toEqual(['2021', '2022']);
  await plots.last().hover();
  const texts = await readouts(page);
  expect(new Set(texts.map((text) => text.slice(0, 10))).size).toBe(1);
  expect(texts[0]).toMatch(/^2021-0[89]/);
  const [europe, global] = [...texts[0].replaceAll('−', '-').matchAll(/(?:EUROPE|GLOBAL) (\S+)/g)].map(([, mm]) =>
    Number(mm),
  );
  expect(Math.abs(europe - global)).toBeLessThan(6);
  await page.getByRole('application').press('0');
  await expect.poll(() => paramsOf(page)).not.toHaveProperty('from');
});

test('a jump and an equipment change on the same day share a row of the history', async () => {
  const rows = region(await open('station/E001'), 'History').getByRole('listitem');
  await expect
    .poll(() => rows.allTextContents())
    .toEqual([
      expect.stringMatching(/^2021-08-01 Equipment change.*SIMULATED R2$/),
      expect.stringMatching(/^2022-02-27 Position jump, antenna.*SIMULATED-A2 NONE$/),
    ]);
});

test('a click adds a jump and a drag adds an outlier period, each after a preview, and HTML in a note is shown as text', async () => {
  const note = '<img src=x onerror=alert(1)> & <b>bold</b>';
  const page = await open('station/N010?from=2022-01-01&to=2022-01-31');
  await signIn(page);
  await button(page, 'Curate').click();
  const plot = page.locator('.u-over').first();
  await plot.click();
  expect(await numbersIn(region(page, 'Effect on the velocity'), /^Change/)).not.toEqual([0, 0, 0]);
  await page.getByLabel('Cause').selectOption('Antenna');
  await page.getByLabel('Note').fill(note);
  expect((await entriesOf('N010')).jumps).toEqual([]);
  await button(page, 'Save').click();
  await region(page, 'History').getByText(note).waitFor();
  expect(await region(page, 'History').locator('img, b').count()).toBe(0);

  await drag(page, plot, [0.71, 0.5], [0.91, 0.5]);
  await region(page, 'Effect on the velocity').waitFor();
  await button(page, 'Save').click();
  await page.getByRole('list', { name: 'Legend' }).getByText('Outlier period').waitFor();
  expect(await entriesOf('N010')).toEqual({
    jumps: [{ epoch: '2022-01-16T00:00:00Z', cause: 'ANTENNA', note }],
    outlierPeriods: [{ from: expect.stringMatching(/^2022-01-22/), to: expect.stringMatching(/^2022-01-28/) }],
  });

  await button(page, 'Remove…').first().click();
  await button(page, 'Remove').click();
  await expect.poll(async () => (await entriesOf('N010')).jumps).toEqual([]);
});
