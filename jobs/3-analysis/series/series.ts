// A station's history as it was asked for: aligned, in a published frame, without trend or jumps, and averaged.

import type { Dataset } from '../../../db/solutions/dataset.js';
import type { Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { listed } from '../../../errors/listed.js';
import { enuRotation } from '../../../geodesy/coordinates/ellipsoid.js';
import { rotate, subtract } from '../../../geodesy/numerics/vector.js';
import { requirePublished } from '../../../geodesy/published/names.js';
import { requireNetwork, requireTable } from '../../1-base/lookup/lookup.js';
import { notice, readNotices } from '../../1-base/notices/notice.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { loadWayFinder } from '../../2-archive/frames/stated-frames.js';
import {
  type Corrections,
  corrected,
  correctionsAfterAlignment,
  correctionsOf,
  framePathOf,
} from '../../2-archive/observations/corrections.js';
import { acceptedJumps } from '../../2-archive/tables/owners.js';
import { defaultsOf, requireDefault } from '../align/default-alignment.js';
import { correctionsInto, fromAlignment } from '../align/in-frame.js';
import { MODEL_DEFAULTS } from '../velocities/options.js';
import { loadSeries, type Series, type SeriesRequest } from './load.js';
import { averaged, removalOf, type Shape } from './reshape.js';
import { trajectoryOf } from './trajectory.js';

export interface SeriesOptions extends SeriesRequest {
  /** Without `alignment`: by the network's default one, unless the network stands in a stated frame. */
  readonly aligned?: boolean;
  readonly inFrame?: string;
  readonly detrend?: boolean;
  readonly removeJumps?: boolean;
  readonly withoutOutliers?: boolean;
}

function withPoints(series: Series, points: readonly Shape[]): Series {
  const rotation = enuRotation(series.origin);
  return {
    ...series,
    points: points.map((point) => ({ ...point, enu: rotate(rotation, subtract(point.xyz, series.origin)) })),
  };
}

/** Each once, in the order of their last points. */
function datasetsOf({ points }: Series): Dataset[] {
  return [...new Set(points.map(({ solution }) => solution).reverse())].reverse();
}

/** The origin is corrected as the first point is. */
function withCorrections(series: Series, corrections: Corrections): Series {
  const firstId = series.points.at(0)?.solution.id ?? 0;
  const origin = corrected(corrections, firstId, { xyz: series.origin }, series.originEpoch).xyz;
  const points = series.points.map((point) => corrected(corrections, point.solution.id, point, point.epoch));
  return withPoints({ ...series, origin }, points);
}

async function inFrame(
  { db }: Workspace,
  all: readonly Series[],
  { alignment }: SeriesRequest,
  to: string,
): Promise<Series[]> {
  const aligned = alignment && correctionsAfterAlignment(await fromAlignment(db, alignment, to));
  const frame = aligned?.frameName ?? requirePublished(to).name;
  const find = aligned ? undefined : await loadWayFinder(db);
  return all.map((series) => {
    const corrections = find ? correctionsInto(find, datasetsOf(series), frame) : (aligned as Corrections);
    const framePath = framePathOf(corrections, series.points.at(-1)?.solution.id ?? 0) ?? [frame];
    return { ...withCorrections(series, corrections), frame, framePath };
  });
}

/** Where a network has changed its stated frame, each history is brought into the frame of its latest point. */
async function inOneFrame({ db }: Workspace, all: readonly Series[]): Promise<Series[]> {
  const framesOf = ({ points }: Series): Set<string | null> =>
    new Set(points.map(({ solution }) => solution.statedFrame));
  if (all.every((series) => framesOf(series).size < 2)) return [...all];
  const find = await loadWayFinder(db);
  return all.map((series) => {
    const frames = framesOf(series);
    if (frames.size < 2) return series;
    const corrections = correctionsOf(find, datasetsOf(series));
    if (!frames.has(null) && corrections.frameName !== undefined) return withCorrections(series, corrections);
    const message = `The solutions stand in frames that no published transformation links (${listed([...frames].map(String))}), so the series can have steps between them.`;
    return {
      ...series,
      frame: null,
      warnings: [...series.warnings, notice('SERIES_FRAMES_DIFFER', message, [series.station.code])],
    };
  });
}

/** The seasons are fitted too, since they would bias the trend and the steps. */
async function flattened(workspace: Workspace, series: Series, options: SeriesOptions): Promise<Series> {
  if (series.points.length === 0) return series;
  const { field } = await trajectoryOf(workspace, series, { ...MODEL_DEFAULTS, seasonal: ['ANNUAL', 'SEMI_ANNUAL'] });
  const warnings = [...series.warnings, ...readNotices(field.warnings)];
  const removal = removalOf(field, series.points[0].epoch, options);
  return withPoints(
    { ...series, warnings: [...new Map(warnings.map((one) => [one.message, one])).values()] },
    series.points.map((point) => ({ ...point, xyz: subtract(point.xyz, removal(point)) })),
  );
}

export async function stationSeries(
  workspace: Workspace,
  stations: readonly Station[],
  options: SeriesOptions,
): Promise<Series[]> {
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
  let all = await loadSeries(workspace, stations, request);
  if (to !== undefined) all = await inFrame(workspace, all, request, to);
  else if (!alignment) all = await inOneFrame(workspace, all);
  if (isFitted) all = await Promise.all(all.map((series) => flattened(workspace, series, options)));
  if (average && !isInDatabase) {
    const { jumps } = await acceptedJumps(db, (await requireTable(db, options.table)).id, removeJumps ? [] : stations);
    const epochsOf = ({ station }: Series): number[] => jumps.get(station.id)?.map(({ epoch }) => epoch) ?? [];
    all = all.map((series) => withPoints(series, averaged(series.points, average, epochsOf(series))));
  }
  return withoutOutliers
    ? all.map((series) => ({ ...series, points: series.points.filter(({ outlier }) => !outlier) }))
    : all;
}
