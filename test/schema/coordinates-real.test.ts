// The `coordinates` query on real networks. The first test holds back each network's later years, and predicts them from
// the earlier years. bench/hold-back/main.ts does the same at greater length.
import { describe, expect, onTestFinished, test } from 'vitest';
import { askLater, loadBefore, SAVED, stack } from '../../bench/hold-back/hold-back.js';
import { FRAME, sirgas, thailand } from '../../bench/hold-back/real-networks.js';
import { describeShares, sharesOf } from '../../bench/hold-back/shares.js';
import { fromDecimalYear } from '../../geodesy/coordinates/epoch.js';
import { addFrame } from '../../jobs/2-archive/frames/add-frame.js';
import { setStatedFrame } from '../../jobs/2-archive/frames/stated-frames.js';
import { openArchive } from '../support/archive.js';
import { hasShared, newFolder, shared } from '../support/files.js';

const REAL = shared('data/real');
const CATALOGUE = shared('data/real/great-earthquakes.csv');
const RECIPES = [
  { hasTable: false, estimatesPostSeismic: false },
  { hasTable: true, estimatesPostSeismic: true },
];

describe.skipIf(!hasShared)('on real networks', () => {
  test.each([
    ['Thailand', () => thailand(REAL, newFolder()), [2002, 2004.9, 2006]],
    ['a quarter of SIRGAS', () => sirgas(REAL, newFolder(), 4), [2009, 2015]],
  ])(
    'later years of %s are within two sigmas or carry a warning, and quiet stations seldom get a warning',
    async (name, read, cuts) => {
      const { workspace, close } = await openArchive();
      onTestFinished(close);
      const network = read();
      const cases = RECIPES.map(() => []);
      for (const cut of cuts.map(fromDecimalYear)) {
        await loadBefore(workspace, network, CATALOGUE, cut);
        for (const [i, recipe] of RECIPES.entries()) {
          const table = await stack(workspace, network, cut, recipe);
          cases[i].push(...(await askLater(workspace, network, { cut, years: 8, table, sources: [SAVED] })));
        }
      }
      for (const shares of cases.map(sharesOf)) {
        const label = `${name}: ${describeShares(shares)}`;
        expect(shares.count, label).toBeGreaterThan(500);
        expect(shares.withinOrWarned, label).toBeGreaterThan(0.95);
        expect(shares.warnedOfQuiet, label).toBeLessThan(0.05);
        // The predictions must not pass merely because their sigmas are huge.
        expect(Math.min(...shares.ratio), label).toBeGreaterThan(0.2);
      }
    },
  );

  test('solutions of 2002 contradict ITRF2014 in 2004 at KUAL and not at NTUS, with or without their stated frame', async () => {
    const archive = await openArchive();
    onTestFinished(archive.close);
    const network = thailand(REAL, newFolder());
    const [from, to] = [2001.8, 2003].map(fromDecimalYear);
    const earlier = new Set(network.filesBefore(from));
    await archive.ingestPaths(
      'THAI',
      network.filesBefore(to).filter((path) => !earlier.has(path)),
    );
    await addFrame(
      archive.db,
      FRAME,
      shared('data/frames/ITRF2014_GNSS.SSC.txt'),
      shared('data/frames/ITRF2014-psd-gnss.dat'),
    );
    for (const frame of [null, FRAME]) {
      await setStatedFrame(archive.db, 'THAI', frame);
      const { coordinates } =
        await archive.query(`{ coordinates(stations: ["KUAL", "NTUS"], epoch: "2004-11-15", frame: "${FRAME}", sources: "${FRAME}") {
        position { sigmaEnuMm { east } extrapolated notices { code } } } }`);
      const [kual, ntus] = coordinates.map(({ position }) => position);
      // The files put KUAL 70 to 88 mm east of the frame.
      expect(kual.sigmaEnuMm.east).toBeGreaterThan(70);
      expect(kual).toMatchObject({
        extrapolated: true,
        notices: [{ code: 'CONTRADICTED_BY_SOLUTIONS' }, { code: 'DATA_SPAN_UNKNOWN' }],
      });
      expect(ntus.notices).toEqual([{ code: 'DATA_SPAN_UNKNOWN' }]);
    }
  });
});
