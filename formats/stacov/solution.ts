import { type Covariance, stationBlocks } from '../../geodesy/coordinates/covariance.js';
import { DAY, gpsWeek, toIsoDate } from '../../geodesy/coordinates/epoch.js';
import { type Matrix, range, submatrix, zeros } from '../../geodesy/linalg/matrix.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { type Vec3, vec3 } from '../../geodesy/numerics/vector.js';
import { FileError } from '../input/file-error.js';
import { FILE_LIMITS } from '../input/limits.js';
import { plainText } from '../input/plain-text.js';
import { aboutFile, aboutStations, type SolutionNotice, solutionWarnings } from '../input/solution-notices.js';
import { codeIn, requireOnEarth } from '../input/station-name.js';
import type { StationSolution } from '../sinex/solution.js';
import type { SolutionFormat } from '../sinex/solution-format.js';
import { firstContradiction, isolateContradictions } from './correlations.js';
import { correlationKey, epochOf, isStacov, parseStacov, type Stacov } from './read.js';

interface StacovStation {
  readonly code: string;
  readonly xyz: Vec3;
  /** The indices of its X, Y and Z in the list of parameters. */
  readonly rows: readonly number[];
  readonly line: number;
}

const COORDINATE = /^(\S+) STA ([XYZ])$/;

function stationsIn({ parameters }: Stacov): StacovStation[] {
  const velocity = parameters.find(({ name }) => / VEL [XYZ]$/.test(name));
  if (velocity)
    throw new FileError(
      velocity.line.number,
      'this is a cumulative solution with velocities. Ingest the daily files that it was made from.',
    );
  const coordinates = parameters.flatMap(({ name, line }, row) => {
    const [, station, axis] = COORDINATE.exec(name) ?? [];
    return station ? [{ code: codeIn(line, station), axis, row, line: line.number }] : [];
  });
  if (coordinates.length === 0) throw new FileError(null, 'it holds no station coordinates (STA X, STA Y, STA Z).');
  return [...groupBy(coordinates, ({ code }) => code)].map(([code, own]) => {
    const inOrder = own.toSorted((a, b) => a.axis.localeCompare(b.axis));
    const { line } = own[0];
    if (inOrder.map(({ axis }) => axis).join('') !== 'XYZ')
      throw new FileError(line, `station ${code} must have STA X, STA Y and STA Z once each.`);
    const xyz = vec3((axis) => parameters[inOrder[axis].row].value);
    requireOnEarth(code, xyz, line);
    return { code, xyz, rows: inOrder.map(({ row }) => row), line };
  });
}

/**
 * The format has no closing line. A file counts as cut short if it has correlations, but lacks the one between the last
 * station's Y and Z.
 */
function refuseCutShort({ correlations }: Stacov, stations: readonly StacovStation[]): void {
  const hasOwn = ({ rows: [, y, z] }: StacovStation): boolean => correlations.has(correlationKey(y, z));
  const last = stations[stations.length - 1];
  if (correlations.size > 0 && !hasOwn(last))
    throw new FileError(null, `it was cut short: its correlations end before those of station ${last.code}.`);
}

function correlationMatrix({ correlations }: Stacov, stations: readonly StacovStation[]): Matrix {
  const rows = stations.flatMap((station) => station.rows);
  const matrix = zeros(rows.length);
  for (const [i, row] of rows.entries()) {
    for (const [j, col] of rows.entries())
      matrix.data[i * rows.length + j] = i === j ? 1 : (correlations.get(correlationKey(row, col)) ?? 0);
  }
  for (const [i, { code, line }] of stations.entries()) {
    if (
      firstContradiction(
        submatrix(
          matrix,
          range(3).map((axis) => 3 * i + axis),
        ),
      ) !== undefined
    )
      throw new FileError(line, `the correlations between X, Y and Z of station ${code} contradict one another.`);
  }
  return matrix;
}

function covarianceOf(file: Stacov, stations: readonly StacovStation[], notices: SolutionNotice[]): Covariance {
  const matrix = correlationMatrix(file, stations);
  notices.push(
    ...aboutStations(
      'CORRELATIONS_DROPPED',
      'These stations have impossible correlations with the others, as happens when one station is derived from another, so they count as uncorrelated with them',
      isolateContradictions(matrix).map((i) => stations[i]),
    ),
  );
  if (file.correlations.size === 0)
    notices.push(
      aboutFile('NO_COVARIANCE_MATRIX', 'The file has no correlations. Its sigmas are used as uncorrelated.'),
    );
  const sigmas = stations.flatMap(({ rows }) => rows.map((row) => file.parameters[row].sigma));
  const n = sigmas.length;
  const linksStations = matrix.data.some(
    (value, at) => value !== 0 && Math.floor(at / n / 3) !== Math.floor((at % n) / 3),
  );
  for (let at = 0; at < n * n; at++) matrix.data[at] *= sigmas[Math.floor(at / n)] * sigmas[at % n];
  const full = { kind: 'full', matrix } as const;
  return linksStations ? full : { kind: 'blocks', blocks: stationBlocks(full) };
}

/** One day's station coordinates from a GIPSY STACOV file. The format states no constraints, agency or DOMES numbers. */
export function readStacov(bytes: Uint8Array): StationSolution {
  const file = parseStacov(plainText(bytes, FILE_LIMITS.stacov));
  const stations = stationsIn(file);
  refuseCutShort(file, stations);
  const notices = aboutStations(
    'FILE_REMARK',
    'The file states an antenna offset for these stations, and their coordinates are taken as written, without it',
    file.offsetAntennas.map((name) => ({ code: name.slice(0, 4).toUpperCase() })),
  );
  const covariance = covarianceOf(file, stations, notices);
  const [epoch, start, end] = [epochOf(file), file.day, file.day + DAY];
  // Point positioning writes a file for each station and day. The slot then names the station, so that one station's
  // file is not taken for a revision of another's.
  const slot = stations.length === 1 ? `${toIsoDate(epoch)} of ${stations[0].code}` : toIsoDate(epoch);
  return {
    header: { version: 'STACOV', agency: '', created: null, start, end },
    period: { epoch, gpsWeek: gpsWeek(epoch), start, end, span: 'DAY', slot },
    inputs: [],
    stations: stations.map(({ code }) => ({
      code,
      point: '',
      domes: null,
      description: null,
      solution: '',
      epoch,
      dataEpoch: epoch,
      start,
      end,
      hasSigma: true,
    })),
    equipment: stations.map(() => []),
    models: {},
    earth: [],
    published: { xyz: stations.map(({ xyz }) => xyz), covariance },
    constraints: 'NONE',
    hasInnerConstraints: false,
    ...solutionWarnings(notices),
  };
}

export const STACOV: SolutionFormat = {
  kind: 'solution',
  name: 'a STACOV file',
  recognises: isStacov,
  read: readStacov,
};
