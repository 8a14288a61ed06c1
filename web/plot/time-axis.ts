import type uPlot from 'uplot';
import { DAY, YEAR } from './content';

const MONTH = YEAR / 12;
const STEPS = [
  ...[1 / 24, 1 / 8, 1 / 4, 1 / 2, 1, 2, 7, 14].map((days) => days * DAY),
  ...[1, 2, 3, 6, 12, 24, 60, 120, 240, 600].map((months) => months * MONTH),
];

/**
 * The times of the ticks, in UTC. Steps of months are counted from January, so that every year in view starts at a
 * tick.
 */
export function ticksIn(from: number, to: number, step: number): number[] {
  const at = (i: number): number => (step < MONTH ? i * step : Date.UTC(1970, i * Math.round(step / MONTH)));
  const ticks: number[] = [];
  for (let i = Math.floor(from / step); at(i) <= to; i++) if (at(i) >= from) ticks.push(at(i));
  return ticks;
}

/** An ISO date and time, shortened to the parts that differ between ticks. */
function label(time: number, step: number): string {
  const [start, end] = step >= YEAR ? [0, 4] : step >= MONTH ? [0, 7] : step >= DAY ? [0, 10] : [5, 16];
  return new Date(time).toISOString().slice(start, end).replace('T', ' ');
}

export const TIME_AXIS: uPlot.Axis = {
  size: 24,
  space: (_, _axis, from, to) => (to - from > 2.5 * YEAR ? 70 : 85),
  incrs: STEPS,
  splits: (_, _axis, from, to, step) => ticksIn(from, to, step),
  // A label that the right edge would cut is left out.
  values: (plot, ticks, _axis, _space, step) =>
    ticks.map((time) => {
      const text = label(time, step);
      return plot.valToPos(plot.scales.x.max ?? time, 'x') - plot.valToPos(time, 'x') < 3.5 * text.length ? '' : text;
    }),
};
