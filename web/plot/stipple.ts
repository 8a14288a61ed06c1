import type uPlot from 'uplot';

/**
 * Draws small squares of one colour by setting their pixels directly. For thousands of squares, that is faster than a
 * canvas call for each.
 */
export function stipple(
  context: CanvasRenderingContext2D,
  box: uPlot.BBox,
  colour: string,
  side: number,
  centres: readonly (readonly [number, number])[],
): void {
  const [width, height] = [Math.ceil(box.width), Math.ceil(box.height)];
  if (!(width > 0 && height > 0)) return;
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  const bytes = [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
  const [ink] = new Uint32Array(Uint8Array.of(...bytes, 170).buffer);
  for (const [x, y] of centres) {
    const left = Math.round(x - box.left - side / 2);
    const top = Math.round(y - box.top - side / 2);
    for (let row = Math.max(top, 0); row < Math.min(top + side, height); row++)
      for (let column = Math.max(left, 0); column < Math.min(left + side, width); column++)
        pixels[row * width + column] = ink;
  }
  const layer = new OffscreenCanvas(width, height);
  layer.getContext('2d')?.putImageData(image, 0, 0);
  context.drawImage(layer, box.left, box.top);
}
