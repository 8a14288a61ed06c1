import { expect, onTestFinished, test } from 'vitest';
import { densify, start } from '../support/cli.js';
import { newFolder, save } from '../support/files.js';
import { days, WRITERS } from '../support/series.js';
import { button, open, region, signIn } from './explorer.js';

test('a curator cancels a job on the map and in the list and retries it, while the ingest role cannot', {
  timeout: 240_000,
}, async () => {
  const env = { DENSIFY_DATA: newFolder() };
  // Without a worker, a job waits for as long as the test needs.
  const server = await start(['serve', '--port', '0', '--no-worker'], env);
  onTestFinished(() => server.stop());
  await densify(['ingest', save('SANT.IGS14.txyz2', WRITERS.txyz2('SANT', days(1100)))], env);
  const tokenOf = async (role) => (await densify(['token', 'create', role, '--role', role], env)).stdout.trim();
  const base = new URL('/', server.url).href;

  const page = await open('', { base });
  await signIn(page, await tokenOf('curator'));
  await page.getByLabel('Pick SANT').check();
  await button(page, 'Estimate').click();
  await page.getByText('Waiting for a worker').waitFor();

  const other = await open(page.url().split('#/')[1], { base });
  await signIn(other, await tokenOf('ingest'));
  await other.getByText('Waiting for a worker').waitFor();
  expect(await button(other, 'Cancel').count()).toBe(0);
  await other.getByRole('link', { name: 'Networks' }).click();
  await other.getByText("Your token's role is ingest. You need the role curator or admin to cancel it.").waitFor();
  expect(await region(other, 'Jobs').getByRole('button').count()).toBe(0);

  await button(page, 'Cancel').click();
  await button(page, 'Estimate').waitFor();
  await page.getByRole('link', { name: 'Networks' }).click();
  const jobs = region(page, 'Jobs').getByRole('listitem').filter({ hasText: 'Velocities' });
  const states = () => jobs.locator('.badge').allTextContents();
  await expect.poll(states).toEqual(['Cancelled']);
  await button(jobs, 'Retry').click();
  await expect.poll(states).toEqual(['Queued', 'Cancelled']);
  await button(jobs, 'Cancel').click();
  await expect.poll(states).toEqual(['Cancelled', 'Cancelled']);

  await button(jobs.first(), 'Retry').click();
  const worker = await start(['worker'], env, /waiting for jobs/);
  onTestFinished(() => worker.stop());
  await expect.poll(states).toEqual(['Done', 'Cancelled', 'Cancelled']);
});
