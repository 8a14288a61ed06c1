import { expect, onTestFinished, test } from 'vitest';
import { densify, start } from '../support/cli.js';
import { newFolder, save } from '../support/files.js';
import { days, WRITERS } from '../support/series.js';
import { button, download, near, numbersIn, open, region, signIn } from './explorer.js';

test('a station with only a series file, whose id includes its position, can be picked, estimated, plotted and downloaded', async () => {
  const env = { DENSIFY_DATA: newFolder() };
  const server = await start(['serve', '--port', '0'], env);
  onTestFinished(() => server.stop());
  expect(await densify(['ingest', save('SANT.IGS14.txyz2', WRITERS.txyz2('SANT', days(2100)))], env)).toMatchObject({
    status: 0,
  });
  const page = await open('', { base: new URL('/', server.url).href });
  await page.getByLabel('Pick SANT').check();
  await button(page, 'Estimate').click();
  expect(await numbersIn(region(page, 'Estimate'), 'SANT')).toEqual(near([20, 10, 0], 1));

  await page.getByRole('link', { name: 'SANT' }).click();
  const card = region(page, 'Velocity');
  await card.getByText('From 2,100 points, with formal sigmas (1σ).').waitFor();
  expect(await numbersIn(card, /^1999/)).toEqual(near([20, 10, 0], 1));
  expect(await page.getByLabel('Aligned to').isDisabled()).toBe(true);
  await page.getByLabel('In frame').selectOption('ITRF2020');
  await card.getByText('mm/yr in ITRF2020').waitFor();
  await page.getByLabel('Format').selectOption('NGL tenv3');
  const [header, ...rows] = (await download(page, button(page, 'Download'))).text.trim().split('\n');
  expect(header).toContain('ITRF2020');
  expect(rows).toHaveLength(2100);

  await page.getByRole('link', { name: 'Networks' }).click();
  await region(page, 'Networks').getByRole('link').click();
  await page.getByText('This network holds station series').waitFor();
});

test("a reader's token opens a private archive and can download, but cannot curate", async () => {
  const env = { DENSIFY_DATA: newFolder(), DENSIFY_PRIVATE: 'true' };
  const server = await start(['serve', '--port', '0'], env);
  onTestFinished(() => server.stop());
  await densify(['ingest', save('SANT.IGS14.txyz2', WRITERS.txyz2('SANT', days(400)))], env);
  const page = await open('station/SANT', { base: new URL('/', server.url).href });
  await page.getByText('This archive is private').waitFor();
  await signIn(page, (await densify(['token', 'create', 'guest', '--role', 'reader'], env)).stdout.trim());
  await region(page, 'Velocity').getByText('From 400 points').waitFor();
  expect((await download(page, button(page, 'Download'))).text.trim().split('\n')).toHaveLength(401);
  expect(await button(page, 'Curate').count()).toBe(0);
  expect(await region(page, 'Series').textContent()).toContain(
    'role is reader. You need the role curator or admin to curate.',
  );
  await button(page, 'Sign out').click();
  await page.getByText('This archive is private').waitFor();
});
