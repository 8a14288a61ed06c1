import { geoProjection } from 'd3-geo';
import { type ZoomTransform, zoomIdentity } from 'd3-zoom';

export type MapPoint = readonly [number, number];
export interface CanvasSize {
  readonly width: number;
  readonly height: number;
}

/**
 * Miller's cylindrical projection, with one unit per degree of longitude. North is up everywhere, so arrows need no
 * rotation, and unlike Mercator's projection it includes the poles.
 */
export const projection = geoProjection(
  Object.assign((lambda: number, phi: number): [number, number] => [lambda, 1.25 * Math.asinh(Math.tan(0.8 * phi))], {
    invert: (x: number, y: number): [number, number] => [x, 1.25 * Math.atan(Math.sinh(0.8 * y))],
  }),
)
  .scale(180 / Math.PI)
  .translate([0, 0])
  .precision(0);

export const project = (longitude: number, latitude: number): [number, number] =>
  projection([longitude, latitude]) ?? [0, 0];

export const WORLD: [[number, number], [number, number]] = [project(-180, 90), project(180, -90)];

/** The smallest and largest scale, in pixels per degree. The largest separates stations that are a few metres apart. */
export const SCALES: [number, number] = [0.8, 200_000];

function centred([x, y]: MapPoint, scale: number, { width, height }: CanvasSize): ZoomTransform {
  const k = Math.min(Math.max(scale, SCALES[0]), SCALES[1]);
  return zoomIdentity.translate(width / 2 - k * x, height / 2 - k * y).scale(k);
}

export function fitting(points: readonly MapPoint[], size: CanvasSize): ZoomTransform {
  const [[left, right], [top, bottom]] = [0, 1].map((axis) => {
    const values = (points.length > 0 ? points : WORLD).map((point) => point[axis]);
    return [Math.min(...values), Math.max(...values)];
  });
  const scale = 0.84 * Math.min(size.width / (right - left), size.height / (bottom - top), 60);
  return centred([(left + right) / 2, (top + bottom) / 2], scale, size);
}

/** The view as `longitude,latitude,scale`. */
export function toParam(view: ZoomTransform, { width, height }: CanvasSize): string {
  const [longitude, latitude] = projection.invert?.(view.invert([width / 2, height / 2])) ?? [0, 0];
  return [longitude.toFixed(4), latitude.toFixed(4), view.k.toFixed(2)].join();
}

export function fromParam(param: string | undefined, size: CanvasSize): ZoomTransform | undefined {
  const [longitude, latitude, scale] = param?.split(',').map(Number) ?? [];
  const isValid = Math.abs(longitude) <= 180 && Math.abs(latitude) <= 90 && scale > 0;
  return isValid ? centred(project(longitude, latitude), scale, size) : undefined;
}
