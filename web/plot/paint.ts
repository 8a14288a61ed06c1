import uPlot from 'uplot';
import { indexAt, MARK_STYLES, type Mark, type Panel, type Trace } from './content';
import { stipple } from './stipple';

export const MODEL_COLOUR = '#1b2530';

/** A canvas, and the conversion from a time and a value to its pixels. */
interface Pen {
  readonly context: CanvasRenderingContext2D;
  readonly box: uPlot.BBox;
  readonly from: number;
  readonly to: number;
  x(time: number): number;
  y(value: number): number;
}

function paintMark({ context, box, x }: Pen, { kind, from, to }: Mark): void {
  const { colour, dash } = MARK_STYLES[kind];
  if (to !== undefined) {
    const width = Math.max(x(to) - x(from), 6 * uPlot.pxRatio);
    context.fillStyle = `${colour}33`;
    context.fillRect((x(from) + x(to) - width) / 2, box.top, width, box.height);
    return;
  }
  context.strokeStyle = colour;
  context.lineWidth = (kind === 'draft' ? 2 : 1.25) * uPlot.pxRatio;
  context.setLineDash(dash.map((length) => length * uPlot.pxRatio));
  context.beginPath();
  context.moveTo(x(from), box.top);
  context.lineTo(x(from), box.top + box.height);
  context.stroke();
  context.setLineDash([]);
}

/**
 * Where points outnumber the pixels, they are drawn as squares. Each column of pixels gets one error bar that covers
 * all of its points.
 */
function paintTrace({ context, box, from, to, x, y }: Pen, { colour, times, values, sigmas, leftOut }: Trace): void {
  const [first, end] = [indexAt(times, from), indexAt(times, to)];
  const ratio = uPlot.pxRatio;
  const isDense = end - first > box.width / ratio;
  const radius = (end - first > box.width / ratio / 3 ? 1.5 : 2.2) * ratio;
  context.fillStyle = `${colour}${isDense ? '30' : '55'}`;
  for (let i = first; sigmas && i < end; ) {
    const column = Math.round(x(times[i]));
    let [top, bottom] = [Infinity, -Infinity];
    for (; i < end && Math.round(x(times[i])) === column; i++) {
      top = Math.min(top, y(values[i] + (sigmas[i] ?? 0)));
      bottom = Math.max(bottom, y(values[i] - (sigmas[i] ?? 0)));
    }
    context.fillRect(column - ratio / 2, top, ratio, bottom - top);
  }
  context.fillStyle = colour;
  context.strokeStyle = colour;
  context.lineWidth = ratio;
  const squares: [number, number][] = [];
  for (let i = first; i < end; i++) {
    const [px, py] = [x(times[i]), y(values[i])];
    if (isDense && !leftOut?.[i]) {
      squares.push([px, py]);
      continue;
    }
    context.beginPath();
    context.arc(px, py, leftOut?.[i] ? 3 * ratio : radius, 0, 2 * Math.PI);
    if (leftOut?.[i]) context.stroke();
    else context.fill();
  }
  if (isDense) stipple(context, box, colour, Math.round(2 * ratio), squares);
}

/**
 * uPlot provides the axes and the cursor. The data is drawn here, because uPlot has no error bars and needs all series
 * to share their times.
 */
export function paint(plot: uPlot, { traces, curves = [] }: Panel, marks: readonly Mark[]): void {
  const { ctx: context, bbox: box } = plot;
  const { min: from = 0, max: to = 1 } = plot.scales.x;
  const { min: low = 0, max: high = 1 } = plot.scales.y;
  const pen: Pen = {
    context,
    box,
    from,
    to,
    x: (time) => box.left + ((time - from) / (to - from)) * box.width,
    y: (value) => box.top + ((high - value) / (high - low)) * box.height,
  };
  context.save();
  context.beginPath();
  context.rect(box.left, box.top, box.width, box.height);
  context.clip();
  for (const mark of marks) paintMark(pen, mark);
  for (const trace of traces.toReversed()) paintTrace(pen, trace);
  context.strokeStyle = MODEL_COLOUR;
  context.lineWidth = 1.4 * uPlot.pxRatio;
  context.beginPath();
  for (const { times, values } of curves) {
    const [first, end] = [Math.max(indexAt(times, from) - 1, 0), Math.min(indexAt(times, to) + 1, times.length)];
    let [lastX, lastY] = [pen.x(times[first]), pen.y(values[first])];
    context.moveTo(lastX, lastY);
    for (let i = first; i < end; i++) {
      const [x, y] = [pen.x(times[i]), pen.y(values[i])];
      // A point for every second pixel along the curve is enough.
      if (i < end - 1 && Math.hypot(x - lastX, y - lastY) < 2 * uPlot.pxRatio) continue;
      context.lineTo(x, y);
      [lastX, lastY] = [x, y];
    }
  }
  context.stroke();
  context.restore();
}
