import { expect, test } from 'vitest';
import { api, button, near, numbersIn, open, paramsOf, region, signIn } from './explorer.js';

async function propose(table) {
  const common = { table, station: 'N002', status: 'PROPOSED' };
  const { editEntries } = await api('mutation ($edits: EditsInput!) { editEntries(edits: $edits) { id } }', {
    edits: {
      addJumps: ['2021-06-06', '2022-06-05'].map((epoch) => ({ ...common, epoch })),
      addOutlierPeriods: [{ ...common, from: '2023-01-01', to: '2023-02-01' }],
    },
  });
  return editEntries.map(({ id }) => id);
}

const statuses = (ids) =>
  Promise.all(
    ids.map(async (id) => (await api('query ($id: ID!) { entry(id: $id) { status } }', { id })).entry.status),
  );

test('proposals are accepted, rejected and taken back by keyboard, until none is left', async () => {
  const ids = await propose('by-keyboard');
  const page = await open('review?table=by-keyboard');
  await signIn(page);
  await region(page, 'Effect on the velocity').waitFor();
  const press = async (key, heading) => {
    await page.keyboard.press(key);
    await page.getByText(heading).waitFor();
  };
  await press('j', 'N002: position jump, 2022-06-05');
  await press('a', 'N002: outlier period');
  await press('r', 'N002: position jump, 2021-06-06');
  expect(await statuses(ids)).toEqual(['PROPOSED', 'ACCEPTED', 'REJECTED']);
  await press('u', 'N002: outlier period');
  expect(paramsOf(page).entry).toBe(ids[2]);
  await press('a', 'N002: position jump, 2021-06-06');
  await press('r', 'Nothing awaits review');
  expect(await statuses(ids)).toEqual(['REJECTED', 'ACCEPTED', 'ACCEPTED']);
});

test("the preview shows the server's velocities and WRMS, before and after the edit", async () => {
  const [id] = await propose('previewed');
  const page = await open(`review?table=previewed&entry=${id}`);
  const { previewEdits } = await api(
    `query ($id: ID!) { previewEdits(edits: { accept: [{ id: $id, version: 1 }] }, velocities: {
      networks: ["SIMULATED-NORTH-AMERICA"], frame: "SIMULATED-FRAME", table: "previewed", weighting: STATION, seasonal: [ANNUAL, SEMI_ANNUAL], postSeismic: ESTIMATE
    }) { stations { before { ...Fit } after { ...Fit } } } }
    fragment Fit on StationVelocity { wrmsEnuMm { east north up } segments { velocityEnuMmPerYr { east north up } } }`,
    { id },
  );
  const table = (hasText) => region(page, 'Effect on the velocity').getByRole('table').filter({ hasText });
  for (const [when, { segments, wrmsEnuMm }] of Object.entries(previewEdits.stations[0])) {
    expect(await numbersIn(table('Velocity (mm/yr)'), when)).toEqual(near(segments.at(-1).velocityEnuMmPerYr, 2));
    expect(await numbersIn(table('WRMS (mm)'), when)).toEqual(near(wrmsEnuMm, 2));
  }
});

test('a decision on an entry that somebody else has changed meanwhile is refused with the reason', async () => {
  const ids = await propose('overtaken');
  const page = await open('review?table=overtaken');
  await signIn(page);
  await region(page, 'Effect on the velocity').waitFor();
  await api('mutation ($id: ID!) { reviewEntries(entries: [{ id: $id, version: 1 }], status: REJECTED) { id } }', {
    id: ids[0],
  });
  await button(page, 'Accept').click();
  expect(await page.getByRole('alert').textContent()).toContain('is at version 2, not 1');
  expect(await statuses(ids)).toEqual(['REJECTED', 'PROPOSED', 'PROPOSED']);
});
