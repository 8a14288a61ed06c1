import { type ReactNode, useMemo } from 'react';
import { remark } from '../api/notices';
import { MARK_STYLES, type Mark, type TimeRange } from '../plot/content';
import { Legend, type LegendItem } from '../plot/legend';
import { LinkedPlots } from '../plot/linked-plots';
import { MODEL_COLOUR } from '../plot/paint';
import { counted } from '../ui/format';
import { Notices } from '../ui/notices';
import { Empty, Failure, Loading } from '../ui/states';
import { marksOf, withDraft } from './marks';
import { panelsOf } from './panels';
import type { Station } from './queries';
import type { Settings } from './settings';
import type { LoadedHistories } from './use-series';

interface Props {
  readonly station: Station;
  readonly settings: Settings;
  readonly loaded: LoadedHistories;
  /** The mark of the edit that is being drafted or reviewed. */
  readonly draft?: Mark;
  readonly toolbar?: ReactNode;
  onClick?(time: number): void;
  onDrag?(range: TimeRange): void;
}

export function SeriesPlots({ station, settings: { network, show }, loaded, draft, ...interaction }: Props) {
  const { layers, trajectory, error, modelError } = loaded;
  const panels = useMemo(
    () => (layers.length > 0 ? panelsOf(layers, trajectory, show) : []),
    [layers, trajectory, show],
  );
  const marks = useMemo(() => withDraft(marksOf(station, network), draft), [station, network, draft]);
  if (error) return <Failure error={error} onRetry={loaded.retry} />;
  if (layers.length === 0) return <Loading what="the series" />;
  const { columns, skipped, notices } = layers[0].series;
  if (columns.epoch.length === 0)
    return (
      <Empty title="There is no point to show">
        {skipped.at(0)?.reason ?? `${network} does not hold this station.`}
      </Empty>
    );

  const { traces } = panels[0];
  const legend: LegendItem[] = traces.map(({ name, colour }) => ({ label: name, colour, shape: 'dot' }));
  if (traces.some(({ leftOut }) => leftOut?.includes(true)))
    legend.push({ label: 'Left out', colour: traces[0].colour, shape: 'ring' });
  if (trajectory) legend.push({ label: 'Model', colour: MODEL_COLOUR, shape: 'line' });
  for (const kind of new Set(marks.map((mark) => mark.kind))) legend.push({ ...MARK_STYLES[kind], shape: kind });
  return (
    <div className="stack" aria-busy={loaded.isBusy}>
      <LinkedPlots panels={panels} marks={marks} {...interaction} />
      <Legend items={legend} />
      <Notices
        notices={[
          ...(modelError
            ? [remark(`There is no model, so the points are shown as they are. ${modelError.message}`)]
            : []),
          ...loaded.overlayErrors.map((message) => remark(message)),
          ...skipped
            .slice(0, 1)
            .map(({ reason }) =>
              remark(
                `${counted(skipped.length, 'solution')} could not be plotted. The reason for the first: ${reason}`,
              ),
            ),
          ...notices,
        ]}
      />
    </div>
  );
}
