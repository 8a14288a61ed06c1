// A station's history as it was asked for: aligned, in a published frame, without trend or jumps, and averaged.
import type { Station } from '../../db/stations.js';
import { enuRotation } from '../../geodesy/ellipsoid.js';
import { DensifyError } from '../../geodesy/error.js';
import { endOf } from '../../geodesy/published/transformation.js';
import { rotate, subtract } from '../../geodesy/vector.js';
import { defaultsOf, requireDefault } from '../default-alignment.js';
import { fromAlignment, fromStated } from '../in-frame.js';
import { requireNetwork, requireTable } from '../lookup.js';
import { readNotices } from '../notices/notice.js';
import { acceptedJumps } from '../tables/owners.js';
import { MODEL_DEFAULTS } from '../velocities/options.js';
import { trajectoryOf } from '../velocities/trajectory.js';
import type { Workspace } from '../workspace.js';
import { loadSeries, type Series, type SeriesRequest } from './load.js';
import { averaged, removalOf, type Shape } from './reshape.js';

export interface SeriesOptions extends SeriesRequest {
  /** Without `alignment`: by the network's default one. */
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

async function inFrame(
  { db }: Workspace,
  all: readonly Series[],
  { alignment }: SeriesRequest,
  to: string,
): Promise<Series[]> {
  const common = alignment && (await fromAlignment(db, alignment, to));
  return all.map((series) => {
    // A network has one series of a station, so its points share a frame.
    const solution = series.points[0]?.solution;
    const way = common ?? fromStated(solution ? solution.statedFrame : to, solution?.fileName ?? null, to);
    const origin = way.apply({ xyz: series.origin }, series.originEpoch).xyz;
    const points = series.points.map((point) => way.apply(point, point.epoch));
    return withPoints({ ...series, origin, frame: endOf(way), framePath: way.path }, points);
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
  if (!alignment && (aligned || (to !== undefined && aligned === undefined))) {
    const network = await requireNetwork(db, options.network);
    alignment = aligned ? await requireDefault(db, network) : (await defaultsOf(db)).get(network.id);
  }
  const isFitted = detrend || removeJumps;
  const isInDatabase = !alignment && !isFitted;
  const request = {
    ...options,
    alignment,
    average: isInDatabase ? average : undefined,
    withSigmas: Boolean(options.withSigmas || isFitted),
  };
  let all = await loadSeries(workspace, stations, request);
  if (to !== undefined) all = await inFrame(workspace, all, request, to);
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
