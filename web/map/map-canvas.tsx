import { type KeyboardEvent, type MouseEvent, useEffect, useRef, useState } from 'react';
import { Segments } from '../ui/controls';
import { setParams, useRoute } from '../ui/route';
import { useLatest } from '../ui/use-latest';
import { useLand } from './land';
import { type Dot, paintEpicentre, paintLand, paintStations, type Scene } from './paint';
import { fitting, fromParam, type MapPoint, toParam } from './projection';
import { Tooltip } from './tooltip';
import { useViewport } from './use-viewport';

interface Props {
  readonly scene: Scene;
  /** The points that the map first shows, unless the URL specifies a view. */
  readonly focus: readonly MapPoint[];
  onOpen(id: string): void;
  onPick(ids: readonly string[], isPicked: boolean): void;
}

const TOOLS = [
  ['move', 'Move'],
  ['pick', 'Pick'],
] as const;
/**
 * In pixels: how near the pointer must be to a station, the smallest drag that draws a box, and the step of an arrow
 * key.
 */
const [HOVER_RADIUS, LEAST_BOX, KEY_STEP] = [12, 5, 80];
/** The scale, in pixels per degree, above which the detailed coastlines are worth the time to draw them. */
const FINE_SCALE = 6;

const pointOf = ({ nativeEvent }: MouseEvent): MapPoint => [nativeEvent.offsetX, nativeEvent.offsetY];

export function MapCanvas({ scene, focus, onOpen, onPick }: Props) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const at = useLatest(useRoute().params.at);
  const [coarse, fine] = [useLand('coarse'), useLand('fine')];
  const [tool, setTool] = useState<'move' | 'pick'>('move');
  const [box, setBox] = useState<readonly [MapPoint, MapPoint]>();
  const [hovered, setHovered] = useState<Dot>();
  const isPicking = ({ shiftKey }: { shiftKey: boolean }): boolean => tool === 'pick' || shiftKey;
  const viewport = useViewport(canvas, {
    keepsDrag: isPicking,
    paint(context, view, size, isMoving) {
      paintLand(context, view, size, (!isMoving && view.k > FINE_SCALE && fine) || coarse);
      paintEpicentre(context, view, scene);
      paintStations(context, view, size, scene, isMoving);
      if (isMoving) setHovered(undefined);
    },
    onRest: (view, size) => setParams({ at: toParam(view, size) }),
  });
  const { dots, picked } = scene;
  const whole = () =>
    fitting(
      dots.map(({ point }) => point),
      viewport.size(),
    );
  // biome-ignore lint/correctness/useExhaustiveDependencies: only a new focus resets the view, unless the URL specifies one.
  useEffect(() => viewport.show(fromParam(at.current, viewport.size()) ?? fitting(focus, viewport.size())), [focus]);
  // biome-ignore lint/correctness/useExhaustiveDependencies: `paint` reads these.
  useEffect(viewport.repaint, [scene, coarse, fine]);

  const nearest = (pixel: MapPoint): Dot | undefined => {
    const view = viewport.view();
    const [x, y] = view.invert([...pixel]);
    const away = ({ point }: Dot): number => Math.hypot(point[0] - x, point[1] - y) * view.k;
    return dots.filter((dot) => away(dot) < HOVER_RADIUS).sort((a, b) => away(a) - away(b))[0];
  };
  const pick = ([a, b]: readonly [MapPoint, MapPoint]): void => {
    if (Math.hypot(a[0] - b[0], a[1] - b[1]) < LEAST_BOX) {
      const dot = nearest(b);
      if (dot) onPick([dot.id], !picked.has(dot.id));
      return;
    }
    const isInside = (pixel: MapPoint): boolean =>
      pixel.every((value, axis) => (value - a[axis]) * (value - b[axis]) <= 0);
    const view = viewport.view();
    onPick(
      dots.filter(({ point }) => isInside(view.apply([...point]))).map(({ id }) => id),
      true,
    );
  };
  const fit = (): void => {
    viewport.show(whole());
    // An earthquake's map returns to its displacement field if the URL has no view, so this view is written to the URL.
    setParams({ at: scene.epicentre && toParam(viewport.view(), viewport.size()) });
  };
  const keys: Record<string, (() => void) | undefined> = {
    ArrowLeft: () => viewport.panBy(KEY_STEP, 0),
    ArrowRight: () => viewport.panBy(-KEY_STEP, 0),
    ArrowUp: () => viewport.panBy(0, KEY_STEP),
    ArrowDown: () => viewport.panBy(0, -KEY_STEP),
    '+': () => viewport.zoomBy(2),
    '-': () => viewport.zoomBy(0.5),
    '0': fit,
    p: () =>
      pick([
        [0, 0],
        [viewport.size().width, viewport.size().height],
      ]),
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const act = keys[event.key];
    if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act();
  };
  return (
    <>
      <canvas
        ref={canvas}
        tabIndex={0}
        aria-label="Map of the stations. The arrow keys pan, plus and minus zoom, 0 shows all, and P picks the stations in view."
        data-cursor={hovered && !box ? 'station' : tool}
        onKeyDown={onKeyDown}
        onPointerDown={(event) => {
          if (event.button !== 0 || !isPicking(event)) return;
          event.currentTarget.setPointerCapture(event.pointerId);
          setBox([pointOf(event), pointOf(event)]);
        }}
        onPointerMove={(event) =>
          box ? setBox([box[0], pointOf(event)]) : event.buttons || setHovered(nearest(pointOf(event)))
        }
        onPointerUp={(event) => {
          if (box) pick([box[0], pointOf(event)]);
          setBox(undefined);
        }}
        onPointerCancel={() => setBox(undefined)}
        onPointerLeave={() => setHovered(undefined)}
        onClick={(event) => {
          const dot = isPicking(event) ? undefined : nearest(pointOf(event));
          if (dot) onOpen(dot.id);
        }}
      />
      {box && (
        <div
          className="box"
          style={{
            left: Math.min(box[0][0], box[1][0]),
            top: Math.min(box[0][1], box[1][1]),
            width: Math.abs(box[0][0] - box[1][0]),
            height: Math.abs(box[0][1] - box[1][1]),
          }}
        />
      )}
      {hovered && !box && (
        <Tooltip
          dot={hovered}
          arrow={scene.arrows.get(hovered.id)}
          unit={scene.unit}
          at={viewport.view().apply([...hovered.point])}
          size={viewport.size()}
        />
      )}
      <div className="map-tools">
        <Segments label="Tool" value={tool} options={TOOLS} onChange={setTool} />
        <fieldset className="segments" aria-label="Zoom">
          <button type="button" aria-label="Zoom in" onClick={keys['+']}>
            +
          </button>
          <button type="button" aria-label="Zoom out" onClick={keys['-']}>
            −
          </button>
          <button type="button" aria-label="All stations" onClick={fit}>
            All
          </button>
        </fieldset>
      </div>
    </>
  );
}
