import { type Box, pageStations, placeOf } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { listed } from '../../../errors/listed.js';
import { largestAmplification, spacings } from '../../../geodesy/alignment/spread.js';
import { isGlobal } from '../../../geodesy/combination/health.js';
import { arc, EARTH_RADIUS } from '../../../geodesy/coordinates/ellipsoid.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import { geometryFault, HELMERT_PARAMETERS } from '../../../geodesy/coordinates/helmert.js';
import { median, sum } from '../../../geodesy/numerics/statistics.js';
import { centroid, norm, type Vec3 } from '../../../geodesy/numerics/vector.js';
import { spreadOut } from '../../../geodesy/stations/spread.js';
import { requireNetwork, requireTable } from '../../1-base/lookup/lookup.js';
import { requireOrdered, validBox } from '../../1-base/lookup/user-text.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { ALIGNMENT_DEFAULTS, resolveAlignment } from '../align/request.js';
import { recordsOf, sampledSolutions, type TrackRecord } from './records.js';

export interface AdviceRequest {
  readonly network: string;
  /** The target: one of the two. */
  readonly frame?: string;
  readonly alignTo?: string;
  readonly count: number;
  readonly box?: Box;
  readonly from?: Epoch;
  readonly to?: Epoch;
  readonly table: string;
}

export interface Advice {
  /** In the order of choice, so that the first few are spread too. */
  readonly stations: readonly (TrackRecord & { readonly spacing: number })[];
  /** Metres. */
  readonly meanSpacing: number;
  readonly amplification: number | null;
  readonly candidateCount: number;
  readonly solutionCount: number;
  readonly warnings: readonly Notice[];
}

const MOST_COUNT = 1000;
const MOST_CANDIDATES = 100_000;
/** Over the median station's. */
const SOUND = { usedShare: 0.75, misfit: 2 };
/** The merit left after each jump. */
const PER_JUMP = 0.7;
/** Past this, some station's datum is less sure than a single reference station is. */
const WEAK_AMPLIFICATION = 1.5;
/** A continent wants more. */
const FEW = 10;
/** In Earth radii. The centroid of stations over one hemisphere is at 0.5. */
const LOPSIDED = 0.3;

/** Up counts a third, since it is about three times as noisy. */
function misfitOf({ rmsEnu: [east, north, up] }: TrackRecord): number {
  return Math.hypot(east, north, up / 3);
}

function geometryWarnings(chosen: readonly Vec3[], served: readonly Vec3[], amplification: number): Notice[] {
  const warnings: Notice[] = [];
  if (geometryFault(chosen, HELMERT_PARAMETERS))
    warnings.push(
      notice(
        'WEAK_GEOMETRY',
        'Weak geometry: the stations are too few or nearly in a line, so no alignment takes them for a rotation.',
      ),
    );
  else if (amplification > WEAK_AMPLIFICATION)
    warnings.push(
      notice(
        'WEAK_GEOMETRY',
        `Weak geometry: an error at the reference stations grows ${amplification.toFixed(1)} times at the furthest station that they serve.`,
      ),
    );
  if (isGlobal(served) && norm(centroid(chosen)) > LOPSIDED * EARTH_RADIUS)
    warnings.push(
      notice(
        'WEAK_GEOMETRY',
        'Weak geometry: the stations lie mostly on one side of the Earth, so translations and scale mix.',
      ),
    );
  if (chosen.length <= FEW)
    warnings.push(
      notice(
        'FEW_REFERENCES',
        `With ${chosen.length} stations, one bad one weighs heavily. A continent wants more than ${FEW}.`,
      ),
    );
  return warnings;
}

export async function adviseReferences(workspace: Workspace, request: AdviceRequest): Promise<Advice> {
  const { db } = workspace;
  const { frame, alignTo, count, box, from, to } = request;
  requireOrdered(from, to);
  if (!(Number.isInteger(count) && count >= 3 && count <= MOST_COUNT))
    throw new DensifyError('BAD_USER_INPUT', `count must be a whole number from 3 to ${MOST_COUNT}.`);
  if ((frame === undefined) === (alignTo === undefined))
    throw new DensifyError('BAD_USER_INPUT', 'Advice needs one target: a frame, or a network to align to.');
  const network = await requireNetwork(db, request.network);
  const alignment = await resolveAlignment(db, { ...ALIGNMENT_DEFAULTS, frame, network: alignTo }, [network.id]);
  const filter = { networkId: network.id, box: box && validBox(box), includeFrameOnly: false };
  const { items: stations } = await pageStations(db, filter, MOST_CANDIDATES, undefined);
  if (stations.length === 0)
    throw new DensifyError('NOT_FOUND', `${network.name} has no station${box ? ' in that box' : ''}.`);
  const solutions = await sampledSolutions(workspace, network, from, to);
  const tableId = (await requireTable(db, request.table)).id;
  const { records, solutionCount } = await recordsOf(workspace, solutions, stations, alignment, tableId);

  const [typicalShare, typicalMisfit] = [median(records.map((one) => one.usedShare)), median(records.map(misfitOf))];
  const candidates = records.map((record) => {
    const misfit = misfitOf(record) / typicalMisfit || 1;
    return {
      ...record,
      xyz: placeOf(record.station),
      merit: (record.usedShare * PER_JUMP ** record.jumpCount) / Math.max(1, misfit),
      isSound: record.isRecent && record.usedShare >= SOUND.usedShare * typicalShare && misfit <= SOUND.misfit,
    };
  });
  const [sound, doubtful] = [true, false].map((wanted) => candidates.filter(({ isSound }) => isSound === wanted));
  const extend = (chosen: typeof sound, candidates: typeof sound): typeof sound =>
    spreadOut(candidates, ({ xyz }) => xyz, count, { chosen, meritOf: ({ merit }) => merit, separation: arc });
  const chosen = extend(extend([], sound), doubtful);
  const [points, served] = [chosen.map(({ xyz }) => xyz), stations.map(placeOf)];
  const gaps = spacings(points);
  const amplification = largestAmplification(points, served);
  const weak = chosen.filter(({ isSound }) => !isSound).map(({ station }) => station.code);
  const unaligned = solutions.length - solutionCount;
  return {
    stations: chosen.map((record, i) => ({ ...record, spacing: gaps[i] })),
    meanSpacing: sum(gaps) / gaps.length,
    amplification: Number.isFinite(amplification) ? amplification : null,
    candidateCount: records.length,
    solutionCount,
    warnings: [
      ...(chosen.length < count
        ? [notice('FEW_REFERENCES', `Only ${chosen.length} stations fit ${alignment.target.name}.`)]
        : []),
      ...(weak.length > 0
        ? [
            notice(
              'POOR_REFERENCES',
              `Too few stations are well behaved, so these are taken although they misfit, have gaps or have stopped: ${listed(weak)}.`,
              weak,
            ),
          ]
        : []),
      ...(unaligned > 0
        ? [notice('SOLUTIONS_LEFT_OUT', `Solutions that could not be aligned do not count: ${unaligned}.`)]
        : []),
      ...geometryWarnings(points, served, amplification),
    ],
  };
}
