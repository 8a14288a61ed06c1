import { AXES } from '../api/enu';
import { COLOURS, DAY, type Panel } from '../plot/content';
import { worded } from '../ui/format';
import { modelOf, offsetMm } from './model';
import type { FittedTrajectory, PlottedHistory } from './queries';
import type { Settings } from './settings';

export interface Layer {
  readonly network: string;
  readonly series: PlottedHistory;
}

const SIGMAS = { east: 'sigmaEastMm', north: 'sigmaNorthMm', up: 'sigmaUpMm' } as const;
const CURVE_STEP = 4 * DAY;

/**
 * The times at which a segment's curve is drawn. They are closer together at its start, where post-seismic motion
 * curves most.
 */
function samples({ from, to }: { from: string; to: string }): number[] {
  const [start, end] = [Date.parse(from), Date.parse(to)];
  const steps = Math.max(Math.ceil((end - start) / CURVE_STEP), 1);
  const shares = [0, 1 / 8, 1 / 4, 1 / 2, ...Array.from({ length: steps }, (_, i) => i + 1)];
  return shares.map((share) => start + ((end - start) * share) / steps);
}

/**
 * Every layer is referred to the first layer's origin, and has the first layer's model subtracted as `show` says.
 * Differences between the networks therefore stay visible.
 */
export function panelsOf(
  layers: readonly Layer[],
  trajectory: FittedTrajectory | undefined,
  show: Settings['show'],
): Panel[] {
  const { origin } = layers[0].series;
  const rejected = new Set(trajectory?.rejected.map(({ epoch }) => epoch));
  const common = layers.map(({ network, series: { columns } }, k) => ({
    name: network,
    colour: COLOURS[k % COLOURS.length],
    times: columns.epoch.map((epoch) => Date.parse(epoch)),
    leftOut: columns.outlier.map((isOutlier, i) => isOutlier || (k === 0 && rejected.has(columns.epoch[i]))),
  }));
  return AXES.map((axis) => {
    const model = trajectory && modelOf(trajectory, origin, axis);
    const removed = !model || show === 'positions' ? () => 0 : show === 'detrended' ? model.trend : model.at;
    return {
      label: `${worded(axis)}${model && show !== 'positions' ? `, ${show}` : ''} (mm)`,
      traces: layers.map(({ series }, k) => {
        const shift = offsetMm(origin, series.origin)[axis];
        const values = series.columns[`${axis}Mm`].map((value, i) => value + shift - removed(common[k].times[i]));
        return { ...common[k], values, sigmas: series.columns[SIGMAS[axis]] };
      }),
      curves:
        model &&
        trajectory.fit.segments
          .map(samples)
          .map((times) => ({ times, values: times.map((time) => model.at(time) - removed(time)) })),
    };
  });
}
