import { storeEarthquakes } from '../../../db/curation/earthquakes.js';
import type { OriginalFile } from '../../../db/files/files.js';
import type { Db } from '../../../db/sql/connect.js';
import type { SheetOptions } from '../../../formats/csv/sheet.js';
import { readEarthquakes } from '../../../formats/lists/earthquakes.js';
import { inUserFile } from '../../1-base/files/advice.js';
import { readerNotices } from '../../1-base/notices/builders.js';
import type { Notice } from '../../1-base/notices/notice.js';

export interface EarthquakeReport {
  readonly addedCount: number;
  readonly revisedCount: number;
  readonly knownCount: number;
  readonly warnings: readonly Notice[];
}

export async function importEarthquakes(
  db: Db,
  { file, ...options }: SheetOptions & { file: OriginalFile },
): Promise<EarthquakeReport> {
  const { earthquakes, warnings } = inUserFile(file.name, () => readEarthquakes(file.bytes, options));
  const { added, revised } = await storeEarthquakes(db, earthquakes);
  return {
    addedCount: added,
    revisedCount: revised,
    knownCount: earthquakes.length - added - revised,
    warnings: readerNotices(warnings),
  };
}
