// Asks `coordinates` for years that the archive has not been given, and compares the answers with their solutions.
import { readFileSync } from 'node:fs';
import { earthquakesNear } from '../../db/curation/earthquakes.js';
import { enuRotation, enuSigmas } from '../../geodesy/coordinates/ellipsoid.js';
import { type Epoch, toIso, WEEK, YEAR } from '../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { rotate, subtract, type Vec3 } from '../../geodesy/numerics/vector.js';
import { expectedDisplacement, type NearbyEarthquake } from '../../geodesy/stations/earthquake.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import { candidatesFor } from '../../jobs/1-base/lookup/station-refs.js';
import type { NoticeCode } from '../../jobs/1-base/notices/codes.js';
import type { Workspace } from '../../jobs/1-base/workspace/workspace.js';
import { applyEarthquakes } from '../../jobs/2-archive/earthquakes/apply.js';
import { importEarthquakes } from '../../jobs/2-archive/equipment/import.js';
import { ingest } from '../../jobs/2-archive/ingest/ingest.js';
import { importEntries } from '../../jobs/2-archive/tables/import.js';
import { bestCoordinates } from '../../jobs/3-analysis/coordinates/best.js';
import { keepVelocities } from '../../jobs/3-analysis/velocities/keep.js';
import { VELOCITY_DEFAULTS } from '../../jobs/3-analysis/velocities/options.js';
import { FRAME, type Point, type RealNetwork } from './real-networks.js';

/** How the earlier years are stacked. */
export interface Recipe {
  /** The table has the catalogue's earthquakes, and the analyst's jumps of the earlier years. */
  readonly hasTable: boolean;
  readonly estimatesPostSeismic: boolean;
}

/** One station at one later epoch. */
export interface Case {
  readonly code: string;
  readonly epoch: Epoch;
  /** Metres in east, north and up: the answer less the solution that was held back, and the answer's sigmas. */
  readonly error: Vec3;
  readonly sigma: Vec3;
  readonly warnings: readonly NoticeCode[];
  readonly isQuiet: boolean;
}

export const SAVED = 'EARLIER';
const AUTHOR = 'hold-back';
/** A station is quiet until the catalogue leads one to expect that an earthquake has moved it so many metres. */
const QUIET = 0.01;
/** Not a whole part of a year, so that every season is tried. */
const INTERVAL = 0.3 * YEAR;

async function earthquakesOf({ db }: Workspace, codes: readonly string[]): Promise<Map<string, NearbyEarthquake[]>> {
  const stations = (await candidatesFor(db, codes)).flatMap((some) => (some.length === 1 ? some : []));
  const near = await earthquakesNear(db, stations);
  return new Map(stations.map(({ code }, i) => [code, near[i]]));
}

/** Gives the archive the whole catalogue, and the network's data before the cut. Cuts must come in their order. */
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

/** Saves a stack of all that the archive holds of the network, and returns the name of its table. */
export async function stack(workspace: Workspace, network: RealNetwork, cut: Epoch, recipe: Recipe): Promise<string> {
  const table = recipe.hasTable ? 'events' : DEFAULT_TABLE;
  if (recipe.hasTable) {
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
  const postSeismic = recipe.estimatesPostSeismic ? 'ESTIMATE' : 'FRAME';
  const request = { ...VELOCITY_DEFAULTS, networks: [network.name], frame: FRAME, table, postSeismic } as const;
  await keepVelocities(workspace.db, { order: { request, saveAs: SAVED }, author: AUTHOR });
  return table;
}

/** In each interval after the cut, the day with the most stations. */
function laterDays({ points }: RealNetwork, cut: Epoch, years: number): (Point & { code: string })[][] {
  const later = [...points].flatMap(([code, own]) =>
    own.filter(({ epoch }) => epoch >= cut && epoch < cut + years * YEAR).map((point) => ({ ...point, code })),
  );
  const days = [...groupBy(later, ({ epoch }) => epoch).values()].sort((a, b) => a[0].epoch - b[0].epoch);
  return [...groupBy(days, ([{ epoch }]) => Math.floor((epoch - cut) / INTERVAL)).values()].map(
    (some) => some.toSorted((a, b) => b.length - a.length)[0],
  );
}

/** The cases of so many years after the cut. A station that the sources lack has none. */
export async function askLater(
  workspace: Workspace,
  network: RealNetwork,
  { cut, years, ...request }: { cut: Epoch; years: number; table: string; sources?: readonly string[] },
): Promise<Case[]> {
  const near = await earthquakesOf(workspace, [...network.points.keys()]);
  const cases: Case[] = [];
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
