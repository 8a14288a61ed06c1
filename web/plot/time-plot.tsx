import { useEffect, useRef } from 'react';
import uPlot from 'uplot';
import { fixed } from '../ui/format';
import { useLatest } from '../ui/use-latest';
import { type Mark, type Panel, type TimeRange, valueRange } from './content';
import { paint } from './paint';
import { readout } from './readout';
import { TIME_AXIS } from './time-axis';

interface Props {
  readonly panel: Panel;
  readonly marks: readonly Mark[];
  readonly range: TimeRange;
  /** Plots with the same key share their cursor. */
  readonly syncKey: string;
  onClick(time: number): void;
  onDrag(range: TimeRange): void;
}

/** In pixels. A shorter drag counts as a click. */
const LEAST_DRAG = 5;
const HOVER_RADIUS = 8;
const AXIS: uPlot.Axis = {
  stroke: '#55616e',
  font: '12px system-ui, sans-serif',
  grid: { stroke: '#edf0f3', width: 1 },
  ticks: { show: false },
};

export function TimePlot(props: Props) {
  const { panel, marks, range, syncKey } = props;
  const host = useRef<HTMLDivElement>(null);
  const output = useRef<HTMLSpanElement>(null);
  const plot = useRef<uPlot>();
  const latest = useLatest(props);

  useEffect(() => {
    const element = host.current as HTMLDivElement;
    const size = () => ({ width: element.clientWidth, height: element.clientHeight });
    const showReadout = (self: uPlot): void => {
      const { left = -1 } = self.cursor;
      const time = self.posToVal(left, 'x');
      const { panel, marks } = latest.current;
      const text = left < 0 ? '' : readout(panel, marks, time, self.posToVal(left + HOVER_RADIUS, 'x') - time);
      output.current?.replaceChildren(text);
    };
    const chart = new uPlot(
      {
        ...size(),
        padding: [7, 4, 0, 0],
        legend: { show: false },
        cursor: { y: false, points: { show: false }, drag: { x: false, y: false }, sync: { key: syncKey } },
        scales: {
          x: { time: false, range: () => [...latest.current.range] },
          y: { range: () => valueRange(latest.current.panel, latest.current.range) },
        },
        axes: [
          { ...AXIS, ...TIME_AXIS },
          {
            ...AXIS,
            size: 50,
            space: 22,
            values: (_, ticks, _axis, _space, step) => ticks.map((v) => fixed(v, `${step}`.split('.')[1]?.length ?? 0)),
          },
        ],
        series: [{}, { paths: () => null, points: { show: false } }],
        hooks: { draw: [(self) => paint(self, latest.current.panel, latest.current.marks)], setCursor: [showReadout] },
      },
      [[], []],
      element,
    );
    plot.current = chart;

    // Dragging uses pointer events, because uPlot's own dragging supports only the mouse.
    const { over } = chart;
    let start: number | undefined;
    const at = ({ clientX }: PointerEvent): number =>
      Math.min(Math.max(clientX - over.getBoundingClientRect().left, 0), over.clientWidth);
    const shade = (a: number, b: number): void =>
      chart.setSelect({ left: Math.min(a, b), width: Math.abs(a - b), top: 0, height: over.clientHeight }, false);
    over.onpointerdown = (event) => {
      if (event.button !== 0) return;
      start = at(event);
      over.setPointerCapture(event.pointerId);
    };
    over.onpointermove = (event) => start !== undefined && shade(start, at(event));
    over.onpointercancel = () => {
      start = undefined;
      shade(0, 0);
    };
    over.onpointerup = (event) => {
      if (start === undefined) return;
      const [left, right] = [start, at(event)].sort((a, b) => a - b);
      start = undefined;
      shade(0, 0);
      if (right - left < LEAST_DRAG) latest.current.onClick(chart.posToVal(left, 'x'));
      else latest.current.onDrag([chart.posToVal(left, 'x'), chart.posToVal(right, 'x')]);
    };
    const observer = new ResizeObserver(() => chart.setSize(size()));
    observer.observe(element);
    return () => {
      observer.disconnect();
      chart.destroy();
    };
  }, [latest, syncKey]);

  // biome-ignore lint/correctness/useExhaustiveDependencies: the hooks read the panel and the marks through `latest`.
  useEffect(() => plot.current?.setData([[...range], [0, 0]]), [panel, marks, range]);

  return (
    <figure className="plot">
      <figcaption>
        <strong>{panel.label}</strong>
        <span ref={output} />
      </figcaption>
      <div ref={host} className="canvas" role="img" aria-label={`${panel.label} against time`} />
    </figure>
  );
}
