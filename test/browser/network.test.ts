import { expect, test } from 'vitest';
import { open, paramsOf, region } from './explorer.js';

test('a network shows its missing weeks, its Helmert series and the jobs', async () => {
  const page = await open('networks');
  await page.getByRole('link', { name: 'SIMULATED-NORTH-AMERICA' }).click();
  await page.getByText('157 weeks, 3 missing or incomplete').waitFor();
  await page.getByRole('button', { name: 'Week 2190, 2021-12-26: missing' }).click();
  await region(page, 'Week 2190').getByText('This week has no solution').waitFor();
  await page.keyboard.press('ArrowLeft');
  await region(page, 'Week 2189').getByText('simulated-north-america-2189.snx.gz').waitFor();
  expect(paramsOf(page).week).toBe('2189');
  await expect
    .poll(() => page.locator('figcaption strong').allTextContents())
    .toEqual(['Translation (mm)', 'Rotation (mas)', 'Scale (ppb)', 'RMS (mm)']);
  expect(await region(page, 'Jobs').textContent()).toMatch(/Combination +Done.*Detection +Done/);
});

test("a combined week's report lists its inputs, and names the network whose solution was missing", async () => {
  const report = region(await open('networks/simulated-combined?week=2279'), 'Week 2279');
  await expect
    .poll(() => report.getByRole('rowheader').allTextContents())
    .toEqual(['SIMULATED-EUROPE', 'SIMULATED-GLOBAL', 'SIMULATED-SOUTH-AMERICA']);
  expect(await report.textContent()).toContain('MissingSIMULATED-NORTH-AMERICA');
});
