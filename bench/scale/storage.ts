// Measures the time and memory of an ingest, and the disk space that positions and matrices take.

import { execFile } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { sql } from 'kysely';
import type { Db } from '../../db/sql/connect.js';
import { type BenchNetwork, FIRST_WEEK } from '../support/archive.js';
import { milliseconds } from '../support/timing.js';
import { MAIN } from './server.js';

const REPORT_PEAK = "data:text/javascript,process.on('exit',()=>console.log('peak',process.resourceUsage().maxRSS))";

/**
 * Times `densify ingest` from start to exit, each time into a new archive: first with a fifth of the weeks that have a
 * matrix, and then with all of them.
 */
export async function benchIngest(folder: string, { name, weeks, matrixWeeks }: BenchNetwork): Promise<void> {
  for (const count of [Math.ceil(matrixWeeks / 5), matrixWeeks]) {
    const files = Array.from({ length: count }, (_, i) =>
      join(folder, name, `${FIRST_WEEK + weeks - count + i}.snx.gz`),
    );
    const env = { ...process.env, DATABASE_URL: '', DENSIFY_DATA: await mkdtemp(join(folder, 'ingest-')) };
    const densify = (...args: string[]): Promise<{ stdout: string }> =>
      promisify(execFile)(process.execPath, ['--import', REPORT_PEAK, MAIN, ...args], { env });
    await densify('token', 'list');
    let peak = 0;
    const time = await milliseconds(async () => {
      peak = Number(/peak (\d+)\s*$/.exec((await densify('ingest', ...files)).stdout)?.[1]) * 1024;
    });
    console.log(`  ingest of ${count} files: ${(time / 1000).toFixed(1)} s, peak memory ${(peak / 1e6).toFixed(0)} MB`);
    await rm(env.DENSIFY_DATA, { recursive: true });
  }
}

/** The sizes include the indexes. */
export async function printStorage(db: Db): Promise<void> {
  const { rows } = await sql<Record<string, number>>`select
    pg_total_relation_size('station_position') / (select count(*) from station_position) as position,
    pg_total_relation_size('covariance_row') / (select count(distinct solution_id) from covariance_row) as matrices,
    (select avg(size)::bigint from file join solution on file_id = file.id where has_published_matrix) as file,
    (select (sum(size) / sum(station_count))::bigint from file join solution on file_id = file.id where not has_published_matrix) as plain,
    pg_database_size(current_database()) as whole`.execute(db);
  const { position, matrices, file, plain, whole } = rows[0];
  const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;
  console.log(`  a position: ${position} bytes, and ${plain} of a file without a matrix`);
  console.log(`  a week with a matrix: ${megabytes(matrices)} of covariances, ${megabytes(file)} of file`);
  console.log(`  the database: ${megabytes(whole)}`);
}
