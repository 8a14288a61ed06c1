// Chooses reference stations for a network: stations that fit the target well and are spread widely.

import { type Box, pageStations, placeOf } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { listed } from '../../../errors/listed.js';
import { largestAmplification, spacings } from '../../../geodesy/alignment/reference-geometry.js';
import { isGlobal } from '../../../geodesy/combination/tight-datum.js';
import { arc, EARTH_RADIUS } from '../../../geodesy/coordinates/ellipsoid.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import { geometryFault, HELMERT_PARAMETERS } from '../../../geodesy/coordinates/helmert.js';
import { median, sum } from '../../../geodesy/numerics/statistics.js';
import { centroid, norm, type Vec3 } from '../../../geodesy/numerics/vector.js';
import { spreadOut } from '../../../geodesy/stations/spread.js';
import { requireNetwork, requireTable } from '../../1-base/lookup/lookup.js';
import { requireOrdered, validBox } from '../../1-base/lookup/user-input.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { ALIGNMENT_DEFAULTS, resolveAlignment } from '../align/request.js';
import { measurePerformance, type ReferencePerformance, sampledSolutions } from './performance.js';

export interface ReferenceAdviceRequest {
  readonly network: string;
  /** The target. Exactly one of `frame` and `alignTo` is given. */
  readonly frame?: string;
  readonly alignTo?: string;
  readonly count: number;
  readonly box?: Box;
  readonly from?: Epoch;
  readonly to?: Epoch;
  readonly table: string;
}

export interface ReferenceAdvice {
  /** In the order in which they were chosen, so that the first few are well spread too. */
  readonly stations: readonly (ReferencePerformance & { readonly spacing: number })[];
  /** The mean distance from a chosen station to the nearest other one, in metres. */
  readonly meanSpacing: number;
  readonly amplification: number | null;
  readonly candidateCount: number;
  readonly solutionCount: number;
  readonly warnings: readonly Notice[];
}

const MOST_COUNT = 1000;
const MOST_CANDIDATES = 100_000;
/**
 * A well-behaved station has at least this share of use and at most this misfit, as multiples of the median station's.
 */
const WELL_BEHAVED = { usedShare: 0.75, misfit: 2 };
/** Each accepted jump multiplies a station's merit by this. */
const MERIT_PER_JUMP = 0.7;
/**
 * If errors at the reference stations grow by more than this factor, the datum at some station is less certain than a
 * single reference station's position.
 */
const WEAK_AMPLIFICATION = 1.5;
/** This many reference stations or fewer get a warning, since a continental network needs more. */
const FEW_STATIONS = 10;
/**
 * The stations lie on one side of the Earth if their centroid is further than this from the geocentre, in Earth radii.
 * The centroid of stations over one hemisphere is at 0.5.
 */
const ONE_SIDED_CENTROID = 0.3;

/** The up component is divided by three, since it is about three times as noisy. */
function misfitOf({ rmsEnu: [east, north, up] }: ReferencePerformance): number {
  return Math.hypot(east, north, up / 3);
}

function geometryWarnings(chosen: readonly Vec3[], networkPositions: readonly Vec3[], amplification: number): Notice[] {
  const warnings: Notice[] = [];
  if (geometryFault(chosen, HELMERT_PARAMETERS))
    warnings.push(
      notice(
        'WEAK_GEOMETRY',
        'Weak geometry: the stations are too few or nearly in a line, so an alignment cannot estimate a rotation from them. Choose more stations, or a larger region.',
      ),
    );
  else if (amplification > WEAK_AMPLIFICATION)
    warnings.push(
      notice(
        'WEAK_GEOMETRY',
        `Weak geometry: an error at the reference stations grows ${amplification.toFixed(1)} times at the network's furthest station. Choose a target whose stations cover more of the network.`,
      ),
    );
  if (isGlobal(networkPositions) && norm(centroid(chosen)) > ONE_SIDED_CENTROID * EARTH_RADIUS)
    warnings.push(
      notice(
        'WEAK_GEOMETRY',
        'Weak geometry: the stations lie mostly on one side of the Earth, so the translations and the scale are poorly separated.',
      ),
    );
  if (chosen.length <= FEW_STATIONS)
    warnings.push(
      notice(
        'FEW_REFERENCES',
        `With ${chosen.length} stations, a single bad station has a large effect on the alignment. A continental network needs more than ${FEW_STATIONS}.`,
      ),
    );
  return warnings;
}

export async function adviseReferences(
  workspace: Workspace,
  request: ReferenceAdviceRequest,
): Promise<ReferenceAdvice> {
  const { db } = workspace;
  const { frame, alignTo, count, box, from, to } = request;
  requireOrdered(from, to);
  if (!(Number.isInteger(count) && count >= 3 && count <= MOST_COUNT))
    throw new DensifyError('BAD_USER_INPUT', `count must be a whole number from 3 to ${MOST_COUNT}.`);
  if ((frame === undefined) === (alignTo === undefined))
    throw new DensifyError(
      'BAD_USER_INPUT',
      'Choosing reference stations needs one target. Give either a frame or a network to align to.',
    );
  const network = await requireNetwork(db, request.network);
  const alignment = await resolveAlignment(db, { ...ALIGNMENT_DEFAULTS, frame, network: alignTo }, [network.id]);
  const filter = { networkId: network.id, box: box && validBox(box), includeFrameOnly: false };
  const { items: stations } = await pageStations(db, filter, MOST_CANDIDATES, undefined);
  if (stations.length === 0)
    throw new DensifyError('NOT_FOUND', `${network.name} has no station${box ? ' in that box' : ''}.`);
  const solutions = await sampledSolutions(workspace, network, from, to);
  const tableId = (await requireTable(db, request.table)).id;
  const { performances, solutionCount } = await measurePerformance(workspace, solutions, stations, alignment, tableId);

  const [typicalShare, typicalMisfit] = [
    median(performances.map((one) => one.usedShare)),
    median(performances.map(misfitOf)),
  ];
  const candidates = performances.map((performance) => {
    const misfit = misfitOf(performance) / typicalMisfit || 1;
    return {
      ...performance,
      xyz: placeOf(performance.station),
      merit: (performance.usedShare * MERIT_PER_JUMP ** performance.jumpCount) / Math.max(1, misfit),
      isWellBehaved:
        performance.isRecent &&
        performance.usedShare >= WELL_BEHAVED.usedShare * typicalShare &&
        misfit <= WELL_BEHAVED.misfit,
    };
  });
  const [wellBehaved, others] = [true, false].map((value) =>
    candidates.filter(({ isWellBehaved }) => isWellBehaved === value),
  );
  const extend = (chosen: typeof wellBehaved, candidates: typeof wellBehaved): typeof wellBehaved =>
    spreadOut(candidates, ({ xyz }) => xyz, count, { chosen, meritOf: ({ merit }) => merit, separation: arc });
  const chosen = extend(extend([], wellBehaved), others);
  const [points, networkPositions] = [chosen.map(({ xyz }) => xyz), stations.map(placeOf)];
  const distances = spacings(points);
  const amplification = largestAmplification(points, networkPositions);
  const poorCodes = chosen.filter(({ isWellBehaved }) => !isWellBehaved).map(({ station }) => station.code);
  const unaligned = solutions.length - solutionCount;
  return {
    stations: chosen.map((performance, i) => ({ ...performance, spacing: distances[i] })),
    meanSpacing: sum(distances) / distances.length,
    amplification: Number.isFinite(amplification) ? amplification : null,
    candidateCount: performances.length,
    solutionCount,
    warnings: [
      ...(chosen.length < count
        ? [
            notice(
              'FEW_REFERENCES',
              `Only ${chosen.length} stations fit ${alignment.target.name}, which is fewer than were asked for.`,
            ),
          ]
        : []),
      ...(poorCodes.length > 0
        ? [
            notice(
              'POOR_REFERENCES',
              `Too few stations are well behaved, so these were chosen although they fit badly, have gaps or have no recent data: ${listed(poorCodes)}.`,
              poorCodes,
            ),
          ]
        : []),
      ...(unaligned > 0
        ? [
            notice(
              'SOLUTIONS_LEFT_OUT',
              `${unaligned} of the solutions could not be aligned, so the stations were judged without them.`,
            ),
          ]
        : []),
      ...geometryWarnings(points, networkPositions, amplification),
    ],
  };
}
