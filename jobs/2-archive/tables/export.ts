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
import type { Owned } from './owners.js';
import { type EntryFilter, selectAll, selectEntries } from './select.js';

export interface TableExport {
  readonly text: string;
  readonly warnings: readonly Notice[];
}

/** One code's jumps by point code, which is all that a list has to tell namesakes apart by. */
function byPoint(jumps: readonly Owned<JumpRow>[], onClash: (text: string) => void): Map<string, Owned<JumpRow>[]> {
  const points = new Map<string, Owned<JumpRow>[]>();
  const ownerOf = ({ stations, entry }: Owned<JumpRow>): string => stations[0]?.id ?? entry.ref ?? entry.code;
  for (const [owner, own] of groupBy(jumps, ownerOf)) {
    const usual = own.find(({ entry }) => entry.point)?.entry.point ?? own[0].stations[0]?.points[0] ?? 'A';
    for (const [wanted, some] of groupBy(own, ({ entry }) => entry.point || usual)) {
      const point = freePoint([wanted], (one) => points.has(one)) ?? wanted;
      if (point !== wanted) onClash(`${owner} (${point})`);
      points.set(point, some);
    }
  }
  return points;
}

/** Of two jumps at one time a list can have one, and a new velocity includes a new position. */
function withoutTwins(jumps: readonly JumpRow[]): JumpRow[] {
  const velocitiesFirst = jumps.toSorted((a, b) => Number(b.kind === 'VELOCITY') - Number(a.kind === 'VELOCITY'));
  return jumps.filter((jump) => velocitiesFirst.find(({ epoch }) => isSameEvent(epoch, jump.epoch)) === jump);
}

async function asSinex(db: Db, filter: EntryFilter): Promise<TableExport> {
  const clashes: { code: string; text: string }[] = [];
  const jumps = await selectEntries(db, 'jump', { ...filter, status: filter.status ?? ['ACCEPTED'] });
  const groups = [...groupBy(jumps, ({ entry }) => entry.code)].flatMap(([code, own]) =>
    [...byPoint(own, (text) => clashes.push({ code, text }))].map(([point, some]) => ({ code, point, some })),
  );
  const rows = groups.flatMap(({ code, point, some }) =>
    validitiesOf(
      { code, point },
      withoutTwins(some.map(({ entry }) => ({ ...entry, note: withCause(entry.note, entry.cause) }))),
    ),
  );
  // SITE/ID keeps the tie of entries to their station.
  const sites = groups.flatMap(({ point, some }) => {
    const station = some.find(({ entry }) => entry.recordId !== null)?.stations[0];
    return station?.domes ? [{ ...station, point, xyz: placeOf(station) }] : [];
  });
  const warnings =
    clashes.length > 0
      ? [
          notice(
            'POINT_CODE_CHANGED',
            `Stations that share a code and a point code get another point code: ${listed(clashes.map(({ text }) => text))}.`,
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

/** A SINEX list has the accepted jumps unless `status` says otherwise, and a CSV file every entry. */
export function exportTable(
  db: Db,
  { format, ...filter }: EntryFilter & { readonly format: 'SINEX' | 'CSV' },
): Promise<TableExport> {
  return format === 'SINEX' ? asSinex(db, filter) : asCsv(db, filter);
}
