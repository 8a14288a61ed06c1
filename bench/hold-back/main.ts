// node dist/bench/hold-back/main.js FOLDER [THAI|SIRGAS]. Runs the hold-back test of `coordinates`, and prints its
// scores. FOLDER holds the real networks and their earthquakes.

import { join } from 'node:path';
import { fromDecimalYear } from '../../geodesy/coordinates/epoch.js';
import { withScratchArchive } from '../support/scratch-archive.js';
import { askLater, type HoldBackCase, loadBefore, SAVED, type StackSettings, stack } from './hold-back.js';
import { sirgas, thailand } from './real-networks.js';
import { describeShares, sharesOf } from './shares.js';

const NETWORKS = {
  THAI: { read: thailand, cuts: [2001, 2002, 2004.9, 2006, 2009, 2013, 2017, 2020] },
  SIRGAS: { read: sirgas, cuts: [2006, 2009, 2012, 2015, 2017.5] },
};
const STACK_SETTINGS: Record<string, StackSettings> = {
  'no table': { hasTable: false, estimatesPostSeismic: false },
  'a table': { hasTable: true, estimatesPostSeismic: false },
  'a table and post-seismic terms': { hasTable: true, estimatesPostSeismic: true },
};
const SOURCES = { 'the stack alone': [SAVED], 'every source': undefined };
const YEARS = 8;

const [realData, only] = process.argv.slice(2);
if (!realData) throw new Error('Name the folder that holds thailand-stacov.tar.gz and sirgas-weekly.tar.gz.');

for (const [name, { read, cuts }] of Object.entries(NETWORKS).filter(([key]) => key === (only ?? key))) {
  await withScratchArchive(async (workspace, folder) => {
    const network = read(realData, folder);
    const cases = new Map<string, HoldBackCase[]>();
    for (const cut of cuts.map(fromDecimalYear)) {
      await loadBefore(workspace, network, join(realData, 'great-earthquakes.csv'), cut);
      for (const [settingsLabel, settings] of Object.entries(STACK_SETTINGS)) {
        const table = await stack(workspace, network, cut, settings);
        for (const [sourcesLabel, sources] of Object.entries(SOURCES)) {
          const label = `${name}, ${settingsLabel}, ${sourcesLabel}`;
          const more = await askLater(workspace, network, { cut, years: YEARS, table, sources });
          cases.set(label, [...(cases.get(label) ?? []), ...more]);
        }
      }
    }
    for (const [label, own] of cases) console.log(`${label}: ${describeShares(sharesOf(own))}`);
  });
}
