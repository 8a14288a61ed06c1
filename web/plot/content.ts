/** A start and an end, in milliseconds since 1970. */
export type TimeRange = readonly [number, number];

export const DAY = 86_400_000;
export const YEAR = 365.25 * DAY;

/** Okabe and Ito's palette, which stays distinct under colour blindness. */
export const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#7a7a7a'];

export interface Trace {
  readonly name: string;
  readonly colour: string;
  /** Ascending. */
  readonly times: readonly number[];
  readonly values: readonly number[];
  readonly sigmas?: readonly (number | null)[];
  /** For each point, whether it was left out of the model's fit. */
  readonly leftOut?: readonly boolean[];
}

export const MARK_STYLES = {
  jump: { label: 'Jump', colour: '#c2362b', dash: [] },
  proposal: { label: 'Proposed', colour: '#b86e00', dash: [6, 4] },
  equipment: { label: 'Equipment change', colour: '#66727f', dash: [2, 3] },
  period: { label: 'Outlier period', colour: '#66727f', dash: [] },
  draft: { label: 'Under review', colour: '#7b3fc4', dash: [] },
} satisfies Record<string, { label: string; colour: string; dash: number[] }>;

/** A vertical line at an instant or, if it has `to`, a shaded period. */
export interface Mark {
  readonly kind: keyof typeof MARK_STYLES;
  readonly from: number;
  readonly to?: number;
  readonly text: string;
}

export interface Panel {
  readonly label: string;
  readonly traces: readonly Trace[];
  /** The curve of a model, in pieces that are not joined to each other. */
  readonly curves?: readonly Pick<Trace, 'times' | 'values'>[];
}

/** The first index whose time is not before `time`. */
export function indexAt(times: readonly number[], time: number): number {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function wholeRange(panels: readonly Panel[]): TimeRange {
  const ends = panels.flatMap(({ traces }) =>
    traces.flatMap(({ times }) => [...times.slice(0, 1), ...times.slice(-1)]),
  );
  const [from, to] = [Math.min(...ends), Math.max(...ends)];
  const margin = Math.max((to - from) / 60, 2 * DAY);
  return [from - margin, to + margin];
}

/** The range of the values of the points in view, with a margin for a typical error bar. */
export function valueRange({ traces }: Panel, [from, to]: TimeRange): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (const { times, values } of traces) {
    for (let i = indexAt(times, from); i < times.length && times[i] <= to; i++) {
      low = Math.min(low, values[i]);
      high = Math.max(high, values[i]);
    }
  }
  if (low > high) return [-1, 1];
  const margin = Math.max((high - low) * 0.14, 0.01);
  return [low - margin, high + margin];
}
