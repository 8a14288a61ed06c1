// Reads real networks for the hold-back test. Each gives all its positions, which serve as the truth, and files of its
// data up to any date.

import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { epochOf, parseStacov } from '../../formats/stacov/read.js';
import { DEGREE, enuRotation, fromGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { DAY, type Epoch, toDecimalYear } from '../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { add, rotateBack, type Vec3, vec3 } from '../../geodesy/numerics/vector.js';

export interface ObservedPosition {
  readonly epoch: Epoch;
  readonly xyz: Vec3;
}

export interface RealNetwork {
  readonly name: string;
  /** By station code, oldest first. */
  readonly points: ReadonlyMap<string, readonly ObservedPosition[]>;
  /** The jumps that the network's analyst has listed. */
  readonly jumps: readonly { readonly code: string; readonly epoch: Epoch; readonly cause: string }[];
  /** The paths of files that hold the network's data before the epoch, and nothing later. */
  filesBefore(epoch: Epoch): string[];
}

export const FRAME = 'ITRF2014';

function rowsOf(path: string, separator = ','): string[][] {
  const lines = readFileSync(path, 'utf8').trim().split(/\r?\n/);
  return lines.slice(1).map((line) => line.split(separator));
}

/** A row of NGL's txyz2, without sigmas. */
function seriesRow(code: string, { epoch, xyz }: ObservedPosition): string {
  const [, day, month, year] = new Date(epoch).toUTCString().toUpperCase().split(' ');
  const coordinates = xyz.map((value) => value.toFixed(5)).join(' ');
  return `${code} ${year.slice(2)}${month}${day} ${toDecimalYear(epoch).toFixed(4)} ${coordinates} 0 0 0 0 0 0 0\n`;
}

function seriesBefore(points: RealNetwork['points'], folder: string, epoch: Epoch): string[] {
  mkdirSync(folder, { recursive: true });
  return [...points].flatMap(([code, all]) => {
    const rows = all.filter((point) => point.epoch < epoch).map((point) => seriesRow(code, point));
    if (rows.length === 0) return [];
    const path = join(folder, `${code}.txyz2`);
    writeFileSync(path, rows.join(''));
    return [path];
  });
}

/**
 * SIRGAS's weekly series in east, north and up. Its changes of frame in 2011 and 2017 remain in the data, and the
 * archive is not told of them.
 */
export function sirgas(realData: string, folder: string, everyNthStation = 1): RealNetwork {
  execFileSync('tar', ['xzf', join(realData, 'sirgas-weekly.tar.gz'), '-C', folder]);
  const stations = rowsOf(join(realData, 'sirgas-stations.csv')).filter((_, i) => i % everyNthStation === 0);
  const points = new Map(
    stations.map(([code, latitude, longitude, height]) => {
      const start = fromGeodetic({ latitude: +latitude * DEGREE, longitude: +longitude * DEGREE, height: +height });
      const own = rowsOf(join(folder, 'sirgas', `${code}.csv`)).map(([date, ...mm]) => ({
        epoch: Date.parse(date) + DAY / 2,
        xyz: add(
          start,
          rotateBack(
            enuRotation(start),
            vec3((axis) => +mm[axis] / 1000),
          ),
        ),
      }));
      return [code, own];
    }),
  );
  const jumps = rowsOf(join(realData, 'sirgas-jumps.csv'), ';')
    .filter(([code, , , , , , isUsed]) => isUsed === '1' && points.has(code))
    .map(([code, date, , isEarthquake]) => ({
      code,
      epoch: Date.parse(date),
      cause: isEarthquake === '1' ? 'EARTHQUAKE' : 'UNKNOWN',
    }));
  return { name: 'SIRGAS', points, jumps, filesBefore: (epoch) => seriesBefore(points, join(folder, 'series'), epoch) };
}

/** GIPSY solutions, about one a week. */
export function thailand(realData: string, folder: string): RealNetwork {
  execFileSync('tar', ['xzf', join(realData, 'thailand-stacov.tar.gz'), '-C', folder]);
  const files = readdirSync(join(folder, 'thailand')).map((name) => {
    const path = join(folder, 'thailand', name);
    const stacov = parseStacov(readFileSync(path));
    return { path, epoch: epochOf(stacov), values: new Map(stacov.parameters.map((one) => [one.name, one.value])) };
  });
  const all = files
    .toSorted((a, b) => a.epoch - b.epoch)
    .flatMap(({ epoch, values }) =>
      [...values.keys()]
        .filter((name) => name.endsWith(' STA X'))
        .map((name) => name.split(' ')[0])
        .map((code) => ({ code, epoch, xyz: vec3((axis) => Number(values.get(`${code} STA ${'XYZ'[axis]}`))) })),
    );
  return {
    name: 'THAI',
    points: groupBy(all, ({ code }) => code),
    jumps: [],
    filesBefore: (cut) => files.filter(({ epoch }) => epoch < cut).map(({ path }) => path),
  };
}
