import { afterAll, beforeAll, expect, test } from 'vitest';
import { openArchive } from '../support/archive.js';
import { hasShared, shared } from '../support/files.js';
import { region, weekFile } from '../support/simulate.js';

let archive;
beforeAll(async () => {
  archive = await openArchive();
});
afterAll(() => archive.close());

const of = async (name, fields) =>
  (await archive.query(`{ networks { name ${fields} } }`)).networks.find((one) => one.name === name);
const close = (value) => ({ value: expect.closeTo(value, 12) });

function withPole(value, unit = 'mas') {
  const file = weekFile(region());
  const [row] = file.estimates;
  const pole = { ...row, index: 37, type: 'XPO', code: '', point: '', unit, value, sigma: 0.01 };
  return { ...file, estimateMatrix: undefined, estimates: [...file.estimates, pole] };
}

test('the series is that of the current revisions, and an unknown unit is never guessed', async () => {
  await archive.ingest('A', [withPole(100), withPole(101)]);
  expect(
    await of('A', 'earthRotation { xPoleMas { value sigma } yPoleMas { value } } geocentre { epoch }'),
  ).toMatchObject({
    earthRotation: [{ xPoleMas: { ...close(101), sigma: expect.closeTo(0.01, 12) }, yPoleMas: null }],
    geocentre: [],
  });
  const [{ warnings }] = await archive.ingest('A', [withPole(0.1, 'as')]);
  expect(warnings.map(({ message }) => message)).toContain(
    'These parameters are left out, because they lack an epoch or a known unit: parameter 37 (XPO ).',
  );
  expect((await of('A', 'earthRotation { epoch }')).earthRotation).toEqual([]);
});

test.skipIf(!hasShared)("real files' estimates come back as they stand there", async () => {
  const paths = (...names) => names.map((name) => shared(`data/solutions/${name}`));
  await archive.ingestPaths('IGS', paths('igs10P1565_wocov.snx', 'igs22P2223.ssc', 'igs22P22232.ssc'));
  await archive.ingestPaths('JPL', paths('jpl22290.snx'));
  await archive.ingestPaths('ESA', paths('ESA0OPSFIN_20241850000_01D_01D_SOL.SNX'));
  const ROTATION = 'epoch xPoleMas { value } yPoleRateMasPerDay { value } lengthOfDayMs { value } utMs { isFixed }';
  const igs = await of(
    'IGS',
    `earthRotation(from: 2022, span: WEEK) { ${ROTATION} } geocentre { label zMm { value } }`,
  );
  expect(igs.earthRotation).toHaveLength(7);
  expect(igs.earthRotation[0]).toEqual({
    epoch: '2022-08-14T12:00:00Z',
    xPoleMas: close(296.916401229689),
    yPoleRateMasPerDay: close(-2.41092847987995),
    lengthOfDayMs: close(-0.308115953594092),
    utMs: null,
  });
  expect(igs.geocentre).toMatchObject([
    { label: 'GFZ', zMm: close(0.9449624797255) },
    { label: null },
    { label: null, zMm: close(-6.58641610049023) },
    { label: null, zMm: close(-4.17745442944544) },
  ]);
  expect((await of('JPL', `earthRotation { ${ROTATION} }`)).earthRotation).toMatchObject([
    {
      yPoleRateMasPerDay: close(-2.36107827224162),
      lengthOfDayMs: close(-0.0228975433075076),
      utMs: { isFixed: false },
    },
  ]);
  expect((await of('ESA', `earthRotation { ${ROTATION} }`)).earthRotation).toMatchObject([{ utMs: { isFixed: true } }]);
});
