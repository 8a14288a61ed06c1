import { useMemo, useState } from 'react';
import { RoleHint } from '../access/role-hint';
import { useCatalogue } from '../api/catalogue';
import { useMayCurate } from '../api/token';
import { type EditDraft, markOf, newJump, newPeriod } from '../curation/draft';
import { Segments } from '../ui/controls';
import { DraftCard } from './draft-card';
import { HistoryCard } from './history-card';
import { PostSeismicCard } from './post-seismic-card';
import type { Station } from './queries';
import { SeriesControls } from './series-controls';
import { SeriesDownload } from './series-download';
import { SeriesPlots } from './series-plots';
import { previewInput, type Settings } from './settings';
import { useSeries } from './use-series';
import { VelocityCard } from './velocity-card';

const TOOLS = [
  ['zoom', 'Zoom'],
  ['curate', 'Curate'],
] as const;

export function StationView({ station, settings }: { station: Station; settings: Settings }) {
  const catalogue = useCatalogue();
  const mayCurate = useMayCurate();
  const loaded = useSeries(station.id, settings);
  const [tool, setTool] = useState<'zoom' | 'curate'>('zoom');
  const [draft, setDraft] = useState<EditDraft>();
  const mark = useMemo(() => draft && markOf(draft), [draft]);
  const isCurating = mayCurate && tool === 'curate';
  const toolbar = (
    <>
      {mayCurate && <Segments label="Tool" value={tool} options={TOOLS} onChange={setTool} />}
      <span className="hint">
        {isCurating ? 'Click to add a jump, or drag to add an outlier period.' : 'Drag to zoom.'}{' '}
        <RoleHint needs="CURATOR" to="curate" />
      </span>
    </>
  );
  return (
    <>
      <SeriesControls station={station} settings={settings} />
      <div className="columns">
        <section className="card" aria-label="Series">
          <SeriesPlots
            {...{ station, settings, loaded, toolbar }}
            draft={mark}
            onClick={isCurating ? (time) => setDraft(newJump(time)) : undefined}
            onDrag={isCurating ? (range) => setDraft(newPeriod(range)) : undefined}
          />
        </section>
        <div className="stack">
          {draft && (
            <DraftCard
              {...{ draft, settings }}
              station={station.id}
              velocities={previewInput(settings, catalogue)}
              onChange={setDraft}
            />
          )}
          <VelocityCard station={station} loaded={loaded} />
          <PostSeismicCard loaded={loaded} />
          <HistoryCard station={station} settings={settings} onDraft={setDraft} />
          <SeriesDownload station={station} settings={settings} />
        </div>
      </div>
    </>
  );
}
