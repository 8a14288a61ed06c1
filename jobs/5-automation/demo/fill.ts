import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { listNetworks } from '../../../db/networks/networks.js';
import { writeSinex } from '../../../formats/sinex/write.js';
import { DEFAULT_TABLE } from '../../1-base/lookup/lookup.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { applyEarthquakes } from '../../2-archive/earthquakes/apply.js';
import { importEarthquakes } from '../../2-archive/earthquakes/import.js';
import { importEquipment } from '../../2-archive/equipment/import.js';
import { addFrame } from '../../2-archive/frames/add-frame.js';
import { ingest } from '../../2-archive/ingest/ingest.js';
import { importJumps } from '../../2-archive/tables/import.js';
import { changeDefault } from '../../3-analysis/align/default-alignment.js';
import { ALIGNMENT_DEFAULTS } from '../../3-analysis/align/request.js';
import { earthquakeCatalogue } from './earthquake.js';
import { DEMO_AUTHOR, queueFirstJobs } from './first-jobs.js';
import { frameFile } from './frame-file.js';
import {
  CENTRES,
  DEMO_FRAME,
  demoWorld,
  isInFrame,
  type SimulatedCentre,
  UNLISTED_JUMP,
  weeklySinex,
  worldWithoutEarthquake,
} from './scenario.js';
import { frameSinex, jumpRows } from './simulated-sinex.js';
import { siteLogs } from './site-logs.js';

/**
 * Writes the demo's simulated files into `folder`, and ingests them like any other files. If a run is interrupted, the
 * next run completes it.
 */
export async function fillDemo(
  workspace: Workspace,
  folder: string,
  onProgress: (done: number, total: number) => void,
): Promise<void> {
  const marker = join(folder, 'filled');
  if (existsSync(marker) && (await listNetworks(workspace.db)).length > 0) return;
  const world = demoWorld();
  const weeksOf = ({ missedWeeks = [] }: SimulatedCentre): number[] =>
    [...Array(world.weeks).keys()].filter((week) => !missedWeeks.includes(week));
  const total = CENTRES.flatMap(weeksOf).length;
  let done = 0;
  for (const centre of CENTRES) {
    const centreFolder = join(folder, centre.network.toLowerCase());
    await mkdir(centreFolder, { recursive: true });
    const files: string[] = [];
    for (const week of weeksOf(centre)) {
      const file = join(centreFolder, `${centre.network.toLowerCase()}-${world.firstWeek + week}.snx.gz`);
      await writeFile(file, gzipSync(writeSinex(weeklySinex(world, centre, week)), { level: 1 }));
      files.push(file);
    }
    for await (const report of ingest(workspace, files, centre)) {
      if (report.outcome === 'failed') throw new Error(report.message);
      onProgress(++done, total);
    }
  }

  const [framePath, jumpsPath] = ['simulated-frame.snx', 'simulated-jumps.snx'].map((name) => join(folder, name));
  await writeFile(framePath, frameFile(world, world.stations.filter(isInFrame)));
  // The discontinuity list and the site logs leave out the earthquake. Its jumps enter the curation table from the
  // catalogue.
  const withoutEarthquake = worldWithoutEarthquake();
  await writeFile(
    jumpsPath,
    writeSinex(
      { ...frameSinex(withoutEarthquake, withoutEarthquake.stations.filter(isInFrame)), spans: [], estimates: [] },
      jumpRows(withoutEarthquake.stations.filter(({ code }) => code !== UNLISTED_JUMP)),
    ),
  );
  await addFrame(workspace.db, DEMO_FRAME, framePath, undefined, 'ITRF2020');
  for (const { network } of CENTRES)
    await changeDefault(workspace.db, network, { ...ALIGNMENT_DEFAULTS, frame: DEMO_FRAME });
  await importJumps(workspace.db, jumpsPath, { table: DEFAULT_TABLE });
  for (const file of siteLogs(withoutEarthquake)) await importEquipment(workspace.db, { file });
  await importEarthquakes(workspace.db, { file: earthquakeCatalogue() });
  await applyEarthquakes(workspace.db, { table: DEFAULT_TABLE, author: DEMO_AUTHOR });
  await queueFirstJobs(workspace, world);
  await writeFile(marker, '');
}
