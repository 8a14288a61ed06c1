import { sql } from 'kysely';
import { extent } from '../geodesy/statistics.js';
import type { Db } from './connect.js';
import { insertCovariance } from './covariances.js';
import { at, json, lock, now } from './expressions.js';
import { insertFile, type OriginalFile, sha256 } from './files.js';
import { ensureNetwork } from './networks.js';
import { insertPositions, type NewPosition } from './positions.js';
import { registerSites, type Sighting } from './sites.js';
import { revisionsOf, type Solution, solutionByKey } from './solutions.js';

type Facts =
  | 'contentSha256'
  | 'slot'
  | 'span'
  | 'epoch'
  | 'gpsWeek'
  | 'dataStart'
  | 'dataEnd'
  | 'agency'
  | 'createdAt'
  | 'isGlobal'
  | 'constraints'
  | 'warnings';

export interface NewSolution {
  readonly network: string;
  readonly file: OriginalFile;
  readonly facts: Pick<Solution, Facts>;
  readonly positions: readonly (NewPosition & { readonly site: Sighting })[];
  /** From `packCovariance`. */
  readonly publishedMatrix?: readonly Uint8Array[];
  readonly freeMatrix?: readonly Uint8Array[];
}

export interface Stored {
  /** `outdated`: kept as a revision, but its header is older than that of the current one, which stays. */
  readonly outcome: 'added' | 'revised' | 'outdated' | 'unchanged';
  readonly solution: Solution;
  /** The revision that was current when this one came. */
  readonly rival?: Solution;
}

export function solutionKey(network: string, contentSha256: string): string {
  return sha256(`${network.toLowerCase()} ${contentSha256}`).slice(0, 20);
}

async function countSites(db: Db, { id, networkId, firstEpoch, lastEpoch }: Solution, change: 1 | -1): Promise<void> {
  await sql`
    insert into network_site (network_id, site_id, solution_count)
    select distinct ${networkId}::integer, site_id, ${change}::integer from station_position
    where solution_id = ${id} and epoch between ${at(firstEpoch)} and ${at(lastEpoch)}
    on conflict (site_id, network_id) do update set solution_count = network_site.solution_count + excluded.solution_count`.execute(
    db,
  );
}

async function store(
  db: Db,
  { network, file, facts, positions, publishedMatrix, freeMatrix }: NewSolution,
): Promise<Stored> {
  await lock(db, 'archive');
  const key = solutionKey(network, facts.contentSha256);
  const same = await solutionByKey(db, key);
  if (same) return { outcome: 'unchanged', solution: same };

  const networkId = (await ensureNetwork(db, network)).id;
  const revisions = await revisionsOf(db, [{ networkId, slot: facts.slot }]);
  const current = revisions.find(({ supersededAt }) => supersededAt === null);
  // By the files' own dates, so that a folder with both gives the same archive in any order.
  const outdated = current !== undefined && (facts.createdAt ?? 0) < (current.createdAt ?? 0);
  const fileId = await insertFile(db, file);
  const siteIds = await registerSites(
    db,
    positions.map(({ site }) => site),
  );
  const time = at(await now(db));
  if (current && !outdated) {
    await db.updateTable('solution').set({ supersededAt: time }).where('id', '=', current.id).execute();
    await countSites(db, current, -1);
  }

  const epochs = extent(positions.map(({ epoch }) => epoch));
  const row = await db
    .insertInto('solution')
    .values({
      ...{ ...facts, key, networkId, fileId },
      revision: revisions.length + 1,
      epoch: at(facts.epoch),
      dataStart: at(facts.dataStart),
      dataEnd: at(facts.dataEnd),
      firstEpoch: at(epochs.min),
      lastEpoch: at(epochs.max),
      createdAt: facts.createdAt === null ? null : at(facts.createdAt),
      stationCount: new Set(positions.map(({ site }) => `${site.code} ${site.point}`)).size,
      hasPublishedMatrix: publishedMatrix !== undefined,
      warnings: json(facts.warnings),
      ingestedAt: time,
      supersededAt: outdated ? time : null,
    })
    .returningAll()
    .executeTakeFirstOrThrow();
  const solution = { ...row, fileName: file.name };
  await insertPositions(db, row.id, siteIds, positions);
  if (publishedMatrix) await insertCovariance(db, row.id, 'published', publishedMatrix);
  if (freeMatrix) await insertCovariance(db, row.id, 'free', freeMatrix);
  if (!outdated) await countSites(db, solution, 1);
  return { outcome: outdated ? 'outdated' : current ? 'revised' : 'added', solution, rival: current };
}

/** All of it or nothing. */
export function storeSolution(db: Db, solution: NewSolution): Promise<Stored> {
  return db.transaction().execute((transaction) => store(transaction, solution));
}
