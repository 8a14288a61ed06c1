import { type KeyboardEvent, type ReactNode, useId, useMemo } from 'react';
import { setParams, useRoute } from '../ui/route';
import { DAY, type Mark, type Panel, type TimeRange, wholeRange } from './content';
import { TimePlot } from './time-plot';

interface Props {
  readonly panels: readonly Panel[];
  readonly marks?: readonly Mark[];
  /** Shown beside the zoom buttons. */
  readonly toolbar?: ReactNode;
  onClick?(time: number): void;
  /** By default, a drag zooms. */
  onDrag?(range: TimeRange): void;
}

const NO_MARKS: readonly Mark[] = [];
const toParam = (time: number): string => `${new Date(time).toISOString().slice(0, 16)}Z`;

/** Plots that share one time range, which is kept in the URL parameters `from` and `to`. */
export function LinkedPlots({ panels, marks = NO_MARKS, toolbar, onClick = () => {}, onDrag }: Props) {
  const syncKey = useId();
  const { from = '', to = '' } = useRoute().params;
  const whole = useMemo(() => wholeRange(panels), [panels]);
  const range = useMemo<TimeRange>(() => {
    const asked = [Date.parse(from), Date.parse(to)] as const;
    return asked[0] < asked[1] ? asked : whole;
  }, [from, to, whole]);

  const reset = (): void => setParams({ from: undefined, to: undefined });
  const zoomTo = ([start, end]: TimeRange): void => {
    const span = Math.max(end - start, DAY);
    const first = Math.max(whole[0], Math.min(start, whole[1] - span));
    if (span >= whole[1] - whole[0]) reset();
    else setParams({ from: toParam(first), to: toParam(first + span) });
  };
  /** Moves the start and the end of the range, each by a fraction of the range's length. */
  const move = (start: number, end: number) => (): void => {
    const span = range[1] - range[0];
    zoomTo([range[0] + start * span, range[1] + end * span]);
  };
  const buttons = [
    { key: 'ArrowLeft', label: 'Earlier', sign: '←', act: move(-0.25, -0.25) },
    { key: 'ArrowRight', label: 'Later', sign: '→', act: move(0.25, 0.25) },
    { key: '+', label: 'Zoom in', sign: '+', act: move(0.25, -0.25) },
    { key: '-', label: 'Zoom out', sign: '−', act: move(-0.5, 0.5) },
    { key: '0', label: 'Whole time range', sign: 'All', act: reset },
  ];
  const onKeyDown = (event: KeyboardEvent): void => {
    const button = buttons.find(({ key }) => key === event.key);
    if (!button || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    button.act();
  };
  return (
    <>
      <div className="row spread">
        <div className="row">{toolbar}</div>
        <fieldset className="segments" aria-label="Time range" onKeyDown={onKeyDown}>
          {buttons.map(({ label, sign, act }) => (
            <button key={label} type="button" aria-label={label} title={label} onClick={act}>
              {sign}
            </button>
          ))}
        </fieldset>
      </div>
      <div
        className="plots"
        role="application"
        aria-label="Plots. The arrow keys pan, plus and minus zoom, and 0 shows all."
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the plots respond to the keyboard.
        tabIndex={0}
        onKeyDown={onKeyDown}
        onDoubleClick={reset}
      >
        {panels.map((panel) => (
          <TimePlot key={panel.label} {...{ panel, marks, range, syncKey, onClick }} onDrag={onDrag ?? zoomTo} />
        ))}
      </div>
    </>
  );
}
