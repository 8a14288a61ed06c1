import { useMemo } from 'react';
import { useCatalogue } from '../api/catalogue';
import { markOf } from '../curation/draft';
import { Preview } from '../curation/preview';
import type { Station } from '../station/queries';
import { SeriesPlots } from '../station/series-plots';
import { previewInput, type Settings } from '../station/settings';
import { useSeries } from '../station/use-series';
import { Card } from '../ui/card';
import { Notices } from '../ui/notices';
import { href } from '../ui/route';
import type { Proposal } from './proposals';

export function ProposalView({
  proposal,
  station,
  settings,
}: {
  proposal: Proposal;
  station: Station;
  settings: Settings;
}) {
  const { id, version, from, to } = proposal;
  const { network, table } = settings;
  const catalogue = useCatalogue();
  const loaded = useSeries(station.id, settings);
  const draft = useMemo(() => markOf({ from, to }), [from, to]);
  const toolbar = <a href={href('station', station.id, { network, table })}>Open {station.code}</a>;
  return (
    <div className="columns">
      <section className="card" aria-label="Series">
        <SeriesPlots {...{ station, settings, loaded, draft, toolbar }} />
        <Notices notices={loaded.trajectory?.notices ?? []} about="the model" />
      </section>
      <Card title="If accepted">
        <Preview edits={{ accept: [{ id, version }] }} velocities={previewInput(settings, catalogue)} />
      </Card>
    </div>
  );
}
