// A station's history as a query asks for it. The steps, each optional, are: align it, transform it to a published
// frame, remove its trend or its jumps, and average it.

import type { Dataset } from '../../../db/solutions/dataset.js';
import type { Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { listed } from '../../../errors/listed.js';
import { enuRotation } from '../../../geodesy/coordinates/ellipsoid.js';
import { rotate, subtract } from '../../../geodesy/numerics/vector.js';
import { requirePublished } from '../../../geodesy/published/names.js';
import { requireNetwork, requireTable } from '../../1-base/lookup/lookup.js';
import { notice } from '../../1-base/notices/notice.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { loadTransformationFinder } from '../../2-archive/frames/stated-frames.js';
import {
  type Corrections,
  corrected,
  correctionsAfterAlignment,
  correctionsOf,
  framePathOf,
} from '../../2-archive/observations/corrections.js';
import { acceptedJumps } from '../../2-archive/tables/owners.js';
import { defaultsOf, requireDefault } from '../align/default-alignment.js';
import { correctionsInto, transformationFromTarget } from '../align/in-frame.js';
import { MODEL_DEFAULTS } from '../velocities/options.js';
import { type HistoryRequest, loadHistories, type PositionHistory } from './load.js';
import { averaged, removalOf, type XyzPoint } from './reshape.js';
import { trajectoryOf } from './trajectory.js';

export interface HistoryOptions extends HistoryRequest {
  /** If no `alignment` is given, use the network's default alignment, unless the network has a stated frame. */
  readonly aligned?: boolean;
  readonly inFrame?: string;
  readonly detrend?: boolean;
  readonly removeJumps?: boolean;
  readonly withoutOutliers?: boolean;
}

function withPoints(history: PositionHistory, points: readonly XyzPoint[]): PositionHistory {
  const rotation = enuRotation(history.origin);
  return {
    ...history,
    points: points.map((point) => ({ ...point, enu: rotate(rotation, subtract(point.xyz, history.origin)) })),
  };
}

/** The distinct datasets of a history, ordered by the last point of each. */
function datasetsOf({ points }: PositionHistory): Dataset[] {
  return [...new Set(points.map(({ solution }) => solution).reverse())].reverse();
}

/** The origin gets the corrections of the first point's dataset. */
function withCorrections(history: PositionHistory, corrections: Corrections): PositionHistory {
  const firstId = history.points.at(0)?.solution.id ?? 0;
  const origin = corrected(corrections, firstId, { xyz: history.origin }, history.originEpoch).xyz;
  const points = history.points.map((point) => corrected(corrections, point.solution.id, point, point.epoch));
  return withPoints({ ...history, origin }, points);
}

async function inFrame(
  { db }: Workspace,
  histories: readonly PositionHistory[],
  { alignment }: HistoryRequest,
  to: string,
): Promise<PositionHistory[]> {
  const aligned = alignment && correctionsAfterAlignment(await transformationFromTarget(db, alignment, to));
  const frame = aligned?.frameName ?? requirePublished(to).name;
  const find = aligned ? undefined : await loadTransformationFinder(db);
  return histories.map((history) => {
    const corrections = find ? correctionsInto(find, datasetsOf(history), frame) : (aligned as Corrections);
    const framePath = framePathOf(corrections, history.points.at(-1)?.solution.id ?? 0) ?? [frame];
    return { ...withCorrections(history, corrections), frame, framePath };
  });
}

/** If a network's stated frame changes over time, each history is transformed to the frame of its latest point. */
async function inLatestFrame({ db }: Workspace, histories: readonly PositionHistory[]): Promise<PositionHistory[]> {
  const framesOf = ({ points }: PositionHistory): Set<string | null> =>
    new Set(points.map(({ solution }) => solution.statedFrame));
  if (histories.every((history) => framesOf(history).size < 2)) return [...histories];
  const find = await loadTransformationFinder(db);
  return histories.map((history) => {
    const frames = framesOf(history);
    if (frames.size < 2) return history;
    const corrections = correctionsOf(find, datasetsOf(history));
    if (!frames.has(null) && corrections.frameName !== undefined) return withCorrections(history, corrections);
    const message = `The solutions stand in frames that no published transformation links (${listed([...frames].map(String))}), so the series can have steps between them.`;
    return {
      ...history,
      frame: null,
      warnings: [...history.warnings, notice('SERIES_FRAMES_DIFFER', message, [history.station.code])],
    };
  });
}

/**
 * Removes the trend, the jumps or both. Seasonal terms are fitted too, since seasonal motion would bias the trend and
 * the steps.
 */
async function withoutTrendOrJumps(
  workspace: Workspace,
  history: PositionHistory,
  options: HistoryOptions,
): Promise<PositionHistory> {
  if (history.points.length === 0) return history;
  const { field } = await trajectoryOf(workspace, history, { ...MODEL_DEFAULTS, seasonal: ['ANNUAL', 'SEMI_ANNUAL'] });
  const warnings = [...history.warnings, ...field.warnings];
  const removal = removalOf(field, history.points[0].epoch, options);
  return withPoints(
    { ...history, warnings: [...new Map(warnings.map((one) => [one.message, one])).values()] },
    history.points.map((point) => ({ ...point, xyz: subtract(point.xyz, removal(point)) })),
  );
}

export async function positionHistories(
  workspace: Workspace,
  stations: readonly Station[],
  options: HistoryOptions,
): Promise<PositionHistory[]> {
  const { db } = workspace;
  const { aligned, inFrame: to, detrend, removeJumps, withoutOutliers, average } = options;
  let { alignment } = options;
  if (alignment && aligned === false)
    throw new DensifyError('BAD_USER_INPUT', 'An alignment is given, and aligned is false. Leave one of them out.');
  const wantsDefault = !alignment && (aligned || (to !== undefined && aligned === undefined));
  const network = wantsDefault || average ? await requireNetwork(db, options.network) : undefined;
  const isStated = Boolean(network?.statedFrame);
  if (network && wantsDefault && !isStated)
    alignment = aligned ? await requireDefault(db, network) : (await defaultsOf(db)).get(network.id);
  const isFitted = detrend || removeJumps;
  // The database averages the stored positions, so it can do so only where no correction or fit applies.
  const isInDatabase = !alignment && !isFitted && !isStated;
  const request = {
    ...options,
    alignment,
    average: isInDatabase ? average : undefined,
    withSigmas: Boolean(options.withSigmas || isFitted),
  };
  let histories = await loadHistories(workspace, stations, request);
  if (to !== undefined) histories = await inFrame(workspace, histories, request, to);
  else if (!alignment) histories = await inLatestFrame(workspace, histories);
  if (isFitted)
    histories = await Promise.all(histories.map((history) => withoutTrendOrJumps(workspace, history, options)));
  if (average && !isInDatabase) {
    const { jumps } = await acceptedJumps(db, (await requireTable(db, options.table)).id, removeJumps ? [] : stations);
    const epochsOf = ({ station }: PositionHistory): number[] => jumps.get(station.id)?.map(({ epoch }) => epoch) ?? [];
    histories = histories.map((history) => withPoints(history, averaged(history.points, average, epochsOf(history))));
  }
  return withoutOutliers
    ? histories.map((history) => ({ ...history, points: history.points.filter(({ outlier }) => !outlier) }))
    : histories;
}
