// The hold-back test of `coordinates`. The archive gets a real network's data only up to a date, the cut. It is then
// asked for later epochs, and its answers are compared with the solutions that were held back.

import { readFileSync } from 'node:fs';
import { earthquakesNear } from '../../db/curation/earthquakes.js';
import { enuRotation, enuSigmas } from '../../geodesy/coordinates/ellipsoid.js';
import { type Epoch, toIso, WEEK, YEAR } from '../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { rotate, subtract, type Vec3 } from '../../geodesy/numerics/vector.js';
import { expectedDisplacement, type NearbyEarthquake } from '../../geodesy/stations/earthquake.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import { stationsMatching } from '../../jobs/1-base/lookup/station-refs.js';
import type { NoticeCode } from '../../jobs/1-base/notices/codes.js';
import type { Workspace } from '../../jobs/1-base/workspace/workspace.js';
import { applyEarthquakes } from '../../jobs/2-archive/earthquakes/apply.js';
import { importEarthquakes } from '../../jobs/2-archive/earthquakes/import.js';
import { ingest } from '../../jobs/2-archive/ingest/ingest.js';
import { importEntries } from '../../jobs/2-archive/tables/import.js';
import { bestCoordinates } from '../../jobs/3-analysis/coordinates/best.js';
import { VELOCITY_DEFAULTS } from '../../jobs/3-analysis/velocities/options.js';
import { computeAndStoreVelocities } from '../../jobs/3-analysis/velocities/store.js';
import { FRAME, type ObservedPosition, type RealNetwork } from './real-networks.js';

/** How the years before the cut are stacked. */
export interface StackSettings {
  /**
   * Whether the stack uses a curation table with the catalogue's earthquakes and the analyst's jumps before the cut.
   */
  readonly hasTable: boolean;
  readonly estimatesPostSeismic: boolean;
}

/** One station at one later epoch. */
export interface HoldBackCase {
  readonly code: string;
  readonly epoch: Epoch;
  /** The answer minus the held-back solution, in metres in east, north and up. `sigma` has the answer's sigmas. */
  readonly error: Vec3;
  readonly sigma: Vec3;
  readonly warnings: readonly NoticeCode[];
  readonly isQuiet: boolean;
}

export const SAVED = 'EARLIER';
const AUTHOR = 'hold-back';
/** A station counts as quiet until an earthquake's expected displacement there reaches this, in metres. */
const QUIET = 0.01;
/** The time between the epochs that are tested. It does not divide a year evenly, so that every season is tested. */
const INTERVAL = 0.3 * YEAR;

async function earthquakesOf({ db }: Workspace, codes: readonly string[]): Promise<Map<string, NearbyEarthquake[]>> {
  const stations = (await stationsMatching(db, codes)).flatMap((some) => (some.length === 1 ? some : []));
  const near = await earthquakesNear(db, stations);
  return new Map(stations.map(({ code }, i) => [code, near[i]]));
}

/**
 * Loads the whole earthquake catalogue, and the network's data before the cut. Call it with the cuts in order of time.
 */
export async function loadBefore(
  workspace: Workspace,
  network: RealNetwork,
  catalogue: string,
  cut: Epoch,
): Promise<void> {
  await importEarthquakes(workspace.db, { file: { name: 'earthquakes.csv', bytes: readFileSync(catalogue) } });
  for await (const report of ingest(workspace, network.filesBefore(cut), { network: network.name, statedFrame: FRAME }))
    if (report.outcome === 'failed') throw new Error(report.message);
}

/**
 * Stacks all of the network's data in the archive, saves the result, and returns the name of the curation table used.
 */
export async function stack(
  workspace: Workspace,
  network: RealNetwork,
  cut: Epoch,
  settings: StackSettings,
): Promise<string> {
  const table = settings.hasTable ? 'events' : DEFAULT_TABLE;
  if (settings.hasTable) {
    await applyEarthquakes(workspace.db, { table, author: AUTHOR, network: network.name });
    const near = await earthquakesOf(workspace, [...network.points.keys()]);
    const isNew = (code: string, time: Epoch): boolean =>
      near.get(code)?.every(({ epoch }) => Math.abs(epoch - time) > WEEK) ?? false;
    const rows = network.jumps
      .filter(({ code, epoch }) => epoch < cut && isNew(code, epoch))
      .map(({ code, epoch, cause }) => `${code},${toIso(epoch)},${cause}\n`);
    const bytes = Buffer.from(`station,epoch,cause\n${[...new Set(rows)].join('')}`);
    if (rows.length > 0) await importEntries(workspace.db, { table, file: { name: 'jumps.csv', bytes } });
  }
  const postSeismic = settings.estimatesPostSeismic ? 'ESTIMATE' : 'FRAME';
  const request = { ...VELOCITY_DEFAULTS, networks: [network.name], frame: FRAME, table, postSeismic } as const;
  await computeAndStoreVelocities(workspace.db, { input: { request, saveAs: SAVED }, author: AUTHOR });
  return table;
}

/** In each interval after the cut, the day with the most stations. */
function laterDays({ points }: RealNetwork, cut: Epoch, years: number): (ObservedPosition & { code: string })[][] {
  const later = [...points].flatMap(([code, own]) =>
    own.filter(({ epoch }) => epoch >= cut && epoch < cut + years * YEAR).map((point) => ({ ...point, code })),
  );
  const days = [...groupBy(later, ({ epoch }) => epoch).values()].sort((a, b) => a[0].epoch - b[0].epoch);
  return [...groupBy(days, ([{ epoch }]) => Math.floor((epoch - cut) / INTERVAL)).values()].map(
    (some) => some.toSorted((a, b) => b.length - a.length)[0],
  );
}

/** Returns the cases in the `years` after the cut. A station that no source has gives no case. */
export async function askLater(
  workspace: Workspace,
  network: RealNetwork,
  { cut, years, ...request }: { cut: Epoch; years: number; table: string; sources?: readonly string[] },
): Promise<HoldBackCase[]> {
  const near = await earthquakesOf(workspace, [...network.points.keys()]);
  const cases: HoldBackCase[] = [];
  for (const day of laterDays(network, cut, years)) {
    const [{ epoch }] = day;
    const answers = await bestCoordinates(workspace, {
      ...request,
      stations: day.map(({ code }) => code),
      epoch,
      frame: FRAME,
    });
    for (const [i, { best }] of answers.entries()) {
      if (!best) continue;
      const { code, xyz } = day[i];
      const rotation = enuRotation(xyz);
      cases.push({
        code,
        epoch,
        error: rotate(rotation, subtract(best.xyz, xyz)),
        sigma: enuSigmas(rotation, best.block),
        warnings: best.notices.filter(({ severity }) => severity === 'WARNING').map((one) => one.code),
        isQuiet: !near.get(code)?.some((one) => one.epoch <= epoch && expectedDisplacement(one) >= QUIET),
      });
    }
  }
  return cases;
}
