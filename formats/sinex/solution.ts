import type { FreeSolution } from '../../geodesy/constraints/solve-free.js';
import { type Coordinates, type Covariance, stationBlocks } from '../../geodesy/coordinates/covariance.js';
import type { EarthEstimate } from '../../geodesy/coordinates/earth-estimate.js';
import { DAY, YEAR } from '../../geodesy/coordinates/epoch.js';
import { NOMINAL_SIGMA } from '../../geodesy/coordinates/weighting.js';
import type { Equipment } from '../../geodesy/equipment/equipment.js';
import { diagonal, type Matrix } from '../../geodesy/linalg/matrix.js';
import { median } from '../../geodesy/numerics/statistics.js';
import { diagonal3, distance, vec3 } from '../../geodesy/numerics/vector.js';
import { isCredibleVariance } from '../input/credible.js';
import { FileError } from '../input/file-error.js';
import {
  aboutFile,
  aboutStations,
  type SolutionNotice,
  type SolutionWarnings,
  solutionWarnings,
  stationNotices,
} from '../input/solution-notices.js';
import { requireOnEarth, type StationName } from '../input/station-name.js';
import { WrongFileError } from '../input/wrong-file.js';
import { splitBlocks } from './blocks.js';
import { readEarthEstimates } from './earth.js';
import { readSinexEquipment } from './equipment.js';
import {
  type ConstraintRemoval,
  estimateCovariance,
  freeFromCovariance,
  INDEFINITE,
  requireDefinite,
  stationCovariance,
} from './from-covariance.js';
import { freeFromNormals } from './from-normals.js';
import { type InputSolution, readInputs } from './history.js';
import { type Models, readModels } from './models.js';
import { type Period, periodOf, type StationTimes } from './period.js';
import { addMatrices, readOutline } from './read.js';
import type { Sinex, SinexHeader } from './sinex.js';
import { siteIndex, type XyzParameters, xyzParameters } from './stations.js';

export interface SolutionStation extends StationName, StationTimes {
  /** The station's solution number; empty if the file gives none. */
  readonly solution: string;
  /**
   * False if the file gives no sigma. The covariance then holds a typical sigma, so that the station can be weighted.
   */
  readonly hasSigma: boolean;
}

/** One epoch's station coordinates. A station with two solution numbers appears twice. */
export interface StationSolution extends SolutionWarnings {
  readonly header: SinexHeader;
  readonly period: Period;
  /** The solutions from which this one was combined, as far as the file lists them. */
  readonly inputs: readonly InputSolution[];
  readonly stations: readonly SolutionStation[];
  /** The equipment of each station, as far as the file states it. */
  readonly equipment: readonly (readonly Equipment[])[];
  readonly models: Models;
  readonly earth: readonly EarthEstimate[];
  readonly published: Coordinates;
  /** The coordinates without constraints. Present only if `constraints` is REMOVED. */
  readonly free?: Coordinates;
  readonly constraints: 'REMOVED' | 'NONE' | 'KEPT';
  /** True if the file states constraints on the parameters of its datum. Those constraints are not removed. */
  readonly hasInnerConstraints: boolean;
}

/** Metres. A free position further than this from the published one was not really observed. */
const LARGEST_RELEASE = 100;
/**
 * Metres: limits on the error that the file's rounding causes in the free coordinates. Above `noted` a warning is
 * given, and above `refused` the constraints are kept.
 */
const ROUNDING_ERROR = { noted: 1e-4, refused: 5e-3 };

export function refuseCumulative({ header, estimates, spans }: Sinex): void {
  const velocity = estimates.find(({ type }) => type.startsWith('VEL'));
  const lengths = [header, ...spans].map(({ start, end }) => (start === null || end === null ? 0 : end - start));
  if (velocity && (header.start === null || lengths.some((length) => length > YEAR))) {
    throw new WrongFileError(velocity.line, 'this is a multi-year solution with velocities.', {
      likelyKinds: ['frame'],
    });
  }
}

function remarks(messages: readonly string[]): SolutionNotice[] {
  return messages.map((message) => aboutFile('FILE_REMARK', message));
}

function sigmasOf(sinex: Sinex, station: XyzParameters): number[] {
  return station.rows.map((row) => sinex.estimates[row]?.sigma ?? 0);
}

function fromSigmaColumn(sinex: Sinex, stations: readonly XyzParameters[]): Covariance {
  const typical = median(stations.flatMap((station) => sigmasOf(sinex, station)).filter(Boolean)) || NOMINAL_SIGMA;
  return {
    kind: 'blocks',
    blocks: stations.map((station) => diagonal3(vec3((axis) => (sigmasOf(sinex, station)[axis] || typical) ** 2))),
  };
}

/** The median ratio of the matrix's sigmas to those in the sigma column. NaN if that column is empty. */
function sigmaRatio(sinex: Sinex, stations: readonly XyzParameters[], matrix: Matrix): number {
  const column = stations.flatMap((station) => sigmasOf(sinex, station));
  return median(
    diagonal(matrix)
      .map((variance, i) => Math.sqrt(variance) / column[i])
      .filter(Number.isFinite),
  );
}

/** The published covariance, if the file gives or implies a full one, and the outcome of removing the constraints. */
function matricesOf(
  sinex: Sinex,
  stations: readonly XyzParameters[],
  notices: SolutionNotice[],
): { published?: Matrix; removal: ConstraintRemoval } {
  const { estimateMatrix, normalMatrix } = sinex;
  const whole = estimateMatrix && estimateCovariance(sinex, estimateMatrix);
  const published = whole && stationCovariance(sinex, estimateMatrix, whole, stations);
  const ratio = published ? sigmaRatio(sinex, stations, published) : 1;
  if (Math.abs(Math.log(ratio)) > 0.1)
    notices.push(
      aboutFile(
        'SIGMA_MISMATCH',
        `The matrix's sigmas are ${ratio.toPrecision(3)} times those in the sigma column. The matrix is used.`,
      ),
    );

  const removal = whole && !normalMatrix ? freeFromCovariance(sinex, estimateMatrix, whole, stations) : undefined;
  // A successful removal of the constraints has already factored the matrix, and so shown that it is positive definite.
  if (published && removal?.kind !== 'free') requireDefinite(sinex, estimateMatrix, published, stations);
  if (removal) return { published, removal };
  if (normalMatrix) {
    const { free, constrained, warnings: unscaled } = freeFromNormals(sinex, normalMatrix, stations);
    notices.push(...unscaled.map((message) => aboutFile('SIGMA_SCALE_DOUBTFUL', message)));
    const isPublished = constrained && Math.abs(sigmaRatio(sinex, stations, constrained) - 1) < 0.05;
    return {
      published: published ?? (isPublished ? constrained : undefined),
      removal: free ? { kind: 'free', solution: free } : { kind: 'failed', why: INDEFINITE },
    };
  }
  if (sinex.normalVector.length > 0)
    throw new FileError(
      sinex.normalVector[0].line,
      'the file has NORMAL_EQUATION_VECTOR but no NORMAL_EQUATION_MATRIX.',
    );
  notices.push(
    aboutFile(
      'NO_COVARIANCE_MATRIX',
      'The file has no covariance matrix. Its sigmas are used as uncorrelated, and no constraints are removed.',
    ),
  );
  return { removal: { kind: 'unconstrained' } };
}

function describeStations(
  sinex: Sinex,
  stations: readonly XyzParameters[],
  hasMatrix: boolean,
  notices: SolutionNotice[],
): SolutionStation[] {
  const lookUp = siteIndex(sinex);
  const { start, end } = sinex.header;
  const described = stations.map((station) => {
    const { name, span } = lookUp(station);
    const stated = station.first.epoch;
    const inSpan = stated !== null && stated >= (start ?? stated) - DAY && stated <= (end ?? stated) + DAY;
    const dataEpoch = span?.mean ?? (inSpan ? stated : start !== null && end !== null ? (start + end) / 2 : stated);
    if (dataEpoch === null)
      throw new FileError(
        station.first.line,
        `station ${station.code} has no epoch, here or anywhere else in the file.`,
      );
    const hasSigma = hasMatrix || sigmasOf(sinex, station).every(Boolean);
    return {
      ...name,
      solution: station.solution,
      epoch: stated ?? dataEpoch,
      dataEpoch,
      start: span?.start ?? null,
      end: span?.end ?? null,
      hasSigma,
    };
  });
  notices.push(
    ...aboutStations(
      'NOT_IN_SITE_ID',
      'Missing from SITE/ID',
      stations.filter((station) => !lookUp(station).listed),
    ),
    ...stationNotices(described),
  );
  return described;
}

function statesInnerConstraints({ apriori }: Sinex): boolean {
  return apriori.some(({ type, sigma }) => /^(T[XYZ]|R[XYZ]|SC)$/.test(type) && sigma > 0);
}

function otherNotices(sinex: Sinex): SolutionNotice[] {
  const { estimates, estimateMatrix } = sinex;
  const notices: SolutionNotice[] = [];
  if (estimates.some(({ type }) => type.startsWith('VEL')))
    notices.push(aboutFile('FILE_REMARK', 'The file also estimates velocities. Only its positions are kept.'));
  if (estimateMatrix && statesInnerConstraints(sinex)) {
    notices.push(
      aboutFile(
        'INNER_CONSTRAINTS',
        'The file states inner constraints on its datum. They do not bend the network, and stay in place.',
      ),
    );
  }
  return notices;
}

/** The first station with a variance too large or too small to make a weight from. */
function firstWithIncredibleSigma(
  covariance: Covariance,
  stations: readonly XyzParameters[],
): XyzParameters | undefined {
  return stations[
    stationBlocks(covariance).findIndex((block) => ![0, 4, 8].every((at) => isCredibleVariance(block[at])))
  ];
}

/** Why a free solution is unusable although it could be computed. Undefined if it is usable. */
function faultOf(
  { xyz, covariance, roundingError }: FreeSolution,
  stations: readonly XyzParameters[],
): string | undefined {
  const runaway = stations.find(({ value }, i) => !(distance(xyz[i], value) < LARGEST_RELEASE));
  if (runaway) return `station ${runaway.code} would move by over ${LARGEST_RELEASE} m`;
  const unweighable = firstWithIncredibleSigma({ kind: 'full', matrix: covariance }, stations);
  if (unweighable) return `station ${unweighable.code} would have no credible sigma`;
  return roundingError > ROUNDING_ERROR.refused
    ? "they are too tight for the file's digits to restore the free coordinates"
    : undefined;
}

function checkedRemoval(
  removal: ConstraintRemoval,
  stations: readonly XyzParameters[],
  notices: SolutionNotice[],
): ConstraintRemoval {
  if (removal.kind === 'unconstrained') return removal;
  const why = removal.kind === 'failed' ? removal.why : faultOf(removal.solution, stations);
  if (why) {
    notices.push(
      aboutFile(
        'CONSTRAINTS_KEPT',
        `The constraints cannot be removed: ${why}. The published solution is used as it is, and may be distorted.`,
      ),
    );
    return { kind: 'failed', why };
  }
  if (removal.kind === 'free' && removal.solution.roundingError > ROUNDING_ERROR.noted) {
    notices.push(
      aboutFile(
        'CONSTRAINTS_ROUNDING',
        `The constraints are so tight that the file's digits restore the free coordinates only to about ${(1000 * removal.solution.roundingError).toFixed(1)} mm.`,
      ),
    );
  }
  return removal;
}

/** The stations of a SINEX solution, as published and free of constraints. */
function stationSolution(
  sinex: Sinex,
): Omit<StationSolution, 'inputs' | 'equipment' | 'models' | 'earth' | 'warnings'> {
  // A file may give normal equations alone. Its solution is then the free one.
  const hasEstimates = sinex.estimates.length > 0;
  const stations = xyzParameters(hasEstimates ? sinex.estimates : sinex.normalVector, 'STA');
  if (stations.length === 0) {
    throw new WrongFileError(null, 'it holds no station coordinates (STAX, STAY, STAZ).', {
      likelyKinds: ['jump list', 'post-seismic models'],
    });
  }
  if (hasEstimates) for (const { code, value, first } of stations) requireOnEarth(code, value, first.line);

  const notices = [...remarks(sinex.warnings), ...otherNotices(sinex)];
  let { published, removal } = matricesOf(sinex, stations, notices);
  let xyz = stations.map(({ value }) => value);
  if (!hasEstimates) {
    if (removal.kind !== 'free')
      throw new FileError(
        sinex.normalMatrix?.line ?? null,
        'the normal matrix is not positive definite, and there is no SOLUTION/ESTIMATE to fall back on.',
      );
    [xyz, published, removal] = [[...removal.solution.xyz], removal.solution.covariance, { kind: 'unconstrained' }];
    for (const [i, { code, first }] of stations.entries()) requireOnEarth(code, xyz[i], first.line);
  }
  removal = checkedRemoval(removal, stations, notices);
  const covariance: Covariance = published ? { kind: 'full', matrix: published } : fromSigmaColumn(sinex, stations);
  const odd = firstWithIncredibleSigma(covariance, stations);
  if (odd) throw new FileError(odd.first.line, `station ${odd.code} has a sigma too large or too small to be true.`);

  const described = describeStations(sinex, stations, published !== undefined, notices);
  return {
    header: sinex.header,
    period: periodOf(sinex.header, described),
    stations: described,
    published: { xyz, covariance },
    free:
      removal.kind === 'free'
        ? { xyz: removal.solution.xyz, covariance: { kind: 'full', matrix: removal.solution.covariance } }
        : undefined,
    constraints: ({ free: 'REMOVED', unconstrained: 'NONE', failed: 'KEPT' } as const)[removal.kind],
    hasInnerConstraints: statesInnerConstraints(sinex),
    notices,
  };
}

/**
 * Reads a SINEX solution, and removes its constraints. A cumulative solution is refused before its huge matrix is read.
 */
export function readSolution(bytes: Uint8Array): StationSolution {
  const file = splitBlocks(bytes);
  const outline = readOutline(file);
  refuseCumulative(outline);
  const solution = stationSolution(addMatrices(file, outline));
  const { equipmentOf, warnings } = readSinexEquipment(file);
  const { earth, warnings: unread } = readEarthEstimates(outline.estimates);
  return {
    ...solution,
    earth,
    models: readModels(file),
    inputs: readInputs(file),
    equipment: solution.stations.map((station, i) => equipmentOf(station, solution.published.xyz[i])),
    ...solutionWarnings([...solution.notices, ...remarks([...warnings, ...unread])]),
  };
}
