import type { Db } from '../../db/connect.js';
import { editTables, ensureTable } from '../../db/curation-tables.js';
import { insertJumps, type JumpRow, jumpsOfCodes } from '../../db/jumps.js';
import { type Station, stationsNamed } from '../../db/stations.js';
import { inFile } from '../../formats/file-error.js';
import { type ListedJump, readDiscontinuities } from '../../formats/sinex/discontinuities.js';
import { listed } from '../../geodesy/error.js';
import { groupBy } from '../../geodesy/group-by.js';
import { isSameEvent } from '../../geodesy/jump.js';
import { requireNetwork } from '../lookup.js';
import { readUserFile } from '../read-file.js';
import { describeStation, heldBy, preferring } from '../station-refs.js';
import { validName } from '../user-text.js';
import { newJump } from './edit-jumps.js';
import { ownersOf } from './owners.js';

export interface ImportReport {
  readonly added: number;
  /** Of those added, how many wait for their station to be in a solution. */
  readonly waiting: number;
  /** Already in the table, or once there and since changed or removed. */
  readonly known: number;
  readonly warnings: readonly string[];
}

/** The table's earlier versions count too, so that a second import does not undo a curator's edit. */
function findKnown(
  jump: ListedJump,
  owner: Station | undefined,
  history: readonly JumpRow[],
  namesakes: readonly Station[],
): JumpRow | undefined {
  const isFor = (row: JumpRow): boolean =>
    owner ? ownersOf(row, namesakes, history).stations.includes(owner) : row.point === jump.point;
  return history.find((row) => isSameEvent(row.epoch, jump.epoch) && isFor(row));
}

/** Adds a SINEX discontinuity list to a table. `network` says whose station is meant where a code is shared. */
export async function importJumps(
  db: Db,
  path: string,
  options: { table: string; network?: string },
): Promise<ImportReport> {
  const file = await readUserFile(path);
  const list = inFile(path, () => readDiscontinuities(file.bytes));
  const byCode = groupBy(list.jumps, ({ code }) => code);
  const networkIds = options.network === undefined ? [] : [(await requireNetwork(db, options.network)).id];

  return editTables(db, async (transaction, recordedAt) => {
    const table = await ensureTable(transaction, validName('table', options.table));
    const stations = await stationsNamed(transaction, byCode.keys());
    const held = await heldBy(transaction, stations, networkIds);
    const namesakesByCode = groupBy(stations, ({ code }) => code);
    const historyByCode = groupBy(await jumpsOfCodes(transaction, table.id, byCode.keys(), 'ever'), ({ code }) => code);
    const rows: JumpRow[] = [];
    const [differing, undecided] = [new Set<string>(), new Set<Station>()];
    let known = 0;
    for (const [code, jumps] of byCode) {
      const namesakes = namesakesByCode.get(code) ?? [];
      const meant = preferring(
        namesakes.filter(({ inSolution }) => inSolution),
        ({ id }) => held.has(id),
      );
      for (const jump of jumps) {
        const owners = ownersOf({ point: jump.point, siteId: null }, meant, jumps);
        for (const station of owners.undecided) undecided.add(station);
        for (const owner of owners.stations.length > 0 ? owners.stations : [undefined]) {
          const same = findKnown(jump, owner, historyByCode.get(code) ?? [], namesakes);
          if (same) known++;
          else
            rows.push(
              newJump({
                ...jump,
                tableId: table.id,
                siteId: owner?.siteIds[0] ?? null,
                author: `import of ${file.name}`,
                recordedAt,
              }),
            );
          if (same && same.kind !== jump.kind) differing.add(code);
        }
      }
    }
    await insertJumps(transaction, rows);

    const warnings = [...list.warnings];
    for (const [code, some] of groupBy(undecided, (station) => station.code)) {
      warnings.push(
        `The jumps of ${code} act on no station, because ${some.map(describeStation).join(' and ')} share the code. Import again with --network, or use addJump.`,
      );
    }
    if (differing.size > 0)
      warnings.push(
        `The table has the same jump as another kind (POSITION or VELOCITY), and keeps its own: ${listed(differing)}.`,
      );
    return { added: rows.length, waiting: rows.filter(({ siteId }) => siteId === null).length, known, warnings };
  });
}
