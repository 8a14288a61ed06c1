import type { ZoomTransform } from 'd3-zoom';
import type { Arrow, Unit } from './arrows';
import type { Land } from './land';
import { type CanvasSize, type MapPoint, WORLD } from './projection';

export interface Dot {
  readonly id: string;
  readonly code: string;
  readonly description: string | null;
  readonly point: MapPoint;
}

export interface Scene {
  readonly dots: readonly Dot[];
  readonly picked: ReadonlySet<string>;
  readonly arrows: ReadonlyMap<string, Arrow>;
  readonly unit: Unit;
  /** Pixels per mm or per mm/yr, whichever `unit` is. */
  readonly arrowScale: number;
  readonly epicentre?: { readonly point: MapPoint; readonly label: string };
}

type CanvasContext = CanvasRenderingContext2D;
interface PlacedDot extends Dot {
  readonly x: number;
  readonly y: number;
}

const COLOURS = {
  sea: '#dfeaf2',
  land: '#fbfaf6',
  border: '#d3d0c6',
  dot: '#14609e',
  idle: '#9db0c0',
  picked: '#f2a100',
  arrow: '#b3342a',
  epicentre: '#ffd23f',
};
/** Stations up to this many pixels outside the map are drawn, because their arrows may reach into it. */
const MARGIN = 80;
/** An ellipse whose semi-major axis is longer than this many pixels is drawn fainter. */
const SMALL_ELLIPSE = 10;
/** With more stations than this in view, labels are left out and dots are smaller. */
const CROWD = 250;
/** The scale, in pixels per degree, below which full-size dots would merge. */
const WHOLE_WORLD_ON_A_PHONE = 1.5;

export function paintLand(
  context: CanvasContext,
  view: ZoomTransform,
  { width, height }: CanvasSize,
  land?: Land,
): void {
  context.clearRect(0, 0, width, height);
  context.save();
  context.transform(view.k, 0, 0, view.k, view.x, view.y);
  context.fillStyle = COLOURS.sea;
  context.fillRect(...WORLD[0], 2 * WORLD[1][0], 2 * WORLD[1][1]);
  if (land) {
    context.fillStyle = COLOURS.land;
    context.fill(land.area);
    context.strokeStyle = COLOURS.border;
    context.lineWidth = 0.8 / view.k;
    context.stroke(land.borders);
  }
  context.restore();
}

function paintArrow(
  context: CanvasContext,
  { x, y }: PlacedDot,
  { vector, ellipse }: Arrow,
  scale: number,
  isSketch: boolean,
): void {
  const [dx, dy] = [vector.east * scale, -vector.north * scale];
  const [tipX, tipY, heading] = [x + dx, y + dy, Math.atan2(dy, dx)];
  const head = Math.min(6, Math.hypot(dx, dy) / 2);
  context.beginPath();
  context.moveTo(x, y);
  context.lineTo(tipX, tipY);
  for (const turn of isSketch ? [] : [-0.4, 0.4]) {
    context.moveTo(tipX, tipY);
    context.lineTo(tipX - head * Math.cos(heading + turn), tipY - head * Math.sin(heading + turn));
  }
  context.stroke();
  if (isSketch || ellipse.major * scale < 1) return;
  context.beginPath();
  context.ellipse(tipX, tipY, ellipse.major * scale, ellipse.minor * scale, -ellipse.angle, 0, 2 * Math.PI);
  // A large ellipse would hide its neighbours' arrows, so it is fainter.
  context.globalAlpha = Math.max(Math.min(SMALL_ELLIPSE / (ellipse.major * scale), 1), 0.25);
  context.fill();
  context.globalAlpha = 1;
}

/** A station's code is drawn on the side away from its arrow, and only where it covers no other code or station. */
function paintLabels(context: CanvasContext, placed: readonly PlacedDot[], arrows: Scene['arrows']): void {
  const taken: MapPoint[] = [];
  context.font = '11px system-ui, sans-serif';
  context.textAlign = 'center';
  context.textBaseline = 'middle';
  context.fillStyle = '#2b3642';
  context.strokeStyle = '#fffc';
  context.lineWidth = 3;
  context.lineJoin = 'round';
  for (const { id, code, x, y } of placed) {
    const at = x + ((arrows.get(id)?.vector.east ?? -1) > 0 ? -22 : 22);
    if (taken.some(([u, v]) => Math.abs(u - at) < 36 && Math.abs(v - y) < 13)) continue;
    if (placed.some((other) => other.id !== id && Math.abs(other.x - at) < 26 && Math.abs(other.y - y) < 16)) continue;
    taken.push([at, y]);
    context.strokeText(code, at, y);
    context.fillText(code, at, y);
  }
}

/** A star, with its label below it. */
export function paintEpicentre(context: CanvasContext, view: ZoomTransform, { epicentre }: Scene): void {
  if (!epicentre) return;
  const [x, y] = view.apply([...epicentre.point]);
  context.save();
  context.beginPath();
  for (let corner = 0; corner < 10; corner++) {
    const [radius, angle] = [corner % 2 === 0 ? 11 : 4.5, (corner * Math.PI) / 5];
    context.lineTo(x + radius * Math.sin(angle), y - radius * Math.cos(angle));
  }
  context.closePath();
  context.fillStyle = COLOURS.epicentre;
  context.strokeStyle = '#2b3642';
  context.lineWidth = 1;
  context.fill();
  context.stroke();
  context.font = 'bold 11px system-ui, sans-serif';
  context.textAlign = 'center';
  context.fillStyle = '#2b3642';
  context.fillText(epicentre.label, x, y + 22);
  context.restore();
}

export function paintStations(
  context: CanvasContext,
  view: ZoomTransform,
  size: CanvasSize,
  { dots, picked, arrows, arrowScale, epicentre }: Scene,
  isMoving: boolean,
): void {
  const inView = dots
    .map((dot) => ({ ...dot, x: view.applyX(dot.point[0]), y: view.applyY(dot.point[1]) }))
    .filter(({ x, y }) => x > -MARGIN && y > -MARGIN && x < size.width + MARGIN && y < size.height + MARGIN);
  // On an earthquake's map, stations without an offset are drawn small and grey.
  const isIdle = ({ id }: Dot): boolean => Boolean(epicentre) && arrows.size > 0 && !arrows.has(id);
  context.fillStyle = COLOURS.idle;
  for (const { x, y } of inView.filter(isIdle)) context.fillRect(x - 1.5, y - 1.5, 3, 3);
  const placed = inView.filter((dot) => !isIdle(dot));
  const isCrowded = placed.length > CROWD;
  // While the map is moving, a large number of stations is drawn as plain lines and squares, which is faster.
  const isSketch = isMoving && placed.length > 4 * CROWD;
  context.strokeStyle = COLOURS.arrow;
  context.fillStyle = `${COLOURS.arrow}40`;
  context.lineWidth = isCrowded ? 0.7 : 1.25;
  for (const dot of placed) {
    const arrow = arrows.get(dot.id);
    if (arrow) paintArrow(context, dot, arrow, arrowScale, isSketch);
  }
  context.lineWidth = 1;
  const radius = isCrowded ? 2 : view.k < WHOLE_WORLD_ON_A_PHONE ? 2.6 : 3.8;
  for (const isPicked of [false, true]) {
    context.fillStyle = isPicked ? COLOURS.picked : COLOURS.dot;
    context.strokeStyle = isPicked ? '#4a3200' : '#fff';
    for (const { id, x, y } of placed) {
      if (picked.has(id) !== isPicked) continue;
      if (isSketch) {
        context.fillRect(Math.round(x) - 1, Math.round(y) - 1, 3, 3);
        continue;
      }
      context.beginPath();
      context.arc(x, y, radius + Number(isPicked), 0, 2 * Math.PI);
      context.fill();
      if (!isCrowded) context.stroke();
    }
  }
  if (isCrowded) return;
  context.save();
  paintLabels(context, placed, arrows);
  context.restore();
}
