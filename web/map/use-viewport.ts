import { select } from 'd3-selection';
import { type ZoomTransform, zoom, zoomTransform } from 'd3-zoom';
import { type RefObject, useEffect, useMemo } from 'react';
import { useLatest } from '../ui/use-latest';
import { type CanvasSize, SCALES, WORLD } from './projection';

interface Handlers {
  /** Whether a press of the pointer is for something other than panning. */
  keepsDrag(event: MouseEvent): boolean;
  paint(context: CanvasRenderingContext2D, view: ZoomTransform, size: CanvasSize, isMoving: boolean): void;
  /** Called once the user has stopped moving the view. */
  onRest(view: ZoomTransform, size: CanvasSize): void;
}

export interface Viewport {
  view(): ZoomTransform;
  size(): CanvasSize;
  repaint(): void;
  show(view: ZoomTransform): void;
  zoomBy(factor: number): void;
  panBy(dx: number, dy: number): void;
}

const REST_MS = 200;

/** Pans and zooms a canvas without rendering React components, and paints it at most once per animation frame. */
export function useViewport(canvas: RefObject<HTMLCanvasElement>, handlers: Handlers): Viewport {
  const latest = useLatest(handlers);
  const viewport = useMemo(() => {
    const element = () => canvas.current as HTMLCanvasElement;
    const view = () => zoomTransform(element());
    const size = () => ({ width: element().clientWidth, height: element().clientHeight });
    let [frame, timer, isShowing] = [0, 0, false];
    const paint = (): void => {
      frame = 0;
      const context = canvas.current?.getContext('2d');
      if (!context) return;
      const [width, height] = [size().width, size().height].map((length) => Math.round(length * devicePixelRatio));
      if (element().width !== width || element().height !== height) Object.assign(element(), { width, height });
      context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
      latest.current.paint(context, view(), size(), timer !== 0);
    };
    const repaint = (): void => {
      if (frame === 0) frame = requestAnimationFrame(paint);
    };
    const rest = (): void => {
      timer = 0;
      if (!canvas.current) return;
      repaint();
      latest.current.onRest(view(), size());
    };
    const behaviour = zoom<HTMLCanvasElement, unknown>()
      .scaleExtent(SCALES)
      .translateExtent(WORLD)
      .clickDistance(4)
      .filter((event: MouseEvent) => event.type === 'wheel' || !(event.button || latest.current.keepsDrag(event)))
      .on('zoom', () => {
        clearTimeout(timer);
        timer = isShowing ? 0 : window.setTimeout(rest, REST_MS);
        repaint();
      });
    return {
      behaviour,
      view,
      size,
      repaint,
      show(next: ZoomTransform) {
        isShowing = true;
        const { width, height } = size();
        behaviour.transform(
          select(element()),
          behaviour.constrain()(
            next,
            [
              [0, 0],
              [width, height],
            ],
            WORLD,
          ),
        );
        isShowing = false;
      },
      zoomBy: (factor: number) => behaviour.scaleBy(select(element()), factor),
      panBy: (dx: number, dy: number) => behaviour.translateBy(select(element()), dx / view().k, dy / view().k),
    };
  }, [canvas, latest]);

  useEffect(() => {
    const element = canvas.current as HTMLCanvasElement;
    select(element).call(viewport.behaviour);
    const observer = new ResizeObserver(viewport.repaint);
    observer.observe(element);
    return () => observer.disconnect();
  }, [canvas, viewport]);
  return viewport;
}
