// Fits one station's history on its own: with the stack's model but no Helmert parameters, or with MIDAS.

import { trajectories } from '../../../db/frames/frames.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { enuRotation } from '../../../geodesy/coordinates/ellipsoid.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import { HELMERT_PARAMETERS } from '../../../geodesy/coordinates/helmert.js';
import { NOMINAL_SIGMA } from '../../../geodesy/coordinates/weighting.js';
import { median } from '../../../geodesy/numerics/statistics.js';
import { fromSigmas, rotateBlockBack, vec3, ZERO } from '../../../geodesy/numerics/vector.js';
import { blockSolver } from '../../../geodesy/stack/block-solver.js';
import { type DatasetSpan, rowsClearOfEarthquakes } from '../../../geodesy/stack/earthquake-rows.js';
import { type Observations, toColumns } from '../../../geodesy/stack/observations.js';
import { planStack } from '../../../geodesy/stack/plan.js';
import { solveStack } from '../../../geodesy/stack/stack.js';
import { earthquakesIn } from '../../../geodesy/stations/jump.js';
import { type Midas, midas } from '../../../geodesy/trajectory/midas.js';
import { requireFrame, requireTable } from '../../1-base/lookup/lookup.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { earthquakesAffecting } from '../../2-archive/earthquakes/affecting.js';
import { standsInFrame } from '../../2-archive/frames/stated-frames.js';
import { containedInWeeks } from '../../2-archive/solutions/same-data.js';
import { acceptedJumps } from '../../2-archive/tables/owners.js';
import type { FittedMotion } from '../velocities/field.js';
import { toFittedMotion } from '../velocities/fitted-motion.js';
import { knownMotion, type ModelRequest, modelOptions } from '../velocities/options.js';
import type { FreshResult } from '../velocities/result.js';
import { stationWarnings } from '../velocities/station-warnings.js';
import type { HistoryPoint, PositionHistory } from './load.js';

export interface TrajectoryRequest extends ModelRequest {
  /** The frame whose post-seismic models are used. By default, the frame to which the history is aligned. */
  readonly frame?: string;
}

export interface TrajectoryTask {
  readonly station: Station;
  readonly table: string;
  readonly request: TrajectoryRequest;
  readonly observations: Observations;
  readonly solutions: readonly DatasetSpan[];
  readonly warnings: readonly Notice[];
}

/**
 * No point's sigma is taken as less than the median sigma divided by this. Without a floor, a reference station of a
 * tight alignment would have a sigma of zero, and infinite weight.
 */
const SIGMA_FLOOR_DIVISOR = 10;

/** The points outside the outlier periods. A daily solution is left out if the history also has its weekly solution. */
function usablePoints({ points }: PositionHistory): HistoryPoint[] {
  const contained = containedInWeeks([...new Set(points.map(({ solution }) => solution))]);
  return points.filter(({ outlier, solution }) => !outlier && !contained.has(solution));
}

function historyWarnings({ station, request, points, skipped, warnings }: PositionHistory): Notice[] {
  const isLoose = !request.alignment && points.some(({ solution }) => !standsInFrame(solution));
  return [
    ...(isLoose
      ? [
          notice(
            'NOT_ALIGNED',
            'The series is not aligned, so the result has whatever datum each solution was published in. Ask for an alignment.',
            [station.code],
          ),
        ]
      : []),
    ...(skipped.length > 0
      ? [
          notice('SOLUTIONS_LEFT_OUT', `${skipped.length} solutions could not be aligned, and give no point.`, [
            station.code,
          ]),
        ]
      : []),
    ...warnings,
  ];
}

export async function fitStation(
  db: Db,
  { station, request, observations, ...task }: TrajectoryTask,
): Promise<FreshResult<FittedMotion>> {
  const table = await requireTable(db, task.table);
  const { jumps, undecided } = await acceptedJumps(db, table.id, [station]);
  const loaded = request.frame === undefined ? undefined : await requireFrame(db, request.frame);
  const frame = loaded && (await trajectories(db, loaded.id, station.recordIds)).get(station.id);
  const options = modelOptions(request);
  const ownJumps = jumps.get(station.id) ?? [];
  const stackStation = {
    id: station.id,
    rows: rowsClearOfEarthquakes(observations, task.solutions)(
      observations.record.map((_, row) => row),
      options.relaxation ? earthquakesIn(ownJumps) : [],
    ),
    jumps: ownJumps,
    earthquakes: (await earthquakesAffecting(db, [station])).get(station.id),
    frame,
    isDatum: false,
  };
  const plan = planStack({
    ...options,
    weighting: 'STATION',
    parameters: HELMERT_PARAMETERS,
    estimateVarianceFactors: false,
    observations,
    solutions: [...new Set(observations.solution)].map((id) => ({ id, network: 0, standsInFrame: true })),
    stations: [{ ...stackStation, known: knownMotion(request, frame) }],
  });
  const stack = solveStack(plan, blockSolver(plan), 1);
  const names = { frame: loaded?.name ?? '', table: table.name, codeOf: () => station.code, undecidedJumps: undecided };
  const warnings = [...task.warnings, ...stationWarnings(plan, stack, names)];
  return {
    field: toFittedMotion(plan, stack, new Map([[station.id, station]]), [station], warnings),
    residuals: stack.residuals,
  };
}

/** Fits the trajectory model in a thread. The history must have been loaded with its sigmas. */
export async function trajectoryOf(
  { threads }: Workspace,
  history: PositionHistory,
  request: TrajectoryRequest,
): Promise<FreshResult<FittedMotion>> {
  const { station } = history;
  const points = usablePoints(history);
  if (points.length === 0) {
    const why =
      history.skipped[0]?.reason ??
      'Check the arguments network, from and to, and the outlier periods of the curation table.';
    throw new DensifyError('CANNOT_STACK', `The series of ${station.code} has no point to fit. ${why}`);
  }
  const rotation = enuRotation(history.origin);
  const typical = vec3((axis) => median(points.flatMap(({ sigmaEnu }) => sigmaEnu?.[axis] ?? [])) || NOMINAL_SIGMA);
  const observations = toColumns(
    points.map(({ solution, epoch, dataEpoch, xyz, sigmaEnu }, entry) => {
      const sigmas = vec3((axis) => Math.max((sigmaEnu ?? typical)[axis], typical[axis] / SIGMA_FLOOR_DIVISOR));
      return {
        solution: solution.id,
        record: station.recordIds[0],
        entry,
        epoch,
        dataEpoch,
        xyz,
        block: rotateBlockBack(rotation, fromSigmas(sigmas, ZERO)),
      };
    }),
  );
  const frame = request.frame ?? history.request.alignment?.frame;
  return threads.run(fitStation, {
    station,
    table: history.request.table,
    request: { ...request, frame },
    observations,
    solutions: [...new Set(points.map(({ solution }) => solution))].map(({ id, kind, dataStart, dataEnd }) => ({
      id,
      kind,
      dataStart,
      dataEnd,
    })),
    warnings: historyWarnings(history),
  });
}

export interface MidasVelocity extends Midas {
  readonly warnings: readonly Notice[];
}

/**
 * With `useJumps`, no pair of points spans an accepted jump of the table. Returns undefined if there are too few pairs.
 */
export async function midasOf(db: Db, history: PositionHistory, useJumps: boolean): Promise<MidasVelocity | undefined> {
  const { station, request } = history;
  const table = await requireTable(db, request.table);
  const jumps: Epoch[] = useJumps
    ? ((await acceptedJumps(db, table.id, [station])).jumps.get(station.id) ?? []).map(({ epoch }) => epoch)
    : [];
  const points = usablePoints(history);
  const found = midas(
    points.map(({ epoch }) => epoch),
    points.map(({ enu }) => enu),
    jumps,
  );
  return found && { ...found, warnings: historyWarnings(history) };
}
