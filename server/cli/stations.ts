// The commands that import equipment histories, the DOMES catalogue and earthquakes.

import type { OriginalFile } from '../../db/files/files.js';
import type { Db } from '../../db/sql/connect.js';
import { storeDomesCatalogue } from '../../db/stations/domes.js';
import { DensifyError } from '../../errors/densify-error.js';
import type { SheetOptions } from '../../formats/csv/sheet.js';
import { inFile } from '../../formats/input/file-error.js';
import { readDomesCatalogue } from '../../formats/lists/domes.js';
import { readUserFile } from '../../jobs/1-base/files/read-file.js';
import { readerNotices } from '../../jobs/1-base/notices/builders.js';
import type { Notice } from '../../jobs/1-base/notices/notice.js';
import { importEarthquakes } from '../../jobs/2-archive/earthquakes/import.js';
import { importEquipment } from '../../jobs/2-archive/equipment/import.js';
import { findFiles } from '../../jobs/2-archive/ingest/paths.js';
import { withArchive } from './archive.js';
import { summingUp } from './notices.js';
import { count, note, print } from './output.js';

const SOURCES = { SITE_LOG: 'site log', SINEX: 'SINEX histories', STA: 'STA file' };

/** A file that cannot be read makes the command fail, but the other files are still imported. */
async function importEach(
  paths: readonly string[],
  read: (db: Db, file: OriginalFile) => Promise<{ line: string; warnings: readonly Notice[] }>,
): Promise<void> {
  const { files, problems } = await findFiles(paths);
  const fail = (message: string): void => {
    note(`error: ${message}`);
    process.exitCode = 1;
  };
  problems.forEach(fail);
  await withArchive(({ workspace: { db } }) =>
    summingUp('file', files.length, async (report) => {
      for (const path of files) {
        try {
          const { line, warnings } = await read(db, await readUserFile(path));
          report(warnings, path);
          print(`${path}: ${line}`);
        } catch (error) {
          if (!(error instanceof DensifyError)) throw error;
          fail(error.message);
        }
      }
    }),
  );
}

export function equipmentCommand(paths: string[]): Promise<void> {
  return importEach(paths, async (db, file) => {
    const { source, isNew, stationCount, warnings } = await importEquipment(db, { file });
    return {
      line: `${SOURCES[source]} of ${count(stationCount, 'station')}, ${isNew ? 'added' : 'already known'}`,
      warnings,
    };
  });
}

export function domesCommand(path: string): Promise<void> {
  return importEach([path], async (db, file) => {
    const { entries, warnings } = inFile(path, () => readDomesCatalogue(file.bytes));
    await storeDomesCatalogue(db, file, entries);
    return { line: count(entries.length, 'DOMES number'), warnings: readerNotices(warnings) };
  });
}

export function earthquakesCommand(paths: string[], options: SheetOptions): Promise<void> {
  return importEach(paths, async (db, file) => {
    const { addedCount, revisedCount, knownCount, warnings } = await importEarthquakes(db, { ...options, file });
    return {
      line: `${count(addedCount, 'earthquake')} added, ${revisedCount} revised, ${knownCount} already known`,
      warnings,
    };
  });
}
