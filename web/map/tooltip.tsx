import { AXES } from '../api/enu';
import { fixed, uncertainty } from '../ui/format';
import type { Arrow, Unit } from './arrows';
import type { Dot } from './paint';
import type { CanvasSize, MapPoint } from './projection';

interface Props {
  readonly dot: Dot;
  readonly arrow?: Arrow;
  readonly unit: Unit;
  readonly at: MapPoint;
  readonly size: CanvasSize;
}

const GAP = 12;

/** The tooltip opens towards the middle of the map, so that the edge does not cut it off. */
export function Tooltip({ dot, arrow, unit, at: [x, y], size }: Props) {
  const style = {
    ...(x < size.width / 2 ? { left: x + GAP } : { right: size.width - x + GAP }),
    ...(y < size.height / 2 ? { top: y + GAP } : { bottom: size.height - y + GAP }),
  };
  return (
    <div className="tooltip" role="tooltip" style={style}>
      <strong>{dot.code}</strong> {dot.description}
      {arrow &&
        AXES.map((axis) => (
          <p key={axis} className="hint">
            {fixed(arrow.vector[axis])} ± {uncertainty(arrow.sigma[axis])} {unit} {axis}
          </p>
        ))}
      {arrow && <p className="hint">1σ, {arrow.isRealistic ? 'realistic' : 'formal'}</p>}
    </div>
  );
}
