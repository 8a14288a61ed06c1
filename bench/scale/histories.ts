// Times queries for station histories over HTTP, and compares them with the bare SQL that reads the same rows.

import pg from 'pg';
import { gpsWeekStart, toIso } from '../../geodesy/coordinates/epoch.js';
import { type BenchNetwork, FIRST_WEEK } from '../support/archive.js';
import { countingProxy } from '../support/counting-proxy.js';
import { compare, medians, milliseconds } from '../support/timing.js';
import { type BenchServer, serve } from './server.js';

const REFERENCES = 50;
const COLUMNS = 'epoch eastMm northMm upMm';
const SIGMAS = 'sigmaEastMm sigmaNorthMm sigmaUpMm';

function codeOf({ prefixes, stations }: BenchNetwork, index: number): string {
  const each = stations / prefixes.length;
  return prefixes[Math.floor((index % stations) / each)] + String(index % each).padStart(3, '0');
}

/** A station that is not in the frame. The frame has every fifth station. */
function someStation(network: BenchNetwork, run: number): string {
  return codeOf(network, 35 * run + 1);
}

/** Each run has different reference stations, so that no run finds its alignments in the cache. */
function referencesOf(network: BenchNetwork, run: number): string[] {
  const step = network.stations / 5 / REFERENCES;
  return Array.from({ length: REFERENCES }, (_, i) => codeOf(network, 5 * (Math.floor(i * step) + run)));
}

function seriesOf(network: BenchNetwork, more: string, columns = COLUMNS): string {
  return `series(network: "${network.name}" ${more}) { columns { ${columns} } skipped { reason } }`;
}

function aligned(network: BenchNetwork, run: number, method = 'HELMERT'): string {
  return `alignment: { frame: "${network.name}", method: ${method}, stations: ${JSON.stringify(referencesOf(network, run))} }`;
}

function lastWeeks(network: BenchNetwork, count: number): string {
  return `from: "${toIso(gpsWeekStart(FIRST_WEEK + network.weeks - count))}"`;
}

async function askSeries(server: BenchServer, code: string, series: string, weeks: number): Promise<void> {
  type Data = { station: { series: { columns: { epoch: string[] } } } };
  const { length } = (await server.ask<Data>(`{ station(ref: "${code}") { ${series} } }`)).station.series.columns.epoch;
  if (length !== weeks) throw new Error(`${code} has ${length} points, and not ${weeks}`);
}

/** Asks for a station's last ten weeks. */
export function askShort(server: BenchServer, network: BenchNetwork, run: number): Promise<void> {
  return askSeries(server, someStation(network, run), seriesOf(network, lastWeeks(network, 10)), 10);
}

export async function benchHistories(server: BenchServer, databaseUrl: string, network: BenchNetwork): Promise<void> {
  const client = new pg.Client(databaseUrl);
  await client.connect();
  const recordIds = new Map((await client.query('select code, id from site')).rows.map(({ code, id }) => [code, id]));
  const bare = (columns: string, codes: readonly string[]): Promise<unknown> =>
    client.query(`select ${columns} from station_position where site_id = any($1) order by epoch`, [
      codes.map((code) => recordIds.get(code)),
    ]);
  const code = (run: number): string => someStation(network, run);
  const ask = (run: number, more = '', columns = COLUMNS): Promise<void> =>
    askSeries(server, code(run), seriesOf(network, more, columns), network.weeks);

  // The two sides of a comparison use different stations. Otherwise the second would find its pages in PostgreSQL's
  // cache.
  compare(
    'a whole history',
    await medians(
      200,
      (run) => ask(2 * run),
      (run) => bare('epoch, x, y, z', [code(2 * run + 1)]),
    ),
    '3',
  );
  compare(
    'the same with sigmas',
    await medians(
      200,
      (run) => ask(2 * run, '', `${COLUMNS} ${SIGMAS}`),
      (run) => bare('epoch, x, y, z, xx, xy, xz, yy, yz, zz', [code(2 * run + 1)]),
    ),
    '3',
  );
  compare(
    'aligned on 50, cold',
    await medians(
      15,
      (run) => ask(run, aligned(network, run)),
      (run) => bare('site_id, epoch, x, y, z', [code(run), ...referencesOf(network, run)]),
    ),
    '3',
  );
  compare(
    'warm, another station, over unaligned',
    await medians(
      200,
      (run) => ask(2 * run + 20, aligned(network, 0)),
      (run) => ask(2 * run + 21),
    ),
    '2',
  );
  const { matrixWeeks } = network;
  if (matrixWeeks > 0) {
    const series = (run: number): string =>
      seriesOf(
        network,
        `${lastWeeks(network, matrixWeeks)} ${aligned(network, run, 'MINIMUM_CONSTRAINTS')}`,
        `${COLUMNS} ${SIGMAS}`,
      );
    const [time] = await medians(10, (run) => askSeries(server, code(run), series(run), matrixWeeks));
    console.log(`  ${matrixWeeks} weeks by MINIMUM_CONSTRAINTS, with sigmas, cold: ${time.toFixed(0)} ms`);
  }
  await client.end();
}

/** Counts the SQL statements for the aligned histories of one station and of a hundred, with no cached alignment. */
export async function benchBatching(databaseUrl: string, network: BenchNetwork): Promise<void> {
  const proxy = await countingProxy(databaseUrl);
  const server = await serve(proxy.url, '--no-worker');
  for (const [run, count] of [1, 1, 100].entries()) {
    const query = `{ stations(filter: { network: "${network.name}" }, first: ${count}) { nodes { ${seriesOf(network, aligned(network, run))} } } }`;
    proxy.statements = 0;
    const time = await milliseconds(() => server.ask(query));
    if (run > 0) console.log(`  aligned histories of ${count}: ${proxy.statements} statements, ${time.toFixed(0)} ms`);
  }
  await server.stop();
  proxy.close();
}
