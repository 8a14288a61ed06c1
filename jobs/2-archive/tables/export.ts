// Exports a curation table as a SINEX discontinuity list or as a CSV file.

import { isJump, type JumpRow } from '../../../db/curation/entries.js';
import { listNetworks } from '../../../db/networks/networks.js';
import type { Db } from '../../../db/sql/connect.js';
import { now } from '../../../db/sql/expressions.js';
import { placeOf } from '../../../db/stations/stations.js';
import { listed } from '../../../errors/listed.js';
import { withCause } from '../../../formats/sinex/causes.js';
import { validitiesOf } from '../../../formats/sinex/discontinuities.js';
import { OWN_AGENCY, writeSinex } from '../../../formats/sinex/write.js';
import { writeEntryCsv } from '../../../formats/tables/csv.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { freePoint } from '../../../geodesy/stations/identity.js';
import { isSameEvent } from '../../../geodesy/stations/jump.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import type { OwnedEntry } from './owners.js';
import { type EntryFilter, selectAll, selectEntries } from './select.js';

export interface TableExport {
  readonly text: string;
  readonly warnings: readonly Notice[];
}

/**
 * Groups the jumps of one code by point code, which is a list's only means of telling namesakes apart. If two stations
 * have the same point code, the second gets an unused one, and `onClash` is called.
 */
function byPoint(
  jumps: readonly OwnedEntry<JumpRow>[],
  onClash: (text: string) => void,
): Map<string, OwnedEntry<JumpRow>[]> {
  const points = new Map<string, OwnedEntry<JumpRow>[]>();
  const ownerOf = ({ stations, entry }: OwnedEntry<JumpRow>): string => stations[0]?.id ?? entry.ref ?? entry.code;
  for (const [owner, ownerJumps] of groupBy(jumps, ownerOf)) {
    const defaultPoint =
      ownerJumps.find(({ entry }) => entry.point)?.entry.point ?? ownerJumps[0].stations[0]?.points[0] ?? 'A';
    for (const [wanted, pointJumps] of groupBy(ownerJumps, ({ entry }) => entry.point || defaultPoint)) {
      const point = freePoint([wanted], (one) => points.has(one)) ?? wanted;
      if (point !== wanted) onClash(`${owner} (${point})`);
      points.set(point, pointJumps);
    }
  }
  return points;
}

/**
 * A list can have only one jump at any instant. Of two, the VELOCITY jump is kept, because it includes a jump in
 * position.
 */
function withoutDuplicates(jumps: readonly JumpRow[]): JumpRow[] {
  const velocitiesFirst = jumps.toSorted((a, b) => Number(b.kind === 'VELOCITY') - Number(a.kind === 'VELOCITY'));
  return jumps.filter((jump) => velocitiesFirst.find(({ epoch }) => isSameEvent(epoch, jump.epoch)) === jump);
}

async function asSinex(db: Db, filter: EntryFilter): Promise<TableExport> {
  const clashes: { code: string; text: string }[] = [];
  const jumps = await selectEntries(db, 'jump', { ...filter, status: filter.status ?? ['ACCEPTED'] });
  const groups = [...groupBy(jumps, ({ entry }) => entry.code)].flatMap(([code, codeJumps]) =>
    [...byPoint(codeJumps, (text) => clashes.push({ code, text }))].map(([point, pointJumps]) => ({
      code,
      point,
      pointJumps,
    })),
  );
  const rows = groups.flatMap(({ code, point, pointJumps }) =>
    validitiesOf(
      { code, point },
      withoutDuplicates(pointJumps.map(({ entry }) => ({ ...entry, note: withCause(entry.note, entry.cause) }))),
    ),
  );
  // The SITE/ID block gives the DOMES numbers, so that an import can tie the entries to their stations again.
  const sites = groups.flatMap(({ point, pointJumps }) => {
    const station = pointJumps.find(({ entry }) => entry.recordId !== null)?.stations[0];
    return station?.domes ? [{ ...station, point, xyz: placeOf(station) }] : [];
  });
  const warnings =
    clashes.length > 0
      ? [
          notice(
            'POINT_CODE_CHANGED',
            `These stations share their code and point code with another station, so they are exported under the point code in brackets: ${listed(clashes.map(({ text }) => text))}.`,
            clashes.map(({ code }) => code),
          ),
        ]
      : [];
  const header = { version: '2.02', agency: OWN_AGENCY, created: await now(db), start: null, end: null };
  const empty = {
    comments: [],
    spans: [],
    statistics: {},
    estimates: [],
    apriori: [],
    normalVector: [],
    warnings: [],
  };
  return { text: writeSinex({ ...empty, header, sites }, rows), warnings };
}

async function asCsv(db: Db, filter: EntryFilter): Promise<TableExport> {
  const networks = await listNetworks(db);
  const rows = (await selectAll(db, filter)).map(({ entry, stations }) => {
    const ref = (entry.recordId === null ? entry.ref : stations[0]?.id) ?? undefined;
    const common = { ref, origin: { id: entry.id, version: entry.version } };
    if (isJump(entry)) return { ...entry, ...common };
    const network = networks.find(({ id }) => id === entry.networkId)?.name;
    return { ...entry, ...common, from: entry.fromEpoch, to: entry.toEpoch, network };
  });
  return { text: writeEntryCsv(rows), warnings: [] };
}

/** Unless `status` says otherwise, a SINEX list has only the accepted jumps, and a CSV file has every entry. */
export function exportTable(
  db: Db,
  { format, ...filter }: EntryFilter & { readonly format: 'SINEX' | 'CSV' },
): Promise<TableExport> {
  return format === 'SINEX' ? asSinex(db, filter) : asCsv(db, filter);
}
