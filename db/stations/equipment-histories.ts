// Equipment histories, as site logs, Bernese STA files and SINEX files give them.

import { type Selectable, sql } from 'kysely';
import { toIso } from '../../geodesy/coordinates/epoch.js';
import type { Equipment } from '../../geodesy/equipment/equipment.js';
import type { Vec3 } from '../../geodesy/numerics/vector.js';
import { insertFile, type OriginalFile, sha256 } from '../files/files.js';
import type { Db } from '../sql/connect.js';
import { insertRows, isAmong } from '../sql/expressions.js';
import { lock } from '../sql/locks.js';
import type { Tables } from '../sql/tables.js';
import { EQUIPMENT_ITEMS, LOGGED_POSITION } from '../stored/equipment.js';
import { shapeFor } from '../stored/shape.js';

type HistoryRow = Selectable<Tables['equipmentHistory']> & { readonly fileName: string };

/** One file's equipment history for one station. */
export interface StoredEquipmentHistory extends Omit<HistoryRow, 'xyz' | 'items'> {
  readonly xyz: Vec3 | null;
  readonly items: readonly Equipment[];
}

const STORED_ITEMS = shapeFor<StoredEquipmentHistory['items']>(EQUIPMENT_ITEMS);
const STORED_POSITION = shapeFor<StoredEquipmentHistory['xyz']>(LOGGED_POSITION);

/**
 * The newest history for each code, DOMES number and source, newest first. The file's own date decides, and among equal
 * dates the last import wins.
 */
export async function equipmentHistoriesOf(db: Db, codes: Iterable<string>): Promise<StoredEquipmentHistory[]> {
  const { rows } = await sql<HistoryRow>`
    select history.*, file.name as file_name from equipment_history history join file on file.id = file_id
    where history.id in (
      select distinct on (code, domes, source) id from equipment_history where ${isAmong('code', codes)}
      order by code, domes, source, prepared_at desc nulls last, id desc)
    order by prepared_at desc nulls last, history.id desc`.execute(db);
  return rows.map((row) => ({ ...row, xyz: STORED_POSITION.read(row.xyz), items: STORED_ITEMS.read(row.items) }));
}

/** Returns false, and stores nothing, if the same file has already been imported. */
export function storeEquipmentHistories(
  db: Db,
  file: OriginalFile,
  { source, preparedAt }: Pick<StoredEquipmentHistory, 'source' | 'preparedAt'>,
  stations: readonly Pick<StoredEquipmentHistory, 'code' | 'domes' | 'xyz' | 'items'>[],
): Promise<boolean> {
  return db.transaction().execute(async (transaction) => {
    await lock(transaction, 'curation');
    const same = await transaction
      .selectFrom('equipmentHistory')
      .innerJoin('file', 'file.id', 'fileId')
      .select('fileId')
      .where('sha256', '=', sha256(file.bytes))
      .limit(1)
      .executeTakeFirst();
    if (same) return false;
    const common = {
      file_id: await insertFile(transaction, file),
      source,
      prepared_at: preparedAt === null ? null : toIso(preparedAt),
    };
    await insertRows(
      transaction,
      'equipment_history',
      stations.map(({ code, domes, xyz, items }) => ({
        ...common,
        code,
        domes,
        xyz: STORED_POSITION.write(xyz),
        items: STORED_ITEMS.write(items),
      })),
    );
    return true;
  });
}
